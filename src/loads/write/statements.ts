// The SQL that moves rows. `append` copies straight into the table if it can. Other modes use a staging table,
// which has each row's position and then its values, in the table's types but under none of its constraints.

import { identifier, identifiers } from '../table/names.js';
import type { MappedTable } from '../table/table.js';

/** The staging table of an `upsert`, or of an `append` that cannot use COPY. It holds one batch at a time. */
export const BATCH_STAGING_TABLE = 'pg_temp.rowmark_batch';

/** A staging table's position columns. Its others are named as in the table, so that errors name the right one. */
export const [START, END, LINE] = ['"rowmark:start"', '"rowmark:end"', '"rowmark:line"'] as const;
const AGE = '"rowmark:age"';

/** For rows without positions. If the table does not allow COPY, `insertBatch` must follow. */
export function copyIntoTable({ name, columns, allowsCopy }: MappedTable): string {
  return `copy ${allowsCopy ? name : BATCH_STAGING_TABLE} (${identifiers(columns)}) from stdin (format csv)`;
}

export function copyIntoStagingTable(stagingTable: string, { columns }: MappedTable): string {
  return `copy ${stagingTable} (${START}, ${END}, ${LINE}, ${identifiers(columns)}) from stdin (format csv)`;
}

export function createStagingTable(stagingTable: string, { name, columns }: MappedTable): string {
  const [kind, emptied] = stagingTable === BATCH_STAGING_TABLE ? ['temporary', 'on commit delete rows'] : ['', ''];
  return `create ${kind} table ${stagingTable} (${START}, ${END}, ${LINE}) ${emptied}
    as select 0::bigint, 0::bigint, 0::bigint, ${identifiers(columns)} from ${name} with no data`;
}

/** Like COPY, it takes the file's value for an identity column. */
export function insertFrom(rows: string, { name, written }: MappedTable): string {
  return `insert into ${name} (${identifiers(written)}) overriding system value select ${identifiers(written)} from ${rows}`;
}

export function insertBatch(table: MappedTable): string {
  return insertFrom(BATCH_STAGING_TABLE, table);
}

/** One statement may not touch a row twice, so only the last row for each key is applied. Null equals no other key. */
export function upsertBatch(table: MappedTable): string {
  const key = identifiers(table.key);
  const ranked = `select *, row_number() over (partition by ${key} order by ${START} desc) as ${AGE} from ${BATCH_STAGING_TABLE}`;
  const winners = `(${ranked}) ranked where ${AGE} = 1 or num_nulls(${key}) > 0 order by ${START}`;
  const others = table.updated.map((name) => identifier(name));
  const action = others.length > 0 ? `update set ${others.map((name) => `${name} = excluded.${name}`)}` : 'nothing';
  return `${insertFrom(winners, table)} on conflict (${key}) do ${action}`;
}
