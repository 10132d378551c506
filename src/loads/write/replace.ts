// The last step of `replace`, within one transaction. The table itself stays, and with it its grants, indexes,
// triggers and views. Its rows are deleted, since after a TRUNCATE a reader with an older snapshot would see none.

import { Bookkeeping, type Reject, stageOf } from '../bookkeeping/bookkeeping.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { type Refusal, refusalOf } from '../postgres/errors.js';
import type { LoadCounts } from '../spec.js';
import { deleteOldRows, refuseUnlessReplaceable } from '../table/replaceable.js';
import type { Destination } from '../table/table.js';
import { FailedLoad, replaceFailure } from './final-checks.js';
import { isolateRejects } from './isolate-rejects.js';
import type { Place } from './positioned-rows.js';
import { rejectOf, tooManyRejects } from './rejects.js';
import { END, insertFrom, LINE, ownRows, START } from './statements.js';

const ROWS_PER_PAGE = 20_000;

/** A swap that fails takes its rejects back with it. This many are kept in memory, to be stored afterwards. */
const MAX_KEPT_REJECTS = 10_000;

/** What the table made of the staged rows. A row that a trigger skips is in neither count. */
interface Swapped {
  stored: number;
  refused: number;
}

/** Puts the staged rows in place of the table's. Throws `FailedLoad` if too few of them would be left. */
export async function swap(
  connection: Connection,
  load: Load,
  table: Destination,
  staged: LoadCounts,
): Promise<Swapped> {
  const stage = stageOf(load.id);
  const records = staged.rows + staged.rejected;
  const early = replaceFailure(load, records, staged.rows);
  if (early) throw new FailedLoad(early);

  // Keeps out other writers, and no reader.
  await connection.query(`lock table ${ownRows(table)} in share row exclusive mode`);
  await refuseUnlessReplaceable(connection, table, load.spec);
  await deleteOldRows(connection, table, load.spec);
  await connection.query('set constraints all immediate');
  const swapped = { stored: 0, refused: 0 };
  const refusal = await tryInsert(connection, insertFrom(stage, table), swapped);
  const rejects = refusal ? await insertSifted(connection, load, table, staged.rejected, swapped) : [];
  const failure = replaceFailure(load, records, swapped.stored);
  if (failure) throw new FailedLoad(failure, rejects);
  await connection.query(`drop table ${stage}`);
  return swapped;
}

/** Each savepoint is released, whatever comes of it, so they never nest and hold no locks. */
async function tryInsert(connection: Connection, insert: string, swapped: Swapped): Promise<Refusal | undefined> {
  const inserting = connection.execute(`savepoint run; ${insert}; release run`);
  const refusal = await refusalOf(inserting);
  if (refusal) await connection.query('rollback to run; release run');
  else swapped.stored += await inserting;
  return refusal;
}

/** Gives the first of the rejects. */
async function insertSifted(
  connection: Connection,
  load: Load,
  table: Destination,
  rejected: number,
  swapped: Swapped,
): Promise<Reject[]> {
  const { id, input } = load;
  const { maxErrors } = input.plan.output;
  const stage = stageOf(id);
  // If the table refuses even no rows, none is to blame.
  await connection.query(`${insertFrom(`${stage} where false`, table)}; create index on ${stage} (${START})`);
  await connection.query(`analyze ${stage} (${START})`);

  const kept: Reject[] = [];
  for await (const places of pagesOf(connection, stage)) {
    const rejects: Reject[] = [];
    const write = (from: number, to: number): Promise<Refusal | undefined> => {
      const run = `${START} between ${places[from]?.start} and ${places[to - 1]?.start}`;
      return tryInsert(connection, insertFrom(`${stage} where ${run} order by ${START}`, table), swapped);
    };
    const reject = async (row: number, refusal: Refusal): Promise<void> => {
      const record = await rejectOf(input, places[row] as Place, refusal);
      if (rejected + ++swapped.refused > maxErrors) throw new FailedLoad(tooManyRejects(record, maxErrors), kept);
      rejects.push(record);
      if (kept.length < MAX_KEPT_REJECTS) kept.push(record);
    };
    await isolateRejects({ write, reject }, 0, places.length);
    await new Bookkeeping(connection).addRejects(id, rejects);
  }
  return kept;
}

async function* pagesOf(connection: Connection, stage: string): AsyncGenerator<Place[]> {
  for (let from: number | undefined = 0; from !== undefined; ) {
    const places: Place[] = await connection.query<Place>(
      `select ${START} as start, ${END} as end, ${LINE} as line from ${stage} where ${START} >= $1 order by 1 limit $2`,
      [from, ROWS_PER_PAGE],
    );
    if (places.length > 0) yield places;
    from = places.at(-1)?.end;
  }
}
