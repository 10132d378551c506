// A real PostgreSQL: a fresh database for each use, on the server that all tests share.

import { randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import pg from 'pg';
import { inject, onTestFinished } from 'vitest';

async function sharedServerUrl() {
  const answer = await text(connect(inject('postgresDeskPort'), '127.0.0.1'));
  if (!answer.startsWith('postgres://')) throw new Error(answer);
  return answer;
}

/** Gives the rows, on a connection that lasts for this statement alone. */
export async function queryOnce(url: string, statement: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(statement, values).finally(() => client.end())).rows;
}

/** An empty database. `query` gives rows, on a connection of its own. To make it unreachable, see `startLink`. */
export async function createDatabase() {
  const serverUrl = await sharedServerUrl();
  const name = `test_${randomBytes(8).toString('hex')}`;
  // As most real ones do, it sorts text by a language and not by bytes.
  await queryOnce(serverUrl, `create database ${name} template template0 locale_provider icu icu_locale 'en'`);

  const url = new URL(name, serverUrl);
  const client = new pg.Client(url.href);
  await client.connect();
  onTestFinished(async () => {
    await client.end();
    await queryOnce(serverUrl, `drop database ${name} with (force)`);
  });
  const query = async (statement: string, values?: unknown[]) => (await client.query(statement, values)).rows;
  return { url: url.href, password: url.password, query };
}
