import { expect, test } from 'vitest';
import { createJob } from '../../support/jobs.js';
import {
  beginLoad,
  closeGate,
  countRows,
  endOf,
  expectEachNoteOnce,
  NOTES_TABLE,
  notesFile,
  SMALL_CHUNK_BYTES,
  startLoading,
} from '../../support/loads.js';
import { eventually } from '../../support/service.js';

const UPSERT = { mode: 'upsert', key: 'id' };
const STAGES = `select tablename from pg_tables where tablename like 'stage%'`;

test.each([SMALL_CHUNK_BYTES, 2 ** 19])('the last row for a key wins, in chunks of %i', async (chunkBytes) => {
  const { load, query } = await startLoading(
    `create table t (id int primary key, note text, kept text); insert into t values (0, 'old', 'mine'), (99, 'old', null)`,
    { chunkBytes },
  );
  const file = notesFile(700, (id) => `${'0'.repeat(id % 2)}${id % 7}`);
  expect(await load(file, UPSERT)).toMatchObject({ state: 'done', rows: 700, rejected: 0 });
  expect(await query('select * from t order by id')).toEqual([
    { id: 0, note: 'é\n700', kept: 'mine' },
    ...[1, 2, 3, 4, 5, 6].map((id) => ({ id, note: `é\n${693 + id}`, kept: null })),
    { id: 99, note: 'old', kept: null },
  ]);
});

test('when the last row for a key is refused, the one before it stands', async () => {
  const { load, query } = await startLoading('create table t (id int primary key, qty int check (qty > 0))');
  const { errors } = await load('id,qty\n1,5\n1,6\n2,7\n1,0\n2,x\n', UPSERT);
  expect(errors.map(({ line }) => line)).toEqual([5, 6]);
  expect(await query('select qty from t order by id')).toEqual([{ qty: 6 }, { qty: 7 }]);
});

test("a null in a key means what it does to the key's index", async () => {
  const { load, query } = await startLoading(`
    create table apart (a int, b int, note text, unique (a, b));
    create table equal (a int, b int, note text, unique nulls not distinct (a, b))`);
  const notesAfter = async (table, create = false) => {
    const { rejected } = await load('a,b,note\n1,,w\n1,,x\n1,2,y\n1,2,z\n', {
      ...UPSERT,
      table,
      create,
      key: ['a', 'b'],
    });
    return [rejected, ...(await query(`select note from ${table} order by note`)).map(({ note }) => note)];
  };
  expect(await notesAfter('apart')).toEqual([0, 'w', 'x', 'z']);
  expect(await notesAfter('equal')).toEqual([0, 'x', 'z']);
  expect(await notesAfter('made', true)).toEqual([2, 'z']);
});

test('upsert needs a unique index, and takes a file that is all key', async () => {
  const { load, query } = await startLoading('create table t (id int)');
  expect((await load('id\n1\n', UPSERT)).failure.message).toContain('Give the table a unique index');
  await query('create unique index on t (id); insert into t values (1)');
  expect(await load('id\n1\n2\n2\n', UPSERT)).toMatchObject({ state: 'done', rows: 3 });
  expect(await countRows(query)).toBe(2);
});

test('under replace readers see the old rows or all the new, and the table keeps what hangs on it', async () => {
  const { url, query } = await startLoading(
    `${NOTES_TABLE}; insert into t values (-1, 'old'); create index by_id on t (id); create view v as table t;
     grant select on t to pg_monitor`,
    { chunkBytes: SMALL_CHUNK_BYTES },
  );
  const job = await createJob(url, notesFile(500));
  const gate = await closeGate(query, 400);
  const load = await beginLoad(job, { mode: 'replace' });
  await gate.reached();
  expect(await query('table v')).toEqual([{ id: -1, note: 'old' }]);

  // A snapshot from before the swap, which has not touched the table yet.
  await query('begin isolation level repeatable read; select 1');
  await gate.open();
  expect(await endOf(load)).toMatchObject({ state: 'done', rows: 500 });
  expect(await query('table v')).toEqual([{ id: -1, note: 'old' }]);
  await query('commit');

  await expectEachNoteOnce(query, 500);
  expect(await countRows(query, 'v')).toBe(500);
  const kept = `select has_table_privilege('pg_monitor', 't', 'select') as granted, to_regclass('by_id') as index`;
  expect(await query(kept)).toEqual([{ granted: true, index: 'by_id' }]);
  expect(await query(STAGES)).toEqual([]);
});

test('a replace that fails leaves the old rows, and no stage', async () => {
  const { load, query } = await startLoading('create table t (id int primary key); insert into t values (7)');
  for (const file of ['id\n1\nx\n', 'id\n1\n1\n']) {
    const failure = { code: 'too_many_errors', line: 3 };
    expect(await load(file, { mode: 'replace', maxErrors: 0 })).toMatchObject({ state: 'failed', failure });
  }
  expect(await query('table t')).toEqual([{ id: 7 }]);
  await eventually(async () => expect(await query(STAGES)).toEqual([]));
});

test("replace never deletes another table's rows, and takes a table that refers to itself", async () => {
  const { load, query } = await startLoading(`
    create table t (id int primary key, boss int references t); insert into t values (7, 7);
    create table child (id int references t on delete cascade); insert into child values (7)`);
  const file = 'id,boss\n1,2\n2,\n';
  expect((await load(file, { mode: 'replace' })).failure.message).toContain('a foreign key of "child" refers to them');
  expect(await countRows(query, 'child')).toBe(1);
  await query('drop table child');
  expect(await load(file, { mode: 'replace' })).toMatchObject({ state: 'done', rows: 2, rejected: 0 });
});

test('a partitioned table rejects the rows that have no partition', async () => {
  const { load, query } = await startLoading(`
    create table t (id int primary key) partition by range (id); create table low partition of t for values from (0) to (10)`);
  for (const order of [{}, UPSERT, { mode: 'replace' }]) {
    expect(await load('id\n1\n11\n2\n', order)).toMatchObject({ state: 'done', rows: 2, errors: [{ line: 3 }] });
    expect(await countRows(query)).toBe(2);
  }
});
