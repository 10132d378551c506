import { expect, test } from 'vitest';
import { Connection } from '../../../src/loads/postgres/connection.js';
import { createJob } from '../../support/jobs.js';
import { startLink } from '../../support/link.js';
import { beginLoad, endOf } from '../../support/loads.js';
import { createDatabase } from '../../support/postgres.js';
import { useNewRole } from '../../support/roles.js';
import { eventually, startService } from '../../support/service.js';

const STALL_SECONDS = 0.3;
const SESSIONS = `select query from pg_stat_activity where datname = current_database() and application_name = 'rowmark load' and state <> 'idle'`;

test("a database's timeouts do not end a load's session, but its lock_timeout holds", async () => {
  const { url, query } = await createDatabase();
  const names = ['statement_timeout', 'transaction_timeout', 'idle_session_timeout', 'lock_timeout'];
  for (const name of names) await query(`alter database ${new URL(url).pathname.slice(1)} set ${name} = '7s'`);
  const settings = await Connection.use(url, undefined, (connection) =>
    connection.query('select current_setting(name) as value from unnest($1::text[]) name', [names]),
  );
  expect(settings).toEqual(['0', '0', '0', '7s'].map((value) => ({ value })));
});

test('the server ends a loader that stops in the middle of a COPY, and none whose statement is slow', async () => {
  const database = await createDatabase();
  const { query } = database;
  await query('create table t (id int); grant all on t to public');
  await useNewRole(database);
  const link = await startLink(database.url);
  const ending = new AbortController();
  const work = (connection: Connection) =>
    connection.transaction('', async () => {
      await connection.copy('copy t from stdin', [Buffer.from('1\n')]);
      await connection.query(`select pg_sleep(${3 * STALL_SECONDS})`);
      // The lock holds the COPY back until nothing more can come from the loader, on any of its connections.
      await query('create table held (id int); grant all on held to public');
      await query('begin; lock table held');
      const copying = connection.copy('copy held from stdin', [Buffer.from('2\n')]);
      await eventually(async () =>
        expect(
          await query('select from pg_locks where not granted and relation = $1::regclass', ['held']),
        ).toHaveLength(1),
      );
      link.freeze();
      await query('commit');
      await query(`begin; set local lock_timeout = '20s'; lock table t; commit`);
      await eventually(async () => expect(await query(SESSIONS)).toEqual([]));
      ending.abort();
      await copying;
    });
  await expect(Connection.use(link.url, ending.signal, work, STALL_SECONDS)).rejects.toThrow('cannot be used just now');
  expect(ending.signal.aborted).toBe(true);
  expect(await query('table t')).toEqual([]);
});

test('a load that is refused the connection for its guard goes on, and warns', async () => {
  const { url, query } = await createDatabase();
  const limited = new URL(url);
  const name = limited.pathname.slice(1);
  limited.username = name;
  await query(`create role ${name} login password '${decodeURIComponent(limited.password)}' connection limit 1;
    grant create on database ${name} to ${name}; create table t (id int); grant all on t to public`);
  const service = await startService({ targets: new Map([['main', limited.href]]) });
  const load = await endOf(await beginLoad(await createJob(service.url, 'id\n1\n', 'header=true')));
  expect(load).toMatchObject({ state: 'done', rows: 1, warnings: [{ code: 'load_unguarded' }] });
});
