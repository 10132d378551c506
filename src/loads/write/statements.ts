// The SQL that moves rows. `append` copies straight into the table where it can. The other modes copy into a stage,
// which has each row's position and then its values, in the table's types but under none of its constraints.

import { identifier, identifiers } from '../table/names.js';
import type { Destination, Table } from '../table/table.js';

/** The stage of an `upsert`, or of an `append` that cannot use COPY. It holds one batch at a time. */
export const BATCH_STAGE = 'pg_temp.rowmark_batch';

/** A stage's own columns. The others have the table's names, so that PostgreSQL's errors name the right one. */
export const [START, END, LINE] = ['"rowmark:start"', '"rowmark:end"', '"rowmark:line"'] as const;
const AGE = '"rowmark:age"';

/** Without the rows of tables that inherit from it. Those of its partitions are its own. */
export function ownRows({ name, isPartitioned }: Table): string {
  return isPartitioned ? name : `only ${name}`;
}

/** For rows without positions. If the table takes no COPY, `insertBatch` must follow. */
export function copyIntoTable({ name, columns, takesCopy }: Destination): string {
  return `copy ${takesCopy ? name : BATCH_STAGE} (${identifiers(columns)}) from stdin (format csv)`;
}

export function copyIntoStage(stage: string, { columns }: Destination): string {
  return `copy ${stage} (${START}, ${END}, ${LINE}, ${identifiers(columns)}) from stdin (format csv)`;
}

export function createStage(stage: string, { name, columns }: Destination): string {
  const [kind, emptied] = stage === BATCH_STAGE ? ['temporary', 'on commit delete rows'] : ['', ''];
  return `create ${kind} table ${stage} (${START}, ${END}, ${LINE}) ${emptied}
    as select 0::bigint, 0::bigint, 0::bigint, ${identifiers(columns)} from ${name} with no data`;
}

/** Like COPY, it takes the file's value for an identity column. */
export function insertFrom(rows: string, { name, written }: Destination): string {
  return `insert into ${name} (${identifiers(written)}) overriding system value select ${identifiers(written)} from ${rows}`;
}

export function insertBatch(table: Destination): string {
  return insertFrom(BATCH_STAGE, table);
}

/** One statement may not touch a row twice, so only the last row for each key is applied. Null equals no other key. */
export function upsertBatch(table: Destination): string {
  const key = identifiers(table.key);
  const ranked = `select *, row_number() over (partition by ${key} order by ${START} desc) as ${AGE} from ${BATCH_STAGE}`;
  const winners = `(${ranked}) ranked where ${AGE} = 1 or num_nulls(${key}) > 0 order by ${START}`;
  const others = table.updated.map((name) => identifier(name));
  const action = others.length > 0 ? `update set ${others.map((name) => `${name} = excluded.${name}`)}` : 'nothing';
  return `${insertFrom(winners, table)} on conflict (${key}) do ${action}`;
}
