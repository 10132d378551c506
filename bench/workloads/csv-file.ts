import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KiB } from '../harness/units.js';
import type { Workload } from './workload.js';

export const CACHE_FOLDER = join(tmpdir(), 'rowmark-bench');

/** Enough rows to show a change in any branch of a generator. */
const FINGERPRINT_BYTES = 256 * KiB;

/** The first rows of a workload, as UTF-8 CSV with a header and LF line ends. */
export interface CsvFile {
  workload: Workload;
  bytes: Buffer;
  rowCount: number;
}

export function toRecord(cells: string[]): string {
  return `${cells.map((cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(',')}\n`;
}

/** As many whole rows as fit in `size` bytes. */
export function generateFile(workload: Workload, size: number): CsvFile {
  const bytes = Buffer.allocUnsafe(size);
  const nextRow = workload.rows();
  let length = bytes.write(toRecord(workload.columns));
  for (let rowCount = 0; ; rowCount++) {
    const record = (workload.record ?? toRecord)(nextRow());
    if (length + Buffer.byteLength(record) > size) return { workload, bytes: bytes.subarray(0, length), rowCount };
    length += bytes.write(record, length);
  }
}

export function firstRows(workload: Workload, rowCount: number): CsvFile {
  const records = [workload.columns, ...Array.from({ length: rowCount }, workload.rows())].map(toRecord);
  return { workload, bytes: Buffer.from(records.join('')), rowCount };
}

/** `generateFile`, kept in the temporary folder under a name that changes when the generator does. */
export async function cachedFile(workload: Workload, size: number): Promise<CsvFile> {
  const opening = generateFile(workload, FINGERPRINT_BYTES).bytes;
  const fingerprint = createHash('sha256').update(opening).digest('hex').slice(0, 8);
  const stem = join(CACHE_FOLDER, `${workload.name}-${size}-${fingerprint}`);
  if (existsSync(`${stem}.csv`) && existsSync(`${stem}.rows`)) {
    return { workload, bytes: await readFile(`${stem}.csv`), rowCount: Number(await readFile(`${stem}.rows`, 'utf8')) };
  }

  const file = generateFile(workload, size);
  await mkdir(CACHE_FOLDER, { recursive: true });
  await writeFile(`${stem}.rows`, String(file.rowCount));
  // An interrupted run must not leave half a file under the final name.
  await writeFile(`${stem}.${process.pid}.part`, file.bytes);
  await rename(`${stem}.${process.pid}.part`, `${stem}.csv`);
  return file;
}

/** The header once, then the rows again and again until there are at least `size` bytes. Copies nothing. */
export function repeatRows(file: CsvFile, size: number): { body: Buffer[]; rowCount: number } {
  const headerBytes = file.bytes.indexOf('\n') + 1;
  const rows = file.bytes.subarray(headerBytes);
  const copies = Math.ceil(size / rows.length);
  return {
    body: [file.bytes.subarray(0, headerBytes), ...Array<Buffer>(copies).fill(rows)],
    rowCount: file.rowCount * copies,
  };
}
