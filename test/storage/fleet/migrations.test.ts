import { expect, onTestFinished, test } from 'vitest';
import { BullQueue } from '../../../src/storage/queue/bull-queue.js';
import { startFleet } from '../../support/fleet.js';
import { createJob, getJson } from '../../support/jobs.js';
import { createDatabase, queryOnce } from '../../support/postgres.js';
import { eventually, readJsonLines, startCommand } from '../../support/service.js';

const TABLES = `select string_agg(format('%I.%I', schemaname, tablename), ', ') as list
  from pg_tables where schemaname like 'rowmark%'`;

test('a replica starts and works while a backup holds every table', async () => {
  const { database, startReplica } = await startFleet();
  await (await startReplica()).app.close();
  const [{ list }] = await database.query(TABLES);
  await database.query(`begin; lock ${list} in access share mode`);
  // With nothing to do, it has no need of the migrator's lock either.
  await database.query(`select pg_advisory_lock(hashtext('rowmark_store'))`);

  const { url } = await startReplica();
  expect(await getJson(await createJob(url, 'id,note\n1,a\n'))).toMatchObject({ state: 'ready', rows: 1 });
});

test("the queue's migration names who it waits for, lets others by, and goes on when the lock is released", async () => {
  const { url, query } = await createDatabase();
  // A ledger with no migration in it.
  await query(`create schema rowmark_queue; create table rowmark_queue.migration
    (version integer primary key, name text, applied_at timestamptz default now())`);
  await query('begin; lock rowmark_queue.migration in access share mode');
  const [{ pid }] = await query('select pg_backend_pid() as pid');

  const warnings: string[] = [];
  const opening = BullQueue.open(new URL(url), () => {}, warnings.push.bind(warnings));
  onTestFinished(async () => (await opening).close());
  await eventually(() =>
    expect(warnings).toEqual([expect.stringMatching(`rowmark_queue is waiting .* pid ${pid}\\)`)]),
  );
  expect(await queryOnce(url, 'select * from rowmark_queue.migration')).toEqual([]);
  await query('commit');
  await opening;
  expect(await query('select * from rowmark_queue.migration')).not.toEqual([]);
});

test("a replica logs that the store's migration waits, and then starts", async () => {
  const { database, variables } = await startFleet();
  await database.query(`select pg_advisory_lock(hashtext('rowmark_store'))`);
  const { output } = startCommand(['serve', '--port=0', '--workers=1'], variables);
  await eventually(() => expect(readJsonLines(output.stderr)[0].msg).toMatch(/rowmark_store is waiting for a lock/));
  await database.query('select pg_advisory_unlock_all()');
  await eventually(() => expect(output.stdout).toContain('http://127.0.0.1'));
});
