// The last step of `replace`, within one transaction. The table itself stays, and with it its grants, indexes,
// triggers and views. Its rows are deleted, since after a TRUNCATE a reader with an older snapshot would see none.

import type { Connection } from './connection.js';
import { type Refusal, refusalOf } from './faults.js';
import { Ledger, type Reject, stageOf } from './ledger.js';
import type { Load } from './load.js';
import type { Place } from './placed-rows.js';
import { rejectOf, tooManyRejects } from './rejects.js';
import { sift } from './sift.js';
import { END, insertFrom, LINE, START } from './statements.js';
import { type Destination, refuseIfReferenced } from './table.js';

const ROWS_PER_PAGE = 20_000;

/** Puts the staged rows in place of the table's. Gives how many of them its constraints and triggers refused. */
export async function swap(connection: Connection, load: Load, table: Destination, rejected: number): Promise<number> {
  const stage = stageOf(load.id);
  // Keeps out other writers, and no reader.
  await connection.query(`lock table ${table.name} in share row exclusive mode`);
  await refuseIfReferenced(connection, table, load.order);
  await connection.query(`delete from ${table.name}; set constraints all immediate`);
  const refusal = await tryInsert(connection, insertFrom(stage, table));
  const refused = refusal ? await insertSifted(connection, load, table, rejected) : 0;
  await connection.query(`drop table ${stage}`);
  return refused;
}

/** Each savepoint is released, whatever comes of it, so they never nest and hold no locks. */
async function tryInsert(connection: Connection, insert: string): Promise<Refusal | undefined> {
  const refusal = await refusalOf(connection.query(`savepoint run; ${insert}; release run`));
  if (refusal) await connection.query('rollback to run; release run');
  return refusal;
}

async function insertSifted(connection: Connection, load: Load, table: Destination, rejected: number): Promise<number> {
  const { id, input } = load;
  const { maxErrors } = input.plan.output;
  const stage = stageOf(id);
  // If the table refuses even no rows, none is to blame.
  await connection.query(`${insertFrom(`${stage} where false`, table)}; create index on ${stage} (${START})`);
  await connection.query(`analyze ${stage} (${START})`);

  let refused = 0;
  for await (const places of pagesOf(connection, stage)) {
    const rejects: Reject[] = [];
    const write = (from: number, to: number): Promise<Refusal | undefined> => {
      const run = `${START} between ${places[from]?.start} and ${places[to - 1]?.start}`;
      return tryInsert(connection, insertFrom(`${stage} where ${run} order by ${START}`, table));
    };
    const reject = async (row: number, refusal: Refusal): Promise<void> => {
      const record = await rejectOf(input, places[row] as Place, refusal);
      if (rejected + ++refused > maxErrors) throw tooManyRejects(record, maxErrors);
      rejects.push(record);
    };
    await sift({ write, reject }, 0, places.length);
    await new Ledger(connection).addRejects(id, rejects);
  }
  return refused;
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
