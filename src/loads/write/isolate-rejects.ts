import type { RowError } from '../postgres/errors.js';

/** Writes ranges of rows, by row index. */
export interface RangeWriter {
  /** Writes all the rows in `[from, to)`, or none. */
  write(from: number, to: number): Promise<RowError | undefined>;
  reject(row: number, rowError: RowError): Promise<void>;
  /** The row that probably caused the error. */
  suspect?(from: number, rowError: RowError): number | undefined;
}

/**
 * Bisects a range: writes every row that PostgreSQL accepts, in order, and rejects each that fails when sent alone.
 *
 * A failed range is always halved, so no row is sent more than log2(n) + 1 times, and n rows take fewer than 2n writes,
 * even if `suspect` is always wrong. A correct guess saves most of the bisection.
 */
export async function isolateRejects(writer: RangeWriter, from: number, to: number): Promise<void> {
  const rowError = await writer.write(from, to);
  if (!rowError) return;
  if (to - from === 1) return writer.reject(from, rowError);

  const middle = Math.floor((from + to) / 2);
  const suspect = writer.suspect?.(from, rowError) ?? to;
  let start = from;
  for (const end of [suspect, suspect + 1, middle, to].sort((one, other) => one - other)) {
    if (end <= start || end > to) continue;
    await isolateRejects(writer, start, end);
    start = end;
  }
}
