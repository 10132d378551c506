import { type Dialect, Kysely, PostgresDialect, type PostgresPoolClient, sql } from 'kysely';
import pg from 'pg';
import { RowmarkError } from '../../../failures/failure.js';
import { unavailable } from '../../unavailable.js';
import { type Database, FORMAT_VERSION, formatOf, migrate, queriesOn } from '../database.js';
import { PostgresConnections, QUERY_TIMEOUT_MS } from './connections.js';
import { retryWhileLocked, SHORT_LOCK_WAIT, type Warn } from './lock-waits.js';

/** Not `rowmark`: that schema would come first in the search path of a user of that name, and receive its loads. */
const SCHEMA = 'rowmark_store';

/** Each is held for one short statement or transaction, never while bytes move. */
const POOL_SIZE = 6;

/** Errors that are not the statement's fault: the connection, server resources, a shutdown, a standby, a deadlock. */
const TRANSIENT_SQLSTATES = /^(08|53|57|58|25006|25P03|40P01)/;

export const DATABASE_PLACE = 'The database of --database-url';

/** Brings Rowmark's schema to the current format, and opens a pool on it. */
export async function openPostgres(url: URL, warn?: Warn): Promise<Database> {
  await retryWhileLocked(url, SCHEMA, warn, () => migrateStore(url));
  return queriesOn(dialectOf(url, { max: POOL_SIZE, query_timeout: QUERY_TIMEOUT_MS }));
}

async function migrateStore(url: URL): Promise<void> {
  // On a connection of its own, which holds the lock until it ends, and may take as long as it needs.
  const setUp = new Kysely<unknown>({ dialect: dialectOf(url, { max: 1, ...SHORT_LOCK_WAIT }) });
  try {
    await requireUtf8(setUp);
    if ((await formatOf(setUp)) === FORMAT_VERSION) return;
    await sql`select pg_advisory_lock(hashtext(${SCHEMA}))`.execute(setUp);
    await migrate(setUp, DATABASE_PLACE, SCHEMA);
  } finally {
    await setUp.destroy();
  }
}

/** Changes nothing, but fails on a server that can only read, as after a failover. */
export async function checkPostgres(database: Database): Promise<void> {
  await database.deleteFrom('deletedJobs').where(sql.lit(false)).execute();
}

/** In another encoding, a job would fail only once a file's name or header had a letter that it lacks. */
async function requireUtf8(database: Kysely<unknown>): Promise<void> {
  const { rows } = await sql<{ name: string }>`select current_setting('server_encoding') as name`.execute(database);
  const name = rows[0]?.name;
  if (name === 'UTF8') return;
  const message = `${DATABASE_PLACE} has the encoding ${name}, which cannot hold all text. Create one with ENCODING 'UTF8'.`;
  throw new RowmarkError('storage_unusable', message);
}

function dialectOf(url: URL, limits: pg.PoolConfig): Dialect {
  const connections = new PostgresConnections(url, SCHEMA);
  // Offsets, counts and times all stay below 2^53.
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(pg.types.builtins.NUMERIC, Number);
  const pool = new pg.Pool({ ...connections.config, ...limits, types });

  // Without a listener, a dropped connection would crash the process. The next query on it reports it.
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));

  const connect = (): Promise<PostgresPoolClient> =>
    pool.connect().then(withErrorMapping, (error: unknown) => Promise.reject(unavailable('database', error)));
  return new PostgresDialect({ pool: { connect, end: () => connections.close(pool.end()) } });
}

/** Turns a transient error into `storage_unavailable`, and discards its connection. Other errors pass through. */
function withErrorMapping(client: pg.PoolClient): PostgresPoolClient {
  let connectionError: Error | undefined;
  const query = async (text: string, values: unknown[]): Promise<pg.QueryResult> => {
    if (connectionError) throw connectionError;
    try {
      return await client.query(text, values);
    } catch (error) {
      if (error instanceof pg.DatabaseError && !TRANSIENT_SQLSTATES.test(error.code ?? '')) throw error;
      connectionError = unavailable('database', error);
      throw connectionError;
    }
  };
  // The type also has a form for cursors, which Kysely calls only if it is given a cursor class.
  return { query: query as unknown as PostgresPoolClient['query'], release: () => client.release(connectionError) };
}
