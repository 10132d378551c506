// The versions of Rowmark's own tables in a target: how they are made, recognised and migrated.

import { RowmarkError } from '../../failures/failure.js';
import type { Connection } from '../postgres/connection.js';

export const SCHEMA = 'rowmark_loads';

/** Format 2 has the column `loads.details`. */
export type Format = 1 | 2;

/** `target` is a `regclass`, which tells a table from a later one of its name, and survives a dump. */
const TABLES = `
  create table ${SCHEMA}.format (version integer not null);
  insert into ${SCHEMA}.format values (2);
  create table ${SCHEMA}.loads (
    id text primary key,
    state text not null,
    target regclass,
    mode text,
    file text,
    fingerprint text,
    reading text,
    bytes bigint not null default 0,
    line bigint not null default 1,
    rows bigint not null default 0,
    rejected bigint not null default 0,
    updated_at timestamptz not null default now(),
    details json
  );
  create index on ${SCHEMA}.loads (target);
  create table ${SCHEMA}.rejects (
    load_id text references ${SCHEMA}.loads on delete cascade,
    start_offset bigint,
    end_offset bigint not null,
    line bigint not null,
    error json not null,
    primary key (load_id, start_offset)
  )`;

const MAY_MIGRATE = `select from pg_class where oid = '${SCHEMA}.loads'::regclass
  and pg_has_role(relowner, 'usage') and has_table_privilege('${SCHEMA}.format', 'update')`;

const MIGRATION = `
  lock table ${SCHEMA}.loads nowait;
  alter table ${SCHEMA}.loads add column details json;
  update ${SCHEMA}.format set version = 2`;

const LOCK_NOT_AVAILABLE = '55P03';

/** Returns `undefined` if the tables do not exist. */
export async function readFormat(connection: Connection): Promise<Format | undefined> {
  const listing = `select from pg_tables where schemaname = '${SCHEMA}' and tablename = 'format'`;
  if ((await connection.query(listing)).length === 0) return undefined;
  const [format] = await connection.query<{ version: number }>(`select version from ${SCHEMA}.format`);
  if (format?.version === 1 || format?.version === 2) return format.version;
  const message = `The schema ${SCHEMA} has format ${format?.version}, and this Rowmark knows formats 1 and 2. Nothing was changed. Run a newer Rowmark.`;
  throw new RowmarkError('target_refused', message);
}

/** Creates or migrates the tables. The caller must hold the advisory lock. */
export async function prepareFormat(connection: Connection): Promise<Format> {
  const format = await readFormat(connection);
  if (format) return format === 1 ? migrate(connection) : format;
  await create(connection);
  return 2;
}

async function create(connection: Connection): Promise<void> {
  // `if not exists` needs the privilege to create schemas, which this schema's owner may lack.
  if ((await connection.query(`select from pg_namespace where nspname = '${SCHEMA}'`)).length === 0) {
    await connection.query(`create schema ${SCHEMA}`).catch((error: RowmarkError) => {
      if (error.details.sqlState !== '42501') throw error;
      const message = `Loads keep their progress in the schema ${SCHEMA}, which the target's user may not create. Have an administrator run: create schema ${SCHEMA} authorization THAT_USER.`;
      throw new RowmarkError('target_refused', message, error.details);
    });
  }
  await connection.query(TABLES);
}

/** Needs the tables' owner, and no lock on them by `pg_dump` or a load. Until then, format 1 stays in use. */
async function migrate(connection: Connection): Promise<Format> {
  if ((await connection.query(MAY_MIGRATE)).length === 0) return 1;
  try {
    await connection.query(`savepoint migration; ${MIGRATION}; release migration`);
    return 2;
  } catch (error) {
    if (!(error instanceof RowmarkError) || error.details.sqlState !== LOCK_NOT_AVAILABLE) throw error;
    await connection.query('rollback to migration; release migration');
    return 1;
  }
}
