import type { Batch } from './batches.js';

const [LF, QUOTE, COMMA, ZERO] = [0x0a, 0x22, 0x2c, 0x30];

/** A record's position in the file. */
export interface RowPosition {
  start: number;
  end: number;
  line: number;
}

/** A batch that has positions, cut into its rows, so that any range of them can be sent. */
export class PositionedRows {
  readonly count: number;
  readonly #bytes: Buffer;
  /** Three numbers a row. */
  readonly #positions: Float64Array;
  /** Where each row begins in `#bytes`, and after how many line ends. One more entry closes the last row. */
  readonly #offsets: Float64Array;
  readonly #lines: Float64Array;

  /** The positions stay in the bytes only if COPY has columns for them. */
  constructor({ pieces, rows }: Batch, keepsPositions: boolean) {
    const bytes = Buffer.concat(pieces);
    this.count = rows;
    this.#bytes = bytes;
    this.#positions = new Float64Array(3 * rows);
    this.#offsets = new Float64Array(rows + 1);
    this.#lines = new Float64Array(rows + 1);

    let [at, out, lines] = [0, 0, 0];
    for (let row = 0; row < rows; row++) {
      const rowStart = at;
      for (let field = 0; field < 3; field++, at++) {
        let value = 0;
        for (; bytes[at] !== COMMA; at++) if (bytes[at] !== QUOTE) value = 10 * value + (bytes[at] ?? 0) - ZERO;
        this.#positions[3 * row + field] = value;
      }
      if (keepsPositions) at = rowStart;
      for (let isQuoted = false; at < bytes.length; ) {
        const byte = bytes[at++] ?? 0;
        bytes[out++] = byte;
        if (byte === QUOTE) isQuoted = !isQuoted;
        if (byte !== LF) continue;
        lines++;
        if (!isQuoted) break;
      }
      this.#offsets[row + 1] = out;
      this.#lines[row + 1] = lines;
    }
  }

  positionOf(row: number): RowPosition {
    const [start = 0, end = 0, line = 0] = this.#positions.subarray(3 * row, 3 * row + 3);
    return { start, end, line };
  }

  /** The rows in `[from, to)`, as pieces for COPY. */
  piecesOf(from: number, to: number): Buffer[] {
    return from < to ? [this.#bytes.subarray(this.#offsets[from], this.#offsets[to])] : [];
  }

  /** The row that has this line of a COPY that began with the row `from`. */
  rowAtLine(from: number, line: number): number {
    const wanted = (this.#lines[from] ?? 0) + line;
    let row = from;
    while (row < this.count && (this.#lines[row + 1] ?? 0) < wanted) row++;
    return row;
  }
}
