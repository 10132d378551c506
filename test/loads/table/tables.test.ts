import { expect, test } from 'vitest';
import { createJob } from '../../support/jobs.js';
import { beginLoad, countRows, endOf, startLoading } from '../../support/loads.js';

const columnsOf = (table: string) =>
  `select attname as name, format_type(atttypid, null) as type from pg_attribute where attrelid = '${table}'::regclass and attnum > 0 order by attnum`;

test('every value arrives as it was written, and null stays apart from empty text', async () => {
  const { load, query } = await startLoading();
  const values = ['plain', '', null, ' ', 'a,"b"', 'two\r\nlines\rhere', '=1+1', '\\.', 'x\n\\.\ny', '\\N', '😗'];
  const cell = (value) => (value === null ? '' : `"${value.replaceAll('"', '""')}"`);
  const file = `id,text\n${values.map((value, id) => `${id},${cell(value)}\n`).join('')}`;
  const counts = { state: 'done', rows: values.length, rejected: 0, bytes: Buffer.byteLength(file), errors: [] };
  // The job's own output options have no say.
  const options = 'format=csv&outDelimiter=;&outNull=NULL&outEncoding=utf-16le&delimiter=,&escape=double';
  expect(await load(file, { create: true }, options)).toMatchObject(counts);
  expect((await query('select text from t order by id::int')).map(({ text }) => text)).toEqual(values);
});

test.each(['append', 'replace'])('in a table of one column, \\. and a blank row are data: %s', async (mode) => {
  const { load, query } = await startLoading();
  const loaded = await load(
    'a\n\\.\n\n\0\nlast\n',
    { create: true, mode },
    'header=true&blankRows=keep&encoding=utf-8',
  );
  expect(loaded).toMatchObject({ rows: 3, errors: [{ start: 6, end: 8, line: 4 }] });
  expect(await query('select a from t')).toEqual([{ a: '\\.' }, { a: null }, { a: 'last' }]);
});

test("create gives each column its schema's type, and numbers keep their digits", async () => {
  const { load, query } = await startLoading();
  const fields = [
    ['string', '007', 'text', '007'],
    ['integer', '9007199254740993', 'bigint', '9007199254740993'],
    ['number', '0.12345678901234567890', 'numeric', '0.12345678901234567890'],
    ['boolean', 'TRUE', 'boolean', 'true'],
    ['year', '2024', 'integer', '2024'],
    ['date', '03.04.2024', 'date', '2024-04-03', '%d.%m.%Y'],
    ['time', '13:05:00', 'time without time zone', '13:05:00'],
    ['datetime', '2024-04-03T12:00:00+02:00', 'timestamp with time zone', '2024-04-03 10:00:00+00'],
    ['datetime', '03.04.2024 12:00', 'timestamp without time zone', '2024-04-03 12:00:00', '%d.%m.%Y %H:%M'],
  ].map(([type, cell, sqlType, stored, format], index) => ({ name: `c${index}`, type, cell, sqlType, stored, format }));
  const schema = { fields: fields.map(({ name, type, format }) => ({ name, type, format })) };
  const file = `${fields.map(({ name }) => name)}\n${fields.map(({ cell }) => cell)}\n`;
  expect(await load(file, { create: true, schema })).toMatchObject({ state: 'done', rows: 1 });
  expect(await query(columnsOf('t'))).toEqual(fields.map(({ name, sqlType }) => ({ name, type: sqlType })));
  await query(`set timezone = 'UTC'`);
  const [row] = await query(`select ${fields.map(({ name }) => `${name}::text`)} from t`);
  expect(Object.values(row)).toEqual(fields.map(({ stored }) => stored));
});

test('columns match by name in any order or case, and the others get their defaults', async () => {
  const { load, query } = await startLoading(
    `create table t (serial serial, note text, "Note" text, id int, twice int generated always as (2 * id) stored)`,
  );
  expect(await load('ID,Note,note\n4,upper,lower\n')).toMatchObject({ state: 'done' });
  expect(await query('select * from t')).toEqual([{ serial: 1, note: 'lower', Note: 'upper', id: 4, twice: 8 }]);
});

test('a mismatch is named before anything is written', async () => {
  const { load, query } = await startLoading('create table t (id int, name text not null); create view v as table t');
  const { failure } = await load('id,nmae,extra\n1,a,b\n');
  expect(failure).toMatchObject({ code: 'unknown_column', unknown: ['nmae', 'extra'], missing: ['name'] });
  expect(failure.message).toContain(`has no column for the file's "nmae", "extra", and needs "name"`);
  expect((await load('id\n1\n')).failure).toMatchObject({ code: 'missing_column', missing: ['name'] });
  expect((await load('id\n1\n', { table: 'T' })).failure.message).toContain('There is no table "T"');
  expect((await load('id\n1\n', { table: 'v' })).failure.message).toContain('is a view');
  expect((await load('id\n1\n', { table: 'none.t', create: true })).failure.message).toContain('Create the schema');
  const byOtherKey = await load('id\n1\n', { table: 'u', create: true, mode: 'upsert', key: 'ids' });
  expect(byOtherKey.failure.message).toContain('Did you mean "id"?');
  expect(await countRows(query)).toBe(0);
  expect(await query(`select tablename from pg_tables where schemaname in ('public', 'rowmark_loads')`)).toEqual([
    { tablename: 't' },
  ]);
  expect(await load('id,nmae,name\n1,a,b\n', { select: ['id', 'name'] })).toMatchObject({ state: 'done', rows: 1 });
});

test('any name is only a name', async () => {
  const { load, query } = await startLoading('create schema "My Schema"; create table kept (id int)');
  const names = ['"); drop table kept; --', 'select', '$1', 'xmin', 'start_offset', "it's"];
  const file = `${names.map((name) => `"${name.replaceAll('"', '""')}"`)}\n1,2,3,4,5,6\n`;
  const table = 'My Schema.a.b"; drop table kept; --';
  for (const order of [{ create: true, mode: 'upsert', key: names[0] }, { mode: 'replace' }]) {
    expect(await load(file, { table, ...order })).toMatchObject({ state: 'done', rows: 1 });
  }
  const [row] = await query('table "My Schema"."a.b""; drop table kept; --"');
  expect(Object.keys(row)).toEqual(names.with(3, 'xmin_'));
  expect(await countRows(query, 'kept')).toBe(0);
});

test('names that share their first 63 bytes stay distinct, and are found again in any order', async () => {
  const { load, query } = await startLoading();
  const [one, two, lone] = [`${'語'.repeat(21)}一`, `${'語'.repeat(21)}二`, `a${'é'.repeat(40)}`];
  await load(`${one},${two},${lone}\n1,2,3\n`, { create: true });
  await load(`${lone},${two},${one}\n3,2,1\n`);
  await load(`${two}\n2\n`);
  const rows = await query('table t');
  expect(rows.map(Object.values)).toEqual([
    ['1', '2', '3'],
    ['1', '2', '3'],
    [null, '2', null],
  ]);
  expect(Object.keys(rows[0])).toEqual([
    expect.stringMatching(/^語{18}_[\da-f]{8}$/),
    expect.stringMatching(/^語{18}_[\da-f]{8}$/),
    `a${'é'.repeat(31)}`,
  ]);

  for (const table of [one, two]) await load('id\n1\n', { table, create: true });
  expect(await query(`select from pg_tables where tablename like '語%'`)).toHaveLength(2);
});

test('a file without rows loads none, and one without even a header empties no table', async () => {
  const { load, query } = await startLoading('create table t (id int); insert into t values (1)');
  expect(await load('')).toMatchObject({ state: 'done', rows: 0, errors: [] });
  expect(await load('', { mode: 'replace' })).toMatchObject({ state: 'failed', failure: { code: 'missing_column' } });
  expect(await load('id\n')).toMatchObject({ state: 'done', rows: 0, bytes: 3 });
  expect(await countRows(query)).toBe(1);
  expect(await load('id\n', { mode: 'replace', allowEmpty: true })).toMatchObject({ state: 'done', rows: 0 });
  expect(await countRows(query)).toBe(0);
});

test('a target whose bookkeeping is of a newer format is left alone', async () => {
  const { url, query } = await startLoading();
  await query('create schema rowmark_loads; create table rowmark_loads.format as select 3 as version');
  const { failure } = await endOf(await beginLoad(await createJob(url, 'id\n1\n'), { create: true }));
  expect(failure.message).toContain('has format 3, and this Rowmark knows formats 1 and 2');
  expect(await query(`select to_regclass('t')`)).toEqual([{ to_regclass: null }]);
});
