// A BEFORE trigger that returns null makes PostgreSQL leave a row out without an error. Only its count shows that.

import type { Connection } from '../postgres/connection.js';
import { identifiers } from '../table/names.js';
import type { MappedTable } from '../table/table.js';
import { BATCH_STAGING_TABLE } from './statements.js';

/** The bits of `tgtype`: 1 is for each row, 2 is before, and 4 and 16 are insert and update. */
export async function hasBeforeTrigger(connection: Connection, { oid }: MappedTable): Promise<boolean> {
  const triggers = await connection.query(
    `select from pg_trigger where tgtype & 3 = 3 and tgtype & 20 <> 0
       and tgrelid in (select $1::oid union select relid from pg_partition_tree($1::oid)) limit 1`,
    [oid],
  );
  return triggers.length > 0;
}

/**
 * How many rows the upsert of the staged batch writes if no trigger skips any: one for each key. If it has no column to
 * update, the keys that the table has already do not count.
 */
export async function rowsToUpsert(connection: Connection, table: MappedTable, updates: boolean): Promise<number> {
  const key = identifiers(table.key);
  const keyOf = (alias: string): string => `(${table.key.map((name) => `${alias}.${identifiers([name])}`)})`;
  const isNew = `not exists (select from ${table.name} stored where ${keyOf('stored')} = ${keyOf('keys')})`;
  const [counted] = await connection.query<{ rows: number }>(
    `select count(*) + (select count(*) from ${BATCH_STAGING_TABLE} where num_nulls(${key}) > 0) as rows
     from (select distinct ${key} from ${BATCH_STAGING_TABLE} where num_nulls(${key}) = 0) keys where ${updates || isNew}`,
  );
  return counted?.rows ?? 0;
}
