import { expect, test } from 'vitest';
import { beginUpload, createJob, getJson, idOf, problemOf } from '../support/jobs.js';
import {
  beginLoad,
  closeGate,
  countRows,
  endOf,
  expectEachNoteOnce,
  NOTES_TABLE,
  notesFile,
  postLoad,
  SMALL_CHUNK_BYTES,
  startLoading,
} from '../support/loads.js';
import { createDatabase } from '../support/postgres.js';
import { eventually, runCommand, startServeCommand } from '../support/service.js';

const DAY_MS = 86_400_000;

test('what is wrong with a request is said at once', async () => {
  const { url, database } = await startLoading();
  const job = await createJob(url, notesFile(1));
  const required = { fields: [{ name: 'absent', constraints: { required: true } }] };
  for (const [body, status, words] of [
    [{ target: 'mains' }, 400, 'Did you mean "main"?'],
    [{ target: database.url }, 400, 'There is no target of that name. The targets are "main".'],
    [{ target: undefined }, 400, 'target is missing'],
    [{ url: database.url }, 400, 'no parameter "url"'],
    [{ table: null }, 400, 'table is missing'],
    [{ table: 'a.' }, 400, 'table cannot be'],
    [{ mode: 'merge' }, 400, 'mode cannot be'],
    [{ mode: 'upsert' }, 400, 'upsert needs a key'],
    [{ mode: 'upsert', key: ['id', 'id'] }, 400, 'key cannot be'],
    [{ key: 'id' }, 400, 'key has no effect'],
    [{ maxErrors: -1 }, 400, 'maxErrors cannot be'],
    [{ delimiter: ';' }, 400, 'no parameter "delimiter"'],
    [{ schema: required }, 422, 'required field "absent"'],
  ]) {
    const problem = await problemOf(postLoad(job, body));
    expect(problem).toMatchObject({ status, detail: expect.stringContaining(words) });
    expect(JSON.stringify(problem)).not.toContain(database.password);
  }
  expect(await getJson(`${job}/loads`)).toEqual({ loads: [] });
  expect((await postLoad(`${url}/v1/jobs/${'0'.repeat(32)}`, {})).status).toBe(404);

  const load = await beginLoad(job, { create: true });
  expect((await fetch(`${await createJob(url, 'a\n')}/loads/${idOf(load)}`)).status).toBe(404);
});

test('a request that is sent again with its Idempotency-Key gets the same load', async () => {
  const { url, query } = await startLoading(NOTES_TABLE);
  const job = await createJob(url, notesFile(5));
  const key = { 'idempotency-key': 'nightly' };
  const [one, other] = await Promise.all([1, 2].map(async () => (await postLoad(job, {}, key)).json()));
  expect(one.id).toBe(other.id);
  expect(await problemOf(postLoad(job, { table: 'u' }, key))).toMatchObject({ code: 'idempotency_mismatch' });
  const { errors: _, ...load } = await endOf(`${job}/loads/${one.id}`);
  expect(await getJson(`${job}/loads`)).toEqual({ loads: [load] });
  await expectEachNoteOnce(query, 5);
});

test.each([{}, { mode: 'upsert', key: 'id' }])(
  'a failed load is resumed, and no row comes twice: %j',
  async (order) => {
    const { url, query } = await startLoading('create table t (id int unique)', { chunkBytes: SMALL_CHUNK_BYTES });
    const job = await createJob(url, notesFile(300).replace(/^[12]00,/gm, 'x,refused\n$&'));
    const post = async () => (await postLoad(job, { ...order, maxErrors: 1 }, { 'idempotency-key': 'k' })).json();
    const load = `${job}/loads/${(await post()).id}`;
    const resume = async (body: object) => {
      expect((await fetch(`${load}/resume`, { method: 'POST', body: JSON.stringify(body) })).status).toBe(202);
      return endOf(load);
    };
    expect(await endOf(load)).toMatchObject({ state: 'failed', rows: 0, failure: { code: 'unknown_column' } });
    await query('alter table t add note text');
    for (const _ of ['first', 'again']) {
      expect(await resume({})).toMatchObject({ state: 'failed', rows: 199, failure: { code: 'too_many_errors' } });
    }
    const done = await resume({ maxErrors: 2 });
    expect(done).toMatchObject({ state: 'done', rows: 300, errors: [{ line: 200 }, { line: 401 }] });
    expect(await resume({})).toEqual(done);
    expect(await post()).toMatchObject({ id: done.id, state: 'done' });
    await expectEachNoteOnce(query, 300);
  },
);

test('a failed replace is not resumed', async () => {
  const load = await beginLoad(await createJob((await startLoading()).url, notesFile(1)), { mode: 'replace' });
  await endOf(load);
  const problem = await problemOf(fetch(`${load}/resume`, { method: 'POST', body: '{}' }));
  expect(problem).toMatchObject({ status: 422, detail: expect.stringContaining('Begin a new load') });
});

test('a load waits for its job, and fails with it before any row is written', async () => {
  const { url, query } = await startLoading(NOTES_TABLE);
  const loadDuringUpload = async (file: string) => {
    const upload = await beginUpload(url, Buffer.byteLength(file), { onError: 'fail' });
    const load = await beginLoad(upload.jobUrl);
    expect(await getJson(load)).toMatchObject({ state: 'running', rows: 0, bytes: 0 });
    await upload.send(0, file);
    return getJson(`${load}?wait=5`);
  };
  const failed = await loadDuringUpload(`${notesFile(5)}6\n`);
  expect(failed).toMatchObject({ state: 'failed', rows: 0, failure: { code: 'field_count' } });
  expect(await loadDuringUpload(notesFile(5))).toMatchObject({ state: 'done', rows: 5 });
  await expectEachNoteOnce(query, 5);
});

test.each(['append', 'replace'])('deleting a job stops its %s, and removes its rejects and stage', async (mode) => {
  const { url, query, storage, jobs } = await startLoading(NOTES_TABLE, { chunkBytes: SMALL_CHUNK_BYTES });
  const job = await createJob(url, notesFile(600).replace('\n7,', '\nx,'));
  const gate = await closeGate(query, 300);
  const load = await beginLoad(job, { mode });
  await gate.reached();
  const committed = await countRows(query);
  expect(await countRows(query, 'rowmark_loads.rejects')).toBe(1);

  const waiter = fetch(`${load}?wait=30`);
  await fetch(job, { method: 'DELETE' });
  expect((await waiter).status).toBe(404);
  // The clean-up queues behind the batch that was cut off.
  await gate.reached(2);
  await gate.open();
  await jobs.sweep();
  await eventually(async () => expect(await storage.database.selectFrom('loads').selectAll().execute()).toEqual([]));
  expect([await countRows(query), await countRows(query, 'rowmark_loads.rejects')]).toEqual([committed, 0]);
  expect(await query(`select from pg_tables where tablename like 'stage%'`)).toEqual([]);
});

test('a job does not expire while it is loaded', async () => {
  const { url, query, jobs } = await startLoading(NOTES_TABLE, { retainDays: 1 });
  const job = await createJob(url, `${notesFile(5)}x,y\n`);
  const gate = await closeGate(query, 3);
  const load = await beginLoad(job);
  await jobs.sweep(Date.now() + 2 * DAY_MS);
  await gate.open();
  expect(await endOf(load)).toMatchObject({ state: 'done', rows: 5, rejected: 1 });

  await jobs.sweep(Date.now() + 2 * DAY_MS);
  expect((await fetch(job)).status).toBe(404);
  await eventually(async () => expect(await countRows(query, 'rowmark_loads.rejects')).toBe(0));
  await expectEachNoteOnce(query, 5);
});

test('no password reaches a log, a response or the terminal', async () => {
  const url = new URL((await createDatabase()).url);
  url.password = 'wrong-secret';
  const service = await startServeCommand(['--log-level', 'debug'], { ROWMARK_TARGET_MAIN: url.href });
  const load = await endOf(await beginLoad(await createJob(service.url, 'a\n1\n')));
  expect(load).toMatchObject({ state: 'failed', failure: { code: 'target_refused', sqlState: '28P01' } });
  await eventually(() => expect(service.output.stderr).toContain('a load failed'));

  const malformed = 'postgres://user:12/secret@127.0.0.1:1/db';
  const commands = await Promise.all([
    runCommand(['serve'], '', { ROWMARK_TARGET_MAIN: malformed }),
    runCommand(['load', '-', '--table', 't', '--url', malformed]),
    runCommand(['load', '-', '--table', 't', '--url', url.href], 'a\n1\n'),
    runCommand(['load', '-', '--table', 't', `--uri=${malformed}`]),
    runCommand(['load', 'postgres://127.0.0.1:1/db?password=secret', '--table', 't', '--url', url.href]),
  ]);
  expect(commands.map(({ code }) => code)).toEqual([2, 2, 1, 2, 1]);
  expect(commands[0].stderr).toContain('ROWMARK_TARGET_MAIN must look like');
  expect(JSON.stringify([load, service.output, commands])).not.toContain('secret');
});
