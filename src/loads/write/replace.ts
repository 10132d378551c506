// The last step of `replace`, within one transaction. The table itself stays, and with it its grants, indexes,
// triggers and views. Its rows are deleted, since after a TRUNCATE a reader with an older snapshot would see none.

import { Bookkeeping, type Reject, stagingTableOf } from '../bookkeeping/bookkeeping.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { catchRowError, type RowError } from '../postgres/errors.js';
import type { LoadCounts } from '../spec.js';
import { deleteOldRows, refuseUnlessReplaceable } from '../table/replaceable.js';
import { type MappedTable, ownRows } from '../table/table.js';
import { FatalLoadError, replaceFailure } from './final-checks.js';
import { isolateRejects } from './isolate-rejects.js';
import type { RowPosition } from './positioned-rows.js';
import { rejectOf, tooManyRejects } from './rejects.js';
import { END, insertFrom, LINE, START } from './statements.js';

const ROWS_PER_PAGE = 20_000;

/** A rollback also undoes the stored rejects. This many are kept in memory, to be stored again afterwards. */
const MAX_KEPT_REJECTS = 10_000;

/** What happened to the staged rows. A row that a trigger skips is in neither count. */
interface ReplaceCounts {
  stored: number;
  refused: number;
}

/** Puts the staged rows in place of the table's. Throws `FatalLoadError` if too few of them would be left. */
export async function replaceRows(
  connection: Connection,
  load: Load,
  table: MappedTable,
  staged: LoadCounts,
): Promise<ReplaceCounts> {
  const stagingTable = stagingTableOf(load.id);
  const records = staged.rows + staged.rejected;
  const early = replaceFailure(load, records, staged.rows);
  if (early) throw new FatalLoadError(early);

  // Blocks other writers, but not readers.
  await connection.query(`lock table ${ownRows(table)} in share row exclusive mode`);
  await refuseUnlessReplaceable(connection, table, load.spec);
  await deleteOldRows(connection, table, load.spec);
  await connection.query('set constraints all immediate');
  const replaced = { stored: 0, refused: 0 };
  const rowError = await tryInsert(connection, insertFrom(stagingTable, table), replaced);
  const rejects = rowError ? await insertIsolatingRejects(connection, load, table, staged.rejected, replaced) : [];
  const failure = replaceFailure(load, records, replaced.stored);
  if (failure) throw new FatalLoadError(failure, rejects);
  await connection.query(`drop table ${stagingTable}`);
  return replaced;
}

/** Each savepoint is released, even after an error, so they never nest and hold no locks. */
async function tryInsert(
  connection: Connection,
  insert: string,
  replaced: ReplaceCounts,
): Promise<RowError | undefined> {
  const inserting = connection.execute(`savepoint run; ${insert}; release run`);
  const rowError = await catchRowError(inserting);
  if (rowError) await connection.query('rollback to run; release run');
  else replaced.stored += await inserting;
  return rowError;
}

/** Inserts the staged rows except those that the table refuses. Returns up to `MAX_KEPT_REJECTS` rejects. */
async function insertIsolatingRejects(
  connection: Connection,
  load: Load,
  table: MappedTable,
  rejected: number,
  replaced: ReplaceCounts,
): Promise<Reject[]> {
  const { id, input } = load;
  const { maxErrors } = input.plan.output;
  const stagingTable = stagingTableOf(id);
  // If an insert of zero rows fails, the cause is not a row, and the load fails here.
  await connection.query(
    `${insertFrom(`${stagingTable} where false`, table)}; create index on ${stagingTable} (${START})`,
  );
  await connection.query(`analyze ${stagingTable} (${START})`);

  const kept: Reject[] = [];
  for await (const positions of pagesOf(connection, stagingTable)) {
    const rejects: Reject[] = [];
    const write = (from: number, to: number): Promise<RowError | undefined> => {
      const run = `${START} between ${positions[from]?.start} and ${positions[to - 1]?.start}`;
      return tryInsert(connection, insertFrom(`${stagingTable} where ${run} order by ${START}`, table), replaced);
    };
    const reject = async (row: number, rowError: RowError): Promise<void> => {
      const record = await rejectOf(input, positions[row] as RowPosition, rowError);
      if (rejected + ++replaced.refused > maxErrors) throw new FatalLoadError(tooManyRejects(record, maxErrors), kept);
      rejects.push(record);
      if (kept.length < MAX_KEPT_REJECTS) kept.push(record);
    };
    await isolateRejects({ write, reject }, 0, positions.length);
    await new Bookkeeping(connection).addRejects(id, rejects);
  }
  return kept;
}

async function* pagesOf(connection: Connection, stagingTable: string): AsyncGenerator<RowPosition[]> {
  for (let from: number | undefined = 0; from !== undefined; ) {
    const positions: RowPosition[] = await connection.query<RowPosition>(
      `select ${START} as start, ${END} as end, ${LINE} as line from ${stagingTable} where ${START} >= $1 order by 1 limit $2`,
      [from, ROWS_PER_PAGE],
    );
    if (positions.length > 0) yield positions;
    from = positions.at(-1)?.end;
  }
}
