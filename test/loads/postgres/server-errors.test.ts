import { setTimeout } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startPostgresServer } from '../../../bench/harness/postgres-server.js';
import { POLL_INTERVAL_MS } from '../../../src/loads/postgres/statement-watchdog.js';
import { createJob, getJson } from '../../support/jobs.js';
import { startLink } from '../../support/link.js';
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
} from '../../support/loads.js';
import { queryOnce } from '../../support/postgres.js';
import { eventually, startService } from '../../support/service.js';

test('a crash of PostgreSQL takes back batches, which are sent again, but never the end of a load', async () => {
  const server = await startPostgresServer({ fsync: 'off', autovacuum: 'off', synchronous_commit: 'off' });
  onTestFinished(() => server.stop());
  const query = (statement: string) => queryOnce(server.url, statement);
  // With the WAL writer stopped, a commit that does not wait stays in memory. Its death restarts the whole server.
  async function crashAfter(work: () => Promise<void>) {
    await query('checkpoint');
    const [{ pid }] = await eventually(async () => {
      const writers = await query(`select pid from pg_stat_activity where wait_event = 'WalWriterMain'`);
      expect(writers).toHaveLength(1);
      return writers;
    });
    process.kill(pid, 'SIGSTOP');
    await work().finally(() => process.kill(pid, 'SIGKILL'));
    await eventually(async () => expect(await query(`select from pg_stat_activity where pid = ${pid}`)).toEqual([]));
  }
  await query(`${NOTES_TABLE}; alter table t add written timestamptz default now();
    create table holding as select 300 as id;
    create function hold() returns trigger language plpgsql as $$ begin
      while new.id = (table holding) loop perform pg_sleep(0.01); end loop; return new; end $$;
    create trigger hold before insert on t for each row execute function hold()`);
  const { url } = await startService({ chunkBytes: SMALL_CHUNK_BYTES, targets: new Map([['main', server.url]]) });
  const job = await createJob(url, FLAWED_NOTES);

  let load: string;
  let firstWritten: Date;
  const whenWritten = async () => (await query('select written from t where id = 150'))[0].written;
  await crashAfter(async () => {
    load = await beginLoad(job, { maxErrors: 1 });
    await eventually(async () => expect(await countRows(query)).toBeGreaterThan(200));
    firstWritten = await whenWritten();
  });
  await crashAfter(async () => {
    await query('delete from holding');
    expect(await endOf(load)).toMatchObject({ state: 'failed', rows: 499, rejected: 1 });
  });
  await expectEachNoteOnce(query, 499);
  expect(await whenWritten()).not.toEqual(firstWritten);

  await crashAfter(async () => {
    await fetch(`${load}/resume`, { method: 'POST', body: '{"maxErrors":2}' });
    expect(await endOf(load)).toMatchObject({
      state: 'done',
      rows: NOTE_COUNT,
      errors: [{ line: 200 }, { line: 1001 }],
    });
  });
  await expectEachNoteOnce(query, NOTE_COUNT);
});

describe('a statement that gets no answer', () => {
  async function startHeldLoad() {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const { job, route: link, query } = await startBehind(startLink);
    const gate = await closeGate(query, 300);
    const load = await beginLoad(job);
    await gate.reached();
    return { link, query, gate, load };
  }

  test('is waited for as long as the server is at work on it', async () => {
    const { link, query, gate, load } = await startHeldLoad();
    const sessions = `select pid from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
    const held = await query(sessions);
    for (let looks = 1; looks <= 3; looks++) {
      vi.advanceTimersByTime(POLL_INTERVAL_MS);
      await eventually(() => expect(link.closedConnections()).toBe(looks));
    }
    expect(await query(sessions)).toEqual(held);
    await gate.open();
    expect(await endOf(load)).toMatchObject({ state: 'done', rows: NOTE_COUNT });
  });

  test('is given up when its connection has gone silent, and the load goes on by another', async () => {
    const { link, query, gate, load } = await startHeldLoad();
    link.silenceConnections();
    await gate.open();
    await eventually(async () => {
      vi.advanceTimersByTime(POLL_INTERVAL_MS);
      await setTimeout(200);
      expect(await getJson(load)).toMatchObject({ state: 'done', rows: NOTE_COUNT, rejected: 2 });
    });
    await expectEachNoteOnce(query, NOTE_COUNT);
  });
});
