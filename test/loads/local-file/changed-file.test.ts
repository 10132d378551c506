import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { openInput } from '../../../src/cli/input.js';
import { Engine } from '../../../src/engine/engine.js';
import { newId } from '../../../src/jobs/job.js';
import { readRejects, runLoad } from '../../../src/loads/loader.js';
import { identify } from '../../../src/loads/local-file/identity.js';
import { withLocalFile } from '../../../src/loads/local-file/local-file.js';
import { completeSpec } from '../../../src/loads/spec.js';
import type { Options } from '../../../src/plan/options/options.js';
import { createDatabase } from '../../support/postgres.js';
import { readJsonLines, runCommand, temporaryFolder } from '../../support/service.js';

const engine = new Engine({ workers: 1 });
afterAll(() => engine.close());

/** `load` does what the command does, without the cost of a process. */
async function prepare(table = 'create table t (id integer, v text)') {
  const { url, query } = await createDatabase();
  await query(`${table}; alter table t add n serial`);
  const path = join(temporaryFolder(), 'file.csv');
  const load = async (content: string | Buffer, options: Options = {}, asked = {}) => {
    writeFileSync(path, content);
    const spec = completeSpec({ table: 't', ...asked });
    return withLocalFile(engine, { path, source: await openInput(path), options }, async (file) => {
      const [id, command] = [newId(), await identify(file, spec, false)];
      const quiet = { retrySeconds: 0, onProgress() {}, onRetry() {} };
      const report = await runLoad({ id, url, spec, input: file.input, command, ...quiet });
      let errors = '';
      for await (const page of readRejects(url, id)) errors += page;
      return { ...report, errors: readJsonLines(errors) };
    });
  };
  const stored = async () =>
    (await query(`select concat(id, v) as row from t order by n`)).map(({ row }) => row).join(' ');
  return { url, query, path, load, stored };
}

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

test.each<[string, (string | Buffer)[], Options?]>([
  ['twice', ['id,v\n1,a\n', 'id,v\n1,a\n2,b\n', 'id,v\n1,a\n2,b\n3,c\n']],
  ['after a last line with no line end', ['id,v\n1,a\n2,b', 'id,v\n1,a\n2,b\n3,c'], { blankRows: 'keep' }],
  ['between CR and LF', ['id,v\r\n1,a\r\n2,b\r', 'id,v\r\n1,a\r\n2,b\r\n3,c\r\n'], { blankRows: 'keep' }],
  ['in UTF-16', [utf16('id,v\r\n1,a\r\n2,b'), utf16('id,v\r\n1,a\r\n2,b\r\n3,c')]],
  ['as gzip', [gzipSync('id,v\n1,a\n2,b\n'), gzipSync('id,v\n1,a\n2,b\n3,c\n')]],
  ['from inside a quote', ['id,v\n1,a\n2,b\n3,"c', 'id,v\n1,a\n2,b\n3,"c"\n'], { quote: '"' }],
  ['before its footer', ['id,v\n1,a\n2,b\nsum,2\n', 'id,v\n1,a\n2,b\n3,c\nsum,3\n'], { skipFooter: 1 }],
  ['before a detected footer', ['id,v\n1,a\n2,b\n\n(2 rows)\n', 'id,v\n1,a\n2,b\n3,c\n\n(3 rows)\n']],
  ['past its footer', ['id,v\n1,a\n2,b\n', 'id,v\n1,a\n2,b\n3,c\nsum,3\n'], { skipFooter: 1 }],
])('a file that grows %s has only its new rows appended', async (_, contents, options) => {
  const { load, stored } = await prepare();
  const reports = [];
  for (const content of contents) reports.push(await load(content, options));
  expect(await stored()).toBe('1a 2b 3c');
  expect(reports.at(-1)).toMatchObject({ rows: 3, warnings: expect.arrayContaining([grown]) });
});

const grown = expect.objectContaining({ code: 'file_grown' });

test('the command says that a file has grown, and knows both its sizes afterwards', async () => {
  const { url, path, load, stored } = await prepare();
  await load('id\n1\n2\n');
  writeFileSync(path, 'id\n1\n2\n3\n');
  const { code, stdout, stderr } = await runCommand(['load', path, '--url', url, '--table', 't']);
  expect([code, stderr]).toEqual([0, expect.stringContaining('Only its new rows are appended, from line 4 on')]);
  expect(readJsonLines(stdout)).toMatchObject([{ summary: { rows: 3, skipped: 0, warnings: [grown] } }]);
  await load('id\n1\n2\n');
  await load('id\n1\n2\n3\n');
  expect(await stored()).toBe('1 2 3');
});

test('a grown file goes on under other inferred types, where the table overrules them', async () => {
  const { load, stored } = await prepare();
  await load('id,v\n1,25.04.2022\n', { types: 'infer' });
  await load('id,v\n1,25.04.2022\n2,soon\n', { types: 'infer' });
  expect(await stored()).toBe('125.04.2022 2soon');
});

test('a grown file keeps its rejects, but for a record that was only half written', async () => {
  const { load, stored } = await prepare();
  const first = 'id,v\n1,a\nx,b\n2,b\n3,"c\nd,e,f';
  expect(await load(first, { quote: '"' })).toMatchObject({ rows: 2, rejected: 3 });
  expect(await load(`${first}"\n`, { quote: '"' })).toMatchObject({ rows: 3, rejected: 1, errors: [{ line: 3 }] });
  expect(await stored()).toBe('1a 2b 3c\nd,e,f');
});

test.each<[string, string, string, Options, string]>([
  ['last row has become longer', 'id,v\n1,a\n2,b', 'c\n3,d\n', {}, 'has become longer'],
  ['rows turn out to be inside a quote', 'id,v\n1,"a\n2,b\n', '"\n3,c\n', { quote: '"' }, 'inside a quote'],
  ['spaces turn out to be no padding', 'id, v\n1, a\n', '2,b\n'.repeat(20), {}, 'read differently'],
])('a grown file is refused if its %s', async (_, first, more, options, reason) => {
  const { load, stored } = await prepare();
  await load(first, options);
  const before = await stored();
  await expect(load(first + more, options)).rejects.toThrow(reason);
  expect(await stored()).toBe(before);
});

test('another file at the same path, or a grown one into an emptied table, is loaded whole', async () => {
  const { query, load, stored } = await prepare();
  await load('id,v\n1,a\n2,b\n');
  await load('id,v\n1,a\n2,c\n3,d\n');
  expect(await stored()).toBe('1a 2b 1a 2c 3d');
  await query('truncate t');
  await load('id,v\n1,a\n2,c\n3,d\n4,e\n');
  expect(await stored()).toBe('1a 2c 3d 4e');
});

test.each<[Options, object]>([
  [{}, {}],
  [{ types: 'infer' }, {}],
  [{}, { mode: 'upsert', key: ['id'] }],
])('a load goes on once the line that stopped it is corrected: %o %o', async (options, spec) => {
  const { query, load, stored } = await prepare('create table t (id integer unique, v integer)');
  const loadStrictly = (content: string) => load(content, { ...options, maxErrors: 0 }, spec);
  await expect(loadStrictly('id,v\n1,5\n2,x\n3,y\n')).rejects.toThrow('Line 3');
  await query('update t set v = 0');
  await expect(loadStrictly('id,v\n1,5\n2,6\n3,y\n')).rejects.toThrow('Line 4');
  expect(await loadStrictly('id,v\n1,5\n2,6\n3,7\n')).toMatchObject({ rows: 3, rejected: 0 });
  expect(await stored()).toBe('10 26 37');
});

test('a corrected file goes on from standard input too', async () => {
  const { url, stored } = await prepare();
  const run = (content: string) =>
    runCommand(['load', '-', '--url', url, '--table', 't', '--max-errors', '0'], content);
  expect([(await run('id,v\n1,a\nx,b\n')).code, (await run('id,v\n1,a\n2,b\n')).code]).toEqual([1, 0]);
  expect(await stored()).toBe('1a 2b');
});

test('a large file goes on only if every byte before its last commit is unchanged', async () => {
  const { query, load } = await prepare();
  const rows = Array.from({ length: 2500 }, (_, index) => `${index},${'v'.repeat(1000)}\n`).join('');
  await expect(load(`id,v\n${rows}x,last\n`, { maxErrors: 0 })).rejects.toThrow('Line 2502');
  for (const id of [1500, 2499]) {
    const changed = rows.replace(`\n${id},v`, `\n${id},w`);
    await expect(load(`id,v\n${changed}2500,last\n`)).rejects.toThrow('Its 2500 rows are in the table');
  }
  await load(`id,v\n${rows}2500,last\n`);
  expect(await query('select count(*)::int, count(distinct id)::int as ids from t')).toEqual([
    { count: 2501, ids: 2501 },
  ]);
});

test('a file that was loaded under format 1 is known again, and so is its growth', async () => {
  const { query, path, load } = await prepare();
  await query(
    readFileSync(new URL('../../fixtures/target-format-1.sql', import.meta.url), 'utf8').replace(
      /^\w+ \w+ t .*$/gm,
      '',
    ),
  );
  const content = `id,v\n${`1,${'v'.repeat(1000)}\n`.repeat(2500)}`;
  // As the release with format 1 stored it for this content.
  const fingerprint = '564c5623dcd241d1af0cf19d5acc7e9aa27683b13c6c4c2de16cffbc96333d93';
  await query(`insert into t values (0); insert into rowmark_loads.loads values ('old', 'done', 't', 'append',
    encode(sha256('${JSON.stringify(path)}'), 'hex'), '${fingerprint}', 'a hash', ${content.length}, 2502, 2500, 0)`);
  expect(await load(content)).toMatchObject({ rows: 2500, skipped: 0 });
  expect(await load(`${content}2,new\n`)).toMatchObject({ rows: 2501, warnings: [grown] });
  expect(await query('select id from t order by id')).toEqual([{ id: 0 }, { id: 2 }]);
});

test('a finished file that is appended again under other options is warned of, unless the table was emptied', async () => {
  const { load, query } = await prepare();
  await load('id,v\n1,a\n');
  const again = await load('id,v\n1,a\n2,b\n', { dateOrder: 'dmy' });
  expect(again).toMatchObject({ rows: 2, warnings: [{ code: 'file_loaded_before', count: 1 }] });
  expect((await load('id,v\n3,c\n4,d\n', { dateOrder: 'ymd' })).warnings).toEqual([]);
  await query('truncate t');
  expect((await load('id,v\n1,a\n', { dateOrder: 'mdy' })).warnings).toEqual([]);
});
