import { Random } from './random.js';

const ROWS = 256;
const COLUMNS = 23_156;

/** Few rows of very many byte values, with no header, as a sensor or an image tool writes them. */
export function byteMatrix(): { name: string; csv: Buffer; values: Uint8Array } {
  const random = new Random(0x510e527f);
  const values = new Uint8Array(ROWS * COLUMNS).map(() => random.between(0, 255));
  const lines = Array.from({ length: ROWS }, (_, row) => `${values.subarray(row * COLUMNS, (row + 1) * COLUMNS)}\n`);
  return { name: `${ROWS} × ${COLUMNS}`, csv: Buffer.from(lines.join('')), values };
}
