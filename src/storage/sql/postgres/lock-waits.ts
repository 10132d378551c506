import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { PostgresConnections } from './connections.js';

/**
 * While a migration waits for a table lock, the running replicas' statements queue behind it. So it times out and
 * retries.
 */
export const SHORT_LOCK_WAIT = { lock_timeout: 500 };
const PAUSE_MS = 1000;
const WARN_EVERY_MS = 30_000;

const LOCK_NOT_AVAILABLE = '55P03';

const LOCK_HOLDERS = `
  select distinct pid from pg_locks join pg_class on pg_class.oid = relation
  where granted and relnamespace = to_regnamespace($1)
    and database = (select oid from pg_database where datname = current_database())`;

export type Warn = (message: string) => void;

/** Retries `migrate`, whose connection has `SHORT_LOCK_WAIT`, until it gets its locks. `warn` reports the wait. */
export async function retryWhileLocked(
  url: URL,
  schema: string,
  warn: Warn | undefined,
  migrate: () => Promise<void>,
): Promise<void> {
  for (let warnedAt = -Infinity; ; await setTimeout(PAUSE_MS)) {
    try {
      return await migrate();
    } catch (error) {
      if (!(error instanceof pg.DatabaseError) || error.code !== LOCK_NOT_AVAILABLE) throw error;
    }
    if (performance.now() - warnedAt < WARN_EVERY_MS) continue;
    warnedAt = performance.now();
    const { rows } = await withClient(url, schema, (client) => client.query<{ pid: number }>(LOCK_HOLDERS, [schema]));
    const holders = rows.length > 0 ? ` (PostgreSQL pid ${rows.map(({ pid }) => pid).join(', ')})` : '';
    warn?.(
      `the migration of ${schema} is waiting for a lock that another connection holds${holders}, such as a backup or another replica's migration; this replica starts once it is released`,
    );
  }
}

/** A connection with `SHORT_LOCK_WAIT` and no other limit, for as long as `work` takes. */
export async function withClient<Result>(
  url: URL,
  schema: string,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const connections = new PostgresConnections(url, schema);
  // Without a listener, a dropped connection would crash the process. The next statement reports it.
  const client = new pg.Client({ ...connections.config, ...SHORT_LOCK_WAIT }).on('error', () => {});
  try {
    await client.connect();
    return await work(client);
  } finally {
    await connections.close(client.end());
  }
}
