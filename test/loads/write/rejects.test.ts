import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isolateRejects } from '../../../src/loads/write/isolate-rejects.js';
import { createJob, getRows, getText } from '../../support/jobs.js';
import { beginLoad, countRows, endOf, notesFile, SMALL_CHUNK_BYTES, startLoading } from '../../support/loads.js';
import { readJsonLines } from '../../support/service.js';

const MODES = [{ mode: 'append' }, { mode: 'upsert', key: 'id' }, { mode: 'replace', allowMostlyRejected: true }];

const STRICT_TABLE = `
  create table parents as select 1 as id; alter table parents add primary key (id);
  create table t (
    id int primary key, code varchar(3) not null unique, qty int check (qty > 0),
    parent int references parents deferrable initially deferred
  );
  create function veto() returns trigger language plpgsql as $$
    begin if new.qty = 13 then raise 'unlucky'; end if; return new; end $$;
  create trigger veto before insert on t for each row execute function veto()`;

describe.each(MODES)('$mode', (order) => {
  test('each kind of refused row is rejected with its place and reason, and the rest go in', async () => {
    const { load, query } = await startLoading(STRICT_TABLE);
    const records = [
      ['1,"a\nb",1,1'],
      ['x,b,1,1', { sqlState: '22P02', message: expect.stringContaining('type integer: "x"'), column: 'id' }],
      ['3,long,1,1', { sqlState: '22001', column: 'code' }],
      ['4,,1,1', { sqlState: '23502', column: 'code' }],
      ['5,e,1,'],
      ['6,e,1,1', { sqlState: '23505', message: expect.stringContaining('(code)=(e)') }],
      ['7,"g\r\n",0,1', { sqlState: '23514' }],
      ['8,h,1,2', { sqlState: '23503' }],
      ['9,i,13,1', { sqlState: 'P0001', message: expect.stringContaining('unlucky') }],
      ['10,\0,1,1', { sqlState: '22021' }],
      ['11,k', { code: 'field_count' }],
      ['12,l,1,1'],
    ];
    let file = 'id,code,qty,parent\r\n';
    const errors = records.flatMap(([raw, error]) => {
      const place = { start: file.length, line: file.split('\n').length };
      file += `${raw}\r\n`;
      return error ? [{ ...place, end: file.length, error: { code: 'refused', raw, ...error } }] : [];
    });
    expect(await load(file, order)).toMatchObject({ state: 'done', rows: 3, rejected: 9, bytes: file.length, errors });
    expect(await query('select id from t order by id')).toEqual([{ id: 1 }, { id: 5 }, { id: 12 }]);
  });

  test('a table that refuses everything fails the load, and no row is blamed', async () => {
    const { load } = await startLoading(`
      create table t (id int primary key, note text);
      create function frozen() returns trigger language plpgsql as $$ begin raise 'closed for the audit'; end $$;
      create trigger frozen before insert on t execute function frozen()`);
    const failure = { code: 'target_refused', message: expect.stringContaining('closed for the audit') };
    expect(await load(notesFile(20), order)).toMatchObject({ state: 'failed', rejected: 0, errors: [], failure });
  });
});

test.each([SMALL_CHUNK_BYTES, 2 ** 19])(
  'thousands of rejects keep their positions, in chunks of %i',
  async (chunkBytes) => {
    const { url, query } = await startLoading('create table t (id int, note text)', { chunkBytes });
    // Lone refusals, a long run of them, and the parser's own bad records in between.
    const idOf = (id) => (id % 97 === 0 || (id > 300 && id <= 900) ? 'x' : id % 2 === 0 ? '1,2' : id);
    const job = await createJob(url, notesFile(4000, idOf), 'fieldCount=2&onError=report&header=true&delimiter=,');
    const { records } = await getRows(job);
    const bad = records
      .filter(({ data }) => !data || data.id === 'x')
      .map(({ start, end, line }) => ({ start, end, line }));
    const load = await beginLoad(job);
    expect(await endOf(load)).toMatchObject({ rows: 4000 - bad.length, rejected: bad.length, errors: bad });
    const good = records.filter(({ data }) => data && data.id !== 'x').map(({ data }) => ({ ...data, id: +data.id }));
    expect(await query('select * from t order by id')).toEqual(good);
    expect(readJsonLines(await getText(`${load}/errors?from=${bad[9].end}&limit=2`))).toMatchObject(bad.slice(10, 12));
  },
);

test('maxErrors stops at the record that is one too many, with all before it loaded', async () => {
  const { load, query } = await startLoading('create table t (id int)');
  const file = 'id\n1\nx\n3\n4,4\n5\ny\n7\n8,8\n9\n';
  for (const [maxErrors, line] of [3, 5, 7, 9].entries()) {
    await query('truncate t');
    const start = file.split('\n', line - 1).join('\n').length + 1;
    const failure = { code: 'too_many_errors', line, start };
    const stopped = await load(file, { maxErrors });
    expect(stopped).toMatchObject({ state: 'failed', rows: maxErrors + 1, rejected: maxErrors, bytes: start, failure });
    expect([stopped.errors.length, await countRows(query)]).toEqual([maxErrors, maxErrors + 1]);
  }
  expect(await load(file, { maxErrors: 4 })).toMatchObject({ state: 'done', rows: 5, rejected: 4 });
});

test('surplus values are never dropped, with or without a schema', async () => {
  const { load } = await startLoading('create table t (id int, note text)');
  const errors = [{ line: 3, error: { code: 'field_count', raw: '2,b,surplus' } }];
  for (const body of [{}, { schema: { fields: [{ name: 'id' }] } }, { select: 'note' }]) {
    const loaded = await load('id,note\n1\n2,b,surplus\n3,c\n', body, 'ragged=allow&header=true&delimiter=,');
    expect(loaded).toMatchObject({ rows: 2, errors });
  }
});

test('a reject of a file in another encoding has its own offsets and text', async () => {
  const { load } = await startLoading('create table t (id int, note text)');
  const { errors } = await load(Buffer.from('\ufeffid,note\n1,😗\né,€\n', 'utf16le'));
  expect(errors).toMatchObject([{ start: 28, end: 36, line: 3, error: { raw: 'é,€' } }]);
});

test('a reject that was read as windows-1252 has that text, and its neighbour in UTF-8 its own', async () => {
  const { load } = await startLoading('create table t (id int, note text)');
  const file = Buffer.concat([Buffer.from('id,note\né,€\n'), Buffer.from('\xe9,\x80\n\xe9\n', 'latin1')]);
  const { errors } = await load(file, {}, 'encoding=utf-8&invalidBytes=windows-1252&header=true&delimiter=,');
  expect(errors.map(({ error }) => error.raw)).toEqual(['é,€', 'é,€', 'é']);
});

test('a missing right, or a sequence that has run out, is no fault of a row', async () => {
  const { url, database, query, load } = await startLoading('create table t (n smallserial, id int)');
  await query(`select setval('t_n_seq', 32766)`);
  expect(await load('id\n1\n2\n3\n')).toMatchObject({ state: 'failed', rejected: 0, failure: { sqlState: '2200H' } });

  const name = new URL(database.url).pathname.slice(1);
  await query('drop schema rowmark_loads cascade; drop table t; create table t (id int)');
  await query(`create role ${name}; alter database ${name} set role = ${name}`);
  const job = await createJob(url, 'id\n1\n');
  expect((await endOf(await beginLoad(job))).failure.message).toContain('create schema rowmark_loads authorization');
  await query(`create schema rowmark_loads authorization ${name}`);
  expect(await endOf(await beginLoad(job))).toMatchObject({ rejected: 0, failure: { sqlState: '42501' } });
  await query(`grant insert on t to ${name}`);
  expect(await endOf(await beginLoad(job))).toMatchObject({ state: 'done', rows: 1 });
});

test('isolating rejects finds exactly the bad rows at a bounded cost, however wrong the hints are', async () => {
  const hints = fc.constantFrom(
    (_from, _to, firstBad) => firstBad,
    (from) => from,
    (_from, to) => to - 1,
    (_from, to) => to + 5,
    () => undefined,
  );
  const rows = fc.array(fc.boolean(), { minLength: 1, maxLength: 300, size: 'max' });
  const property = fc.asyncProperty(rows, hints, async (isBad, hint) => {
    const settled = [];
    const sendings = isBad.map(() => 0);
    let writes = 0;
    const write = async (from, to) => {
      writes++;
      for (let row = from; row < to; row++) sendings[row]++;
      const firstBad = isBad.indexOf(true, from);
      if (firstBad !== -1 && firstBad < to) return { line: hint(from, to, firstBad) };
      settled.push(...isBad.slice(from, to).map((_, index) => [from + index, false]));
    };
    const reject = async (row) => void settled.push([row, true]);
    await isolateRejects({ write, reject, suspect: (_from, { line }) => line }, 0, isBad.length);
    expect(settled).toEqual([...isBad.entries()]);
    expect(writes).toBeLessThan(2 * isBad.length);
    expect(Math.max(...sendings)).toBeLessThanOrEqual(Math.ceil(Math.log2(isBad.length)) + 1);
  });
  await fc.assert(property, { seed: 1 });
});
