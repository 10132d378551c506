import type { Refusal } from '../postgres/errors.js';

/** Rows by their number, which can be written in runs. */
export interface Sieve {
  /** Writes all the rows in `[from, to)`, or none. */
  write(from: number, to: number): Promise<Refusal | undefined>;
  reject(row: number, refusal: Refusal): Promise<void>;
  /** The row that a refusal seems to be about. */
  suspect?(from: number, refusal: Refusal): number | undefined;
}

/**
 * Writes every row that PostgreSQL takes, in order, and rejects each that it refuses when sent alone.
 *
 * A refused run is always halved, so no row is sent more than log2(n) + 1 times, and n rows take fewer than 2n writes,
 * however wrong the suspicions. A right one saves most of the halving.
 */
export async function isolateRejects(sieve: Sieve, from: number, to: number): Promise<void> {
  const refusal = await sieve.write(from, to);
  if (!refusal) return;
  if (to - from === 1) return sieve.reject(from, refusal);

  const middle = Math.floor((from + to) / 2);
  const suspect = sieve.suspect?.(from, refusal) ?? to;
  let start = from;
  for (const end of [suspect, suspect + 1, middle, to].sort((one, other) => one - other)) {
    if (end <= start || end > to) continue;
    await isolateRejects(sieve, start, end);
    start = end;
  }
}
