// An archive works wherever a file does.

import { randomBytes } from 'node:crypto';
import { createReadStream, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { MiB } from '../../src/base/units.js';
import { Client } from '../../src/client/index.js';
import { inspect } from '../../src/index.js';
import { beginUpload, createJob, getJson, getRows, problemOf } from '../support/jobs.js';
import { createDatabase } from '../support/postgres.js';
import { postParse, readRowStream, runCommand, startService, temporaryFolder } from '../support/service.js';
import { workbookParts } from '../support/workbook.js';
import { zipOf } from '../support/zip.js';

const TABLE = 'id,name\n1,Ada\n2,Grace\n';
const FILES = { 'out/a.csv': TABLE, 'b.csv': 'id,name\n3,Edsger\n' };
const SMALL = zipOf(FILES);
/** Past what the service reads whole, and what the client's `inspect` sends of a plain file. */
const LARGE = zipOf({ ...FILES, 'photo.jpg': randomBytes(3 * MiB) }, { method: 0 });

const ENTRIES = [{ name: 'out/a.csv', size: TABLE.length }, { name: 'b.csv' }];
const META = { dialect: { entry: 'out/a.csv' }, entries: ENTRIES };
const ROWS = [
  { start: 8, end: 14, line: 2, data: { id: '1', name: 'Ada' } },
  { start: 14, end: 22, line: 3, data: { id: '2', name: 'Grace' } },
];

function saved(file: Buffer) {
  const path = join(temporaryFolder(), 'export.zip');
  writeFileSync(path, file);
  return path;
}

test('parse takes an archive as a body, in a form and behind a proxy', async () => {
  const { url } = await startService();
  for (const file of [SMALL, LARGE]) {
    const form = new FormData();
    form.set('file', new Blob([file]));
    for (const sent of [{ body: file }, { body: form }, { body: file, headers: { via: '1.1 proxy' } }]) {
      const response = await fetch(`${url}/v1/parse?entry=a.csv`, { method: 'POST', ...sent });
      expect(readRowStream(await response.text())).toMatchObject({ meta: META, records: ROWS, summary: { rows: 2 } });
    }
    expect(await problemOf(postParse(url, file))).toMatchObject({ code: 'entry_required', entries: ENTRIES });
  }
  // All of its bytes are valid UTF-8, as the path for small files asks.
  expect((await problemOf(postParse(url, zipOf({})))).detail).toContain('has no files');
});

test('a job stores the entry, whether it came whole or in pieces', async () => {
  const { url } = await startService();
  const upload = await beginUpload(url, LARGE.length, { entry: 'a.csv', filename: 'export.zip' });
  const cuts = [0, 2, 40, LARGE.length - 30, LARGE.length];
  for (const [index, start] of cuts.slice(0, -1).entries()) {
    await upload.send(start, LARGE.subarray(start, cuts[index + 1]));
  }
  await upload.ended();
  for (const jobUrl of [upload.jobUrl, await createJob(url, LARGE, 'entry=a.csv')]) {
    expect(await getJson(jobUrl)).toMatchObject({ ...META, state: 'ready', size: TABLE.length });
    expect(await getRows(jobUrl, 'from=14')).toMatchObject({ meta: META, records: ROWS.slice(1) });
    const source = await fetch(`${jobUrl}/source`);
    expect([source.headers.get('content-disposition'), await source.text()]).toEqual([
      expect.stringMatching(/filename="?a\.csv"?$/),
      TABLE,
    ]);
  }

  const unchosen = await beginUpload(url, SMALL.length);
  await unchosen.send(0, SMALL);
  expect((await unchosen.ended()).failure).toMatchObject({ code: 'entry_required', entries: ENTRIES });
});

test('a job keeps the chosen sheet of a workbook inside an archive', async () => {
  const { url } = await startService();
  const sheets = [
    { name: 'Old', rows: [['id'], [1]] },
    { name: 'New', rows: [['id', 'name'], [], [2, 'Grace\nHopper']] },
  ];
  const file = zipOf({ 'out/book.xlsx': zipOf(workbookParts(sheets)), 'README.md': '' });
  const upload = await beginUpload(url, file.length, { sheet: '2' });
  await upload.send(0, file);
  await upload.ended();
  for (const jobUrl of [upload.jobUrl, await createJob(url, file, 'sheet=2')]) {
    const dialect = { entry: 'out/book.xlsx', sheet: 'New' };
    expect(await getJson(jobUrl)).toMatchObject({ dialect, sheets: [{ name: 'Old' }, { name: 'New' }] });
    expect((await getRows(jobUrl)).records).toMatchObject([{ line: 3, data: { id: '2', name: 'Grace\nHopper' } }]);
    expect((await fetch(`${jobUrl}/source`)).headers.get('content-disposition')).toContain('book.tsv');
  }
});

test('the client inspects a whole archive, and resumes its upload', async () => {
  const { url } = await startService();
  const client = new Client(url);
  const file = await open(saved(LARGE));
  onTestFinished(() => file.close());
  expect(await client.inspect(file, { entry: 'a.csv' })).toMatchObject({ ...META, preview: ROWS });
  const upload = await beginUpload(url, LARGE.length, { entry: 'a.csv' });
  await upload.send(0, LARGE.subarray(0, 1000));
  expect(await client.upload(file, { resume: upload.id })).toMatchObject({ ...META, rows: 2 });
});

test('the library takes an archive as a path, as bytes and as a stream', async () => {
  const path = saved(LARGE);
  for (const input of [path, LARGE, createReadStream(path)]) {
    expect(await inspect(input, { entry: 'a.csv' })).toMatchObject({ ...META, preview: ROWS });
  }
});

test('the command converts an entry from a pipe, even of JSON, and lists the entries', async () => {
  const file = zipOf({ ...FILES, 'c.json': '[{"id":4}]' });
  const [json, table] = await Promise.all([
    runCommand(['convert', '-', '-', '--entry', 'c.json', '--format', 'csv'], file),
    runCommand(['inspect', saved(file), '--entry', 'a.csv', '--table']),
  ]);
  expect(json).toMatchObject({ code: 0, stdout: expect.stringMatching(/^id\r?\n4\r?\n$/) });
  expect(table.stdout).toContain('Entries:\n  out/a.csv\n  b.csv\n  c.json\n');
});

test('each entry of an archive is loaded once, as a file of its own', async () => {
  const { url, query } = await createDatabase();
  await query('create table t (id int, name text)');
  const words = ['load', saved(SMALL), '--target', 'main', '--table', 't', '--entry'];
  for (const entry of ['a.csv', 'b.csv', 'a.csv']) {
    const { code, stderr } = await runCommand([...words, entry], '', { ROWMARK_TARGET_MAIN: url });
    expect(code, stderr).toBe(0);
  }
  expect(await query('select id from t order by id')).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
});
