// test/fixtures/format-1 is a data folder as format 1 wrote it, with chunks of 64 bytes so that small files have marks.
// Every later version must open it. Never write it again: a new format adds a folder beside it.

import { cpSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { getJson, getText, putCheckpoint } from '../support/jobs.js';
import { readRowStream, startService, temporaryFolder } from '../support/service.js';

const IDS = {
  ready: '1a2979be8ee004520499048f3e717521',
  legacy: '1a2979be9ea00161cddaeae6c4b4bde8',
  unfinished: '1a2979bea16006ca56e5973fa8301cab',
  gzip: '1a2979bea8f000b4872aab84e07df5fe',
  failed: '1a2979beabe00c713929b923503ceb44',
};

/** Soon after the folder was written. By the real clock, its unfinished upload would expire as it is opened. */
const NOW = '2026-12-22T00:00:00Z';

const NOTES =
  'id,note\r\n1,"two\nlines, and ""quotes"""\r\n2\r\n3,😗 after a bad record\r\n,\r\n4,"never closed\r\n' +
  '5,past the first marks of the index\r\n6,\r\n7,the last one has no line end';

const NOTE_RECORDS = [
  { start: 9, end: 40, line: 2, data: { id: '1', note: 'two\nlines, and "quotes"' } },
  { start: 40, end: 43, line: 4, error: expect.objectContaining({ code: 'field_count', raw: '2' }) },
  { start: 43, end: 70, line: 5, data: { id: '3', note: '😗 after a bad record' } },
  { start: 73, end: 90, line: 7, error: expect.objectContaining({ code: 'bad_quote', raw: '4,"never closed' }) },
  { start: 90, end: 127, line: 8, data: { id: '5', note: 'past the first marks of the index' } },
  { start: 127, end: 131, line: 9, data: { id: '6', note: null } },
  { start: 131, end: 161, line: 10, data: { id: '7', note: 'the last one has no line end' } },
];

async function openFixture() {
  vi.setSystemTime(NOW);
  onTestFinished(() => void vi.useRealTimers());
  const dataDir = temporaryFolder();
  cpSync(new URL('../fixtures/format-1', import.meta.url), dataDir, { recursive: true });
  const { url } = await startService({ dataDir });
  return { url, jobUrl: (name: keyof typeof IDS) => `${url}/v1/jobs/${IDS[name]}` };
}

const recordsAt = async (url: string) => readRowStream(await getText(url)).records;

test('lists the jobs of format 1 in their states', async () => {
  const { url } = await openFixture();
  expect((await getJson(`${url}/v1/jobs`)).jobs).toMatchObject([
    { id: IDS.failed, filename: 'stock.csv', state: 'failed', failure: { code: 'field_count', start: 12, line: 3 } },
    { id: IDS.gzip, filename: 'fruit.tsv.gz', state: 'ready', size: 24, indexed: 24, rows: 2, errors: 0 },
    { id: IDS.unfinished, filename: 'cities.csv', state: 'uploading', upload: { offset: 24, length: 34 } },
    { id: IDS.legacy, filename: 'prices.csv', state: 'ready', dialect: { encoding: 'windows-1252', delimiter: ';' } },
    {
      id: IDS.ready,
      filename: 'notes.csv',
      state: 'ready',
      size: 161,
      indexed: 161,
      rows: 5,
      errors: 2,
      warnings: [{ code: 'blank_rows', count: 1, start: 70 }],
      createdAt: '2026-12-21T07:58:27.054Z',
    },
  ]);
});

test('reads a ready job from each of its records', async () => {
  const job = (await openFixture()).jobUrl('ready');
  expect(await getText(`${job}/source`)).toBe(NOTES);
  expect(await recordsAt(`${job}/errors`)).toEqual([NOTE_RECORDS[1], NOTE_RECORDS[3]]);
  for (const [index, { start }] of NOTE_RECORDS.entries()) {
    expect(await recordsAt(`${job}/rows?from=${start}`)).toEqual(NOTE_RECORDS.slice(index));
  }
});

test('a consumer goes on from its checkpoint', async () => {
  const job = (await openFixture()).jobUrl('ready');
  expect((await getJson(`${job}/checkpoints`)).checkpoints).toEqual([
    { consumer: 'billing', offset: 90, updatedAt: '2026-12-21T07:58:28.809Z' },
  ]);
  expect(await recordsAt(`${job}/rows?consumer=billing`)).toEqual(NOTE_RECORDS.slice(4));
  expect((await putCheckpoint(job, 'billing', { offset: 127, expected: 90 })).status).toBe(200);
  expect(await recordsAt(`${job}/rows?consumer=billing`)).toEqual(NOTE_RECORDS.slice(5));
});

test('an Idempotency-Key still names its job', async () => {
  const { url } = await openFixture();
  const request = { method: 'POST', headers: { 'idempotency-key': 'notes-1' }, body: NOTES };
  const response = await fetch(`${url}/v1/jobs?filename=notes.csv&quote=%22`, request);
  expect(await response.json()).toMatchObject({ id: IDS.ready, state: 'ready' });
});

test('reads a legacy encoding, a gzip upload, and a failed job up to its failure', async () => {
  const { jobUrl } = await openFixture();
  expect(await recordsAt(`${jobUrl('legacy')}/rows`)).toEqual([
    { start: 11, end: 20, line: 2, data: { name: 'Café', price: '3 €' } },
    { start: 20, end: 29, line: 3, data: { name: 'Köln', price: '4 €' } },
  ]);
  expect(await recordsAt(`${jobUrl('gzip')}/rows`)).toEqual([
    { start: 9, end: 17, line: 2, data: { id: '1', fruit: 'apple' } },
    { start: 17, end: 24, line: 3, data: { id: '2', fruit: 'pear' } },
  ]);
  expect(await recordsAt(`${jobUrl('failed')}/rows`)).toEqual([
    { start: 7, end: 12, line: 2, data: { id: '1', qty: '10' } },
  ]);
});

test('finishes an upload that stopped inside a character', async () => {
  const { url, jobUrl } = await openFixture();
  const uploadUrl = `${url}/v1/uploads/${IDS.unfinished}`;
  const tus = { 'tus-resumable': '1.0.0' };
  expect((await fetch(uploadUrl, { method: 'HEAD', headers: tus })).headers.get('upload-offset')).toBe('24');

  const body = Buffer.from('id,city\n1,Oslo\n2,"Bogotá"\n3,Lima\n').subarray(24);
  const headers = { ...tus, 'content-type': 'application/offset+octet-stream', 'upload-offset': '24' };
  expect((await fetch(uploadUrl, { method: 'PATCH', headers, body })).status).toBe(204);
  expect(await getJson(`${jobUrl('unfinished')}?wait=30`)).toMatchObject({ state: 'ready', size: 34 });
  expect(await recordsAt(`${jobUrl('unfinished')}/rows`)).toEqual([
    { start: 8, end: 15, line: 2, data: { id: '1', city: 'Oslo' } },
    { start: 15, end: 27, line: 3, data: { id: '2', city: 'Bogotá' } },
    { start: 27, end: 34, line: 4, data: { id: '3', city: 'Lima' } },
  ]);
});
