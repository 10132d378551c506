// A load that has read its whole file can still be no success: it would leave a table with next to nothing in it, or
// the table has turned every row away.

import { quoted, RowmarkError } from '../../failures/failure.js';
import { Bookkeeping, type Reject, type Standing } from '../bookkeeping/bookkeeping.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { isPassing, isRaisedByTable } from '../postgres/errors.js';
import { reportOf } from '../report.js';
import { advanceSequences } from '../table/sequences.js';
import type { Destination, Table } from '../table/table.js';

const REJECTS_LOOKED_AT = 1000;

/** Ends a load for good, with nothing written. The next run must judge each row anew, as the table may be mended. */
export class FailedLoad extends Error {
  readonly failure: RowmarkError;
  /** Those that were found in the transaction that this undoes. */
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
  const wayOut = 'See the rejected records, and correct the file or the table.';
  const message =
    stored === 0
      ? `Every row of the file (${records}) was rejected, or skipped by a trigger. ${kept} ${wayOut}`
      : `${records - stored} of the file's ${records} rows were rejected, or skipped by a trigger. ${kept} ${wayOut} To replace its rows with the other ${stored}, pass allowMostlyRejected (--allow-mostly-rejected).`;
  return new RowmarkError('too_many_errors', message);
}

/** For `append` and `upsert`. A trigger or a policy that lets no row in is more likely at fault than every row is. */
export async function failIfTableTookNothing(connection: Connection, load: Load, standing: Standing): Promise<void> {
  if (standing.rows > 0 || standing.rejected === 0) return;
  const rejects = await new Bookkeeping(connection).rejects(load.id, 0, REJECTS_LOOKED_AT);
  const raised = rejects.find(({ error }) => isRaisedByTable(error));
  if (!raised) return;
  const message = `The table ${quoted(load.spec.table)} took no row of the file. Line ${raised.line}: ${raised.error.message} Check the table's triggers and policies, and load again.`;
  throw new FailedLoad(new RowmarkError('too_many_errors', message, { line: raised.line }));
}

/** Leaves the target in order after a load has stopped with `error`, and throws what its user should see. */
export async function settleFailure(
  connection: Connection,
  load: Load,
  table: Destination,
  standing: Standing,
  error: unknown,
): Promise<never> {
  if (error instanceof FailedLoad) return giveUp(connection, load, table, standing, error);
  if (standing.rows === 0 || isPassing(error)) throw error;
  if (load.spec.mode === 'replace') {
    // Its rows got no further than the stage.
    load.onProgress(reportOf(load, { ...standing, rows: 0 }));
    throw error;
  }
  // The committed rows stay, and the load may never be resumed. Its own failure is still the one to report.
  const warnings = await advanceSequences(connection, table).catch(() => []);
  if (error instanceof RowmarkError) error.message = [error, ...warnings].map(({ message }) => message).join(' ');
  throw error;
}

/** Stores the rejects for the user to read, drops the stage, and throws the failure. */
async function giveUp(
  connection: Connection,
  load: Load,
  table: Table,
  standing: Standing,
  { failure, rejects }: FailedLoad,
): Promise<never> {
  const bookkeeping = new Bookkeeping(connection);
  const last = { ...standing, rows: 0, rejected: standing.rejected + rejects.length };
  await connection.transaction('', async () => {
    await bookkeeping.advance(load.id, table.name, standing, last);
    await bookkeeping.addRejects(load.id, rejects);
    await bookkeeping.abandon(load.id);
  });
  load.onProgress(reportOf(load, last));
  throw failure;
}
