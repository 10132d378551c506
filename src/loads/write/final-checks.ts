// A load that has read its whole file can still fail: a replace would leave the table almost empty, or
// the table's triggers or policies refused every row.

import { quoted, RowmarkError } from '../../failures/failure.js';
import { Bookkeeping, type Reject } from '../bookkeeping/bookkeeping.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { isRaisedByTable, isTransient } from '../postgres/errors.js';
import type { LoadProgress } from '../progress.js';
import { reportOf } from '../report.js';
import { advanceSequences } from '../table/sequences.js';
import type { MappedTable, Table } from '../table/table.js';

const MAX_REJECTS_CHECKED = 1000;

/** Abandons a load with nothing written. The next run starts again, as the table may have been fixed. */
export class FatalLoadError extends Error {
  readonly failure: RowmarkError;
  /** The rejects found in the transaction that this error rolls back. */
  readonly rejects: Reject[];

  constructor(failure: RowmarkError, rejects: Reject[] = []) {
    super(failure.message);
    this.failure = failure;
    this.rejects = rejects;
  }
}

/** Why a `replace` must keep the old rows, if the table would have `stored` of the file's `records`. */
export function replaceFailure({ spec }: Load, records: number, stored: number): RowmarkError | undefined {
  const kept = `The table ${quoted(spec.table)} is unchanged.`;
  if (records === 0) {
    const message = `The file has no rows. ${kept} To empty it, pass allowEmpty (--allow-empty).`;
    return spec.allowEmpty ? undefined : new RowmarkError('target_refused', message);
  }
  if (2 * stored >= records || (stored > 0 && spec.allowMostlyRejected)) return undefined;
  const advice = 'See the rejected records, and correct the file or the table.';
  const message =
    stored === 0
      ? `Every row of the file (${records}) was rejected, or skipped by a trigger. ${kept} ${advice}`
      : `${records - stored} of the file's ${records} rows were rejected, or skipped by a trigger. ${kept} ${advice} To replace its rows with the other ${stored}, pass allowMostlyRejected (--allow-mostly-rejected).`;
  return new RowmarkError('too_many_errors', message);
}

/** For `append` and `upsert`. If a trigger or policy refuses every row, it is the likely cause, not the rows. */
export async function failIfTableTookNothing(
  connection: Connection,
  load: Load,
  progress: LoadProgress,
): Promise<void> {
  if (progress.rows > 0 || progress.rejected === 0) return;
  const rejects = await new Bookkeeping(connection).rejects(load.id, 0, MAX_REJECTS_CHECKED);
  const raised = rejects.find(({ error }) => isRaisedByTable(error));
  if (!raised) return;
  const message = `The table ${quoted(load.spec.table)} took no row of the file. Line ${raised.line}: ${raised.error.message} Check the table's triggers and policies, and load again.`;
  throw new FatalLoadError(new RowmarkError('too_many_errors', message, { line: raised.line }));
}

/** Cleans up the target after a load has stopped with `error`, and throws the failure for the user. */
export async function cleanUpAndThrow(
  connection: Connection,
  load: Load,
  table: MappedTable,
  progress: LoadProgress,
  error: unknown,
): Promise<never> {
  if (error instanceof FatalLoadError) return giveUp(connection, load, table, progress, error);
  if (progress.rows === 0 || isTransient(error)) throw error;
  if (load.spec.mode === 'replace') {
    // Its rows got no further than the staging table.
    load.onProgress(reportOf(load, { ...progress, rows: 0 }));
    throw error;
  }
  // The committed rows stay, and the load may never be resumed. Its own failure is still the one to report.
  const warnings = await advanceSequences(connection, table).catch(() => []);
  if (error instanceof RowmarkError) error.message = [error, ...warnings].map(({ message }) => message).join(' ');
  throw error;
}

/** Stores the rejects for the user to read, drops the staging table, and throws the failure. */
async function giveUp(
  connection: Connection,
  load: Load,
  table: Table,
  progress: LoadProgress,
  { failure, rejects }: FatalLoadError,
): Promise<never> {
  const bookkeeping = new Bookkeeping(connection);
  const last = { ...progress, rows: 0, rejected: progress.rejected + rejects.length };
  await connection.transaction('', async () => {
    await bookkeeping.advance(load.id, table.name, progress, last);
    await bookkeeping.addRejects(load.id, rejects);
    await bookkeeping.abandon(load.id);
  });
  load.onProgress(reportOf(load, last));
  throw failure;
}
