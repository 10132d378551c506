import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { newId } from '../../src/jobs/job.js';
import { CheckpointStore } from '../../src/storage/sql/checkpoint-store.js';
import { FORMAT_VERSION, openDatabase } from '../../src/storage/sql/database.js';
import { JobStore } from '../../src/storage/sql/job-store.js';
import { checkPostgres, openPostgres } from '../../src/storage/sql/postgres/postgres.js';
import { sqliteDialect } from '../../src/storage/sql/sqlite.js';
import { createDatabase } from '../support/postgres.js';
import { eventually, temporaryFolder } from '../support/service.js';

const STORES = {
  SQLite: () => openDatabase(sqliteDialect(join(temporaryFolder(), 'rowmark.db')), 'The database'),
  PostgreSQL: async () => openPostgres(new URL((await createDatabase()).url)),
};

const REQUEST = { options: {}, limits: { maxRecordBytes: 100, maxColumns: 10 } };
const RACERS = [0, 1, 2, 3, 4, 5, 6, 7];

const winnersOf = async (race: (racer: number) => Promise<boolean>) =>
  (await Promise.all(RACERS.map(race))).flatMap((hasWon, racer) => (hasWon ? [racer] : []));

const countsAt = (offset: number) => ({ next: { offset, line: 7 }, rows: 5, errors: 1 });
const markAt = (offset: number) => ({ offset, line: offset + 1, rows: offset, errors: 0 });

describe.each(Object.entries(STORES))('on %s', (_, open) => {
  async function start() {
    const database = await open();
    onTestFinished(() => database.destroy());
    const jobs = new JobStore(database);
    const create = async (job = {}) => {
      const id = newId();
      await jobs.create({ id, isAcknowledged: 1, uploadLength: null, compression: null, request: REQUEST, ...job });
      return id;
    };
    return { database, jobs, checkpoints: new CheckpointStore(database), create, id: await create() };
  }

  test('a job comes back as it went in, with large numbers as numbers and any text whole', async () => {
    const { jobs, create } = await start();
    const request = { ...REQUEST, filename: "a\0b'; -- 😗 \ud800" };
    const id = await create({ request, uploadLength: Number.MAX_SAFE_INTEGER });
    const job = await jobs.find(id);
    expect(job).toMatchObject({ id, request, uploadLength: Number.MAX_SAFE_INTEGER, uploaded: 0, outcome: null });
    expect(job.createdAt).toBeTypeOf('number');
    expect(await jobs.find(newId())).toBeUndefined();
  });

  test('acknowledged jobs are listed newest first, page by page', async () => {
    const { jobs, create, id } = await start();
    const [second, , third] = [await create(), await create({ isAcknowledged: 0 }), await create()];
    expect(await jobs.list(2)).toMatchObject([{ id: third }, { id: second }]);
    expect(await jobs.list(2, second)).toMatchObject([{ id }]);
  });

  test('of writers that race for a place in a stream, one wins', async () => {
    const { jobs, id } = await start();
    const segmentOf = (racer: number) => ({ start: 0, length: 2 ** 33 + racer, name: `blob ${racer}` });
    const winners = await winnersOf((racer) => jobs.append(id, 'uploaded', segmentOf(racer)));
    expect(await jobs.segments(id, 'uploaded', 0, 10)).toEqual(winners.map(segmentOf));
    expect(winners.length).toBe(1);
    expect((await jobs.find(id)).uploaded).toBe(2 ** 33 + winners[0]);
  });

  test('segments are found from any offset, and none passes the length of its upload', async () => {
    const { jobs, create } = await start();
    const id = await create({ uploadLength: 35 });
    const append = (start: number) => jobs.append(id, 'uploaded', { start, length: 10, name: `${start}` });
    expect([await append(0), await append(10), await append(20), await append(30)]).toEqual([true, true, true, false]);
    expect(await jobs.segments(id, 'uploaded', 19, 5)).toMatchObject([{ start: 10 }, { start: 20 }]);
    expect(await jobs.segments(id, 'uploaded', 20, 5)).toMatchObject([{ start: 20 }]);
    await jobs.append(id, 'inflated', { start: 0, length: 99, name: 'unpacked' });
    expect(await jobs.keepOnly(id, 'inflated')).toEqual(new Set(['unpacked']));
  });

  test('of indexers that race, one saves its progress and its marks', async () => {
    const { jobs, id } = await start();
    const marks = Array.from({ length: 2500 }, (_, index) => markAt(10 * (index + 1)));
    const winners = await winnersOf((racer) => jobs.saveProgress(id, 0, countsAt(30_000 + racer), marks));
    expect(winners.length).toBe(1);
    expect(await jobs.find(id)).toMatchObject({ indexed: 30_000 + winners[0], line: 7, rows: 5, errors: 1 });
    expect(await jobs.lastMarkUpTo(id, 24_999)).toEqual(markAt(24_990));
    expect(await jobs.lastMarkUpTo(id, 9)).toBeUndefined();
  });

  test('the first layout stays', async () => {
    const { jobs, id } = await start();
    await Promise.all(RACERS.map((racer) => jobs.pinLayout(id, { dataStart: { offset: 10 + racer, line: 2 } })));
    const { layout, indexed } = await jobs.find(id);
    await jobs.pinLayout(id, { dataStart: { offset: 99, line: 9 } });
    expect(await jobs.find(id)).toMatchObject({ layout, indexed: layout.dataStart.offset });
    expect(indexed).toBe(layout.dataStart.offset);
  });

  test('an idempotency key goes to one job', async () => {
    const { jobs, create } = await start();
    const ids = await Promise.all(RACERS.map(() => create()));
    const winners = await winnersOf((racer) => jobs.update(ids[racer], { idempotencyKey: 'é' }).catch(() => false));
    expect([(await jobs.findByKey('é')).id]).toEqual(winners.map((racer) => ids[racer]));
  });

  test('of consumers that expect the same offset, one moves the checkpoint', async () => {
    const { checkpoints, id } = await start();
    const move = (offset: number, expected?: number) =>
      checkpoints.set(id, { consumer: 'c', offset, updatedAt: 1 }, expected);
    const [first, ...others] = await winnersOf((racer) => move(10 + racer, 0));
    expect(others).toEqual([]);
    const winners = await winnersOf((racer) => move(2 ** 40 + racer, 10 + first));
    expect([(await checkpoints.find(id, 'c')).offset]).toEqual(winners.map((racer) => 2 ** 40 + racer));
    expect([await move(5), await move(2 ** 41)]).toEqual([false, true]);
  });

  test('checkpoints are listed in one order, whatever the locale', async () => {
    const { checkpoints, id } = await start();
    for (const consumer of ['é', 'a', 'z', 'B']) await checkpoints.set(id, { consumer, offset: 1, updatedAt: 1 }, 0);
    expect((await checkpoints.all(id)).map(({ consumer }) => consumer)).toEqual(['B', 'a', 'z', 'é']);
  });

  test('each kind of job expires by its own time, and is counted', async () => {
    const { jobs, create, id: uploading } = await start();
    const uploaded = await create({ uploadLength: 0 });
    const unacknowledged = await create({ isAcknowledged: 0 });
    const [never, soon] = [{ unacknowledged: 0, uploading: 0, uploaded: 0 }, Date.now() + 1000];
    expect(await jobs.expiredIds({ ...never, uploaded: soon })).toEqual([uploaded]);
    expect(await jobs.expiredIds({ ...never, unacknowledged: soon })).toEqual([unacknowledged]);
    expect((await jobs.expiredIds({ ...never, uploading: soon })).sort()).toEqual([uploading, unacknowledged]);
    await jobs.update(uploaded, { outcome: 'ready' }, { outcome: null });
    expect((await jobs.unfinishedIds()).sort()).toEqual([uploading, unacknowledged]);
    expect(await jobs.countByState()).toEqual({ uploading: 1, indexing: 0, ready: 1, failed: 0 });
  });

  test('a job is deleted once and wholly, whatever else is being done to it', async () => {
    const { database, jobs, checkpoints, create } = await start();
    for (const _ of RACERS) {
      const id = await create();
      await checkpoints.set(id, { consumer: 'c', offset: 1, updatedAt: 1 }, 0);
      const [, one, , other] = await Promise.all([
        jobs.pinLayout(id, { dataStart: { offset: 0, line: 1 } }),
        jobs.delete(id),
        jobs.append(id, 'uploaded', { start: 0, length: 1, name: 'blob' }),
        jobs.delete(id),
        jobs.saveProgress(id, 0, countsAt(1), [markAt(1)]),
      ]);
      expect(one).toBe(!other);
      expect(await jobs.deleted()).toMatchObject([{ id }]);
      await jobs.forgetDeleted(id);
    }
    for (const table of ['segments', 'marks', 'checkpoints']) {
      expect(await database.selectFrom(table).selectAll().execute(), table).toEqual([]);
    }
  });
});

describe('PostgreSQL', () => {
  async function open(url: string) {
    const database = await openPostgres(new URL(url));
    onTestFinished(() => database.destroy());
    return database;
  }

  test("leaves an application's own tables alone, whatever their names and the URL's search path", async () => {
    const { url, query } = await createDatabase();
    await query(`create table jobs (title text); create table kysely_migration as select '9999-theirs' as name`);
    const database = await open(`${url}?options=${encodeURIComponent('-c search_path=public')}`);
    await new JobStore(database).create({ id: newId(), isAcknowledged: 1, request: REQUEST });
    expect(await query('select count(*)::int from rowmark_store.jobs')).toEqual([{ count: 1 }]);
    expect(await query(`select tablename from pg_tables where schemaname = 'public' order by 1`)).toEqual([
      { tablename: 'jobs' },
      { tablename: 'kysely_migration' },
    ]);
  });

  test('refuses a database that cannot hold all text', async () => {
    const { url, query } = await createDatabase();
    await query(`create database latin template template0 encoding 'LATIN1'`);
    await expect(open(new URL('latin', url).href)).rejects.toThrow('has the encoding LATIN1');
  });

  test('refuses a newer format', async () => {
    const { url, query } = await createDatabase();
    await open(url);
    await query(`insert into rowmark_store.kysely_migration values ('0099-later', '')`);
    await expect(open(url)).rejects.toThrow(`has format 99, and this Rowmark reads up to format ${FORMAT_VERSION}`);
  });

  test('a connection that is ended within a transaction fails that alone, and nothing of it stays', async () => {
    const { url, query } = await createDatabase();
    const database = await open(url);
    const interrupted = database.transaction().execute(async (inside) => {
      await inside.insertInto('deletedJobs').values({ id: 'a', deletedAt: 1 }).execute();
      await query(`select pg_terminate_backend(pid, 5000) from pg_stat_activity where state = 'idle in transaction'`);
    });
    await expect(interrupted).rejects.toMatchObject({ code: 'storage_unavailable' });
    expect(await new JobStore(database).deleted()).toEqual([]);
  });

  test('a server that can only read counts as away, until it can write again', async () => {
    const { url, query } = await createDatabase();
    const database = await open(url);
    const alter = `alter database ${new URL(url).pathname.slice(1)}`;
    await query(`${alter} set default_transaction_read_only = on`);
    await expect(checkPostgres(database)).rejects.toMatchObject({ code: 'storage_unavailable' });
    await query(`${alter} reset all`);
    await eventually(() => checkPostgres(database));
  });
});
