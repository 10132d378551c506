import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { createJob, getJson, idOf } from '../support/jobs.js';
import { startLink } from '../support/link.js';
import {
  beginLoad,
  closeGate,
  countRows,
  endOf,
  expectEachNoteOnce,
  FLAWED_NOTES,
  NOTE_COUNT,
  NOTES_TABLE,
  SMALL_CHUNK_BYTES,
  startBehind,
  startLoading,
} from '../support/loads.js';
import { createDatabase } from '../support/postgres.js';
import { eventually, startServeCommand, temporaryFolder } from '../support/service.js';

const SMALL = { chunkBytes: SMALL_CHUNK_BYTES };

const DONE = { state: 'done', rows: NOTE_COUNT, rejected: 2, bytes: Buffer.byteLength(FLAWED_NOTES), errors: [{}, {}] };

test.each(['append', 'replace'])('%s goes on by itself after kill -9 in the middle of a batch', async (mode) => {
  const { url, query, password } = await createDatabase();
  await query(NOTES_TABLE);
  const variables = { ROWMARK_DATA_DIR: temporaryFolder(), ROWMARK_TARGET_MAIN: url };
  const first = await startServeCommand(['--chunk-bytes', '64'], variables);
  const gate = await closeGate(query, 300);
  const load = await beginLoad(await createJob(first.url, FLAWED_NOTES), { mode });
  await gate.reached();
  const visible = await countRows(query);
  expect(visible > 100 && visible < 300).toBe(mode === 'append');

  first.child.kill('SIGKILL');
  await first.exited;
  await gate.open();
  // With batches of another size.
  const second = await startServeCommand(['--chunk-bytes', '100'], variables);
  expect(await endOf(load.replace(first.url, second.url))).toMatchObject(DONE);
  await expectEachNoteOnce(query, NOTE_COUNT);
  expect(first.output.stderr + second.output.stderr).not.toContain(password);
});

test('a database that is down, or goes down, is waited for', async () => {
  const { job, route, query, password } = await startBehind(startLink);
  const gate = await closeGate(query, 300);
  route.cut();
  const load = await beginLoad(job);
  const expectWaiting = () =>
    eventually(async () => {
      const waiting = await getJson(load);
      expect(waiting).toMatchObject({ state: 'running', waiting: { code: 'target_unavailable' } });
      expect(JSON.stringify(waiting)).not.toContain(password);
      return waiting;
    });
  await expectWaiting();
  expect((await fetch(`${load}/errors`)).status).toBe(503);
  route.restore();

  await gate.reached();
  await eventually(async () => expect(await getJson(load)).not.toHaveProperty('waiting'));
  route.cut();
  expect((await expectWaiting()).rows).toBe(await countRows(query));
  await gate.open();
  route.restore();
  expect(await endOf(load)).toEqual(expect.not.objectContaining({ waiting: expect.anything() }));
  await expectEachNoteOnce(query, NOTE_COUNT);
});

/** Passes all on, but drops the connection in place of the answer to every fifth commit. */
async function startAnswerLoser(serverUrl: string) {
  const url = new URL(serverUrl);
  const port = Number(url.port);
  const route = { url: '', commits: 0 };
  const proxy = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: '127.0.0.1', port, noDelay: true });
    near.pipe(far);
    far.on('data', (bytes) =>
      bytes.includes('COMMIT\0') && ++route.commits % 5 === 0 ? near.destroy() : near.write(bytes),
    );
    near.on('error', () => {}).on('close', () => far.destroy());
    far.on('error', () => {}).on('close', () => near.destroy());
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  url.port = String((proxy.address() as AddressInfo).port);
  return Object.assign(route, { url: url.href });
}

test('a commit whose answer is lost is not repeated', async () => {
  const { job, route, query } = await startBehind(startAnswerLoser);
  expect(await endOf(await beginLoad(job))).toMatchObject(DONE);
  await expectEachNoteOnce(query, NOTE_COUNT);
  expect(route.commits).toBeGreaterThan(15);
});

test.each(['append', 'replace'])('workers that race on one %s write each row once', async (mode) => {
  const { url, query, jobs } = await startLoading(NOTES_TABLE, SMALL);
  const job = await createJob(url, FLAWED_NOTES);
  const gate = await closeGate(query, 300);
  const load = await beginLoad(job, { mode });
  const rivals = [1, 2].map(() => jobs.loads.runTask(idOf(load), new AbortController().signal));
  await gate.reached(3);
  await gate.open();
  await Promise.all(rivals);
  expect(await endOf(load)).toMatchObject(DONE);
  await expectEachNoteOnce(query, NOTE_COUNT);
});

test('a full disk is waited out, and rejects no row', async () => {
  const { url, query } = await startLoading(
    `${NOTES_TABLE}; create table disk as select true as is_full;
     create function fill() returns trigger language plpgsql as $$
       begin if (table disk) then raise disk_full; end if; return new; end $$;
     create trigger fill before insert on t for each row when (new.id = 300) execute function fill()`,
    SMALL,
  );
  const load = await beginLoad(await createJob(url, FLAWED_NOTES));
  await eventually(async () => expect((await getJson(load)).waiting).toMatchObject({ sqlState: '53100' }));
  await query('update disk set is_full = false');
  expect(await endOf(load)).toMatchObject(DONE);
  await expectEachNoteOnce(query, NOTE_COUNT);
});

test('a table that is dropped during a load fails it, even if another takes its name', async () => {
  const { job, route, query } = await startBehind(startLink);
  const gate = await closeGate(query, 300);
  const load = await beginLoad(job, { create: true });
  await gate.reached();
  route.cut();
  await gate.open();
  await query(`drop table t; ${NOTES_TABLE}`);
  route.restore();
  const failure = { code: 'target_refused', message: expect.stringContaining('dropped or renamed') };
  expect(await endOf(load)).toMatchObject({ state: 'failed', rejected: 1, failure });
  expect(await countRows(query)).toBe(0);
});

test('the service stops at once while a statement hangs', async () => {
  const { app, url, query, storage } = await startLoading(NOTES_TABLE, SMALL);
  const gate = await closeGate(query, 300);
  await beginLoad(await createJob(url, FLAWED_NOTES));
  await gate.reached();
  await storage.queue.close();
  const [{ outcome, rows }] = await storage.database.selectFrom('loads').selectAll().execute();
  expect({ outcome, rows }).toEqual({ outcome: null, rows: await countRows(query) });
  await app.close();
});
