// A real PostgreSQL: one server for a test file, started when first needed, and a fresh database for each use.

import pg from 'pg';
import { afterAll, onTestFinished } from 'vitest';
import { type PostgresServer, startPostgresServer } from '../../bench/harness/postgres-server.js';

let server: Promise<PostgresServer> | undefined;
let databases = 0;

afterAll(async () => (await server)?.stop());

/** An empty database. `query` gives rows, on a connection of its own. To take it away, see `startLink`. */
export async function createDatabase() {
  // No test cuts this machine's power.
  server ??= startPostgresServer({ fsync: 'off', max_connections: '300' });
  const url = new URL((await server).url);
  const name = `test_${++databases}`;
  const admin = new pg.Client(url.href);
  await admin.connect();
  // As most real ones do, it sorts text by a language and not by bytes.
  await admin
    .query(`create database ${name} template template0 locale_provider icu icu_locale 'en'`)
    .finally(() => admin.end());

  url.pathname = name;
  const client = new pg.Client(url.href);
  await client.connect();
  onTestFinished(() => client.end());
  const query = async (text: string, values?: unknown[]) => (await client.query(text, values)).rows;
  return { url: url.href, password: url.password, query };
}
