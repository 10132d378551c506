import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { beginUpload, createJob, getJson, getRows, getText, problemOf, putCheckpoint } from '../support/jobs.js';
import { expectNumberedRows, numberedFile, startOfRow } from '../support/numbered-file.js';
import { eventually, postParse, readJsonLines, readRowStream, startService } from '../support/service.js';

test.each([
  ['plain', (file) => file],
  ['gzip', gzipSync],
])("a %s job's rows are the bytes that a parse gives, across segments", async (_, pack) => {
  const { url } = await startService();
  const file = numberedFile(20_000);
  const jobUrl = await createJob(url, pack(file));
  expect(await getJson(jobUrl)).toMatchObject({
    state: 'ready',
    size: file.length,
    indexed: file.length,
    rows: 20_000,
  });
  for (const query of ['', 'limit=3', `from=${startOfRow(8100)}&limit=200`, `from=${file.length}`]) {
    const parsed = await (await postParse(url, file, query)).text();
    expect((await getText(`${jobUrl}/rows?${query}`)) === parsed, query).toBe(true);
  }
});

const MESSY = 'id,note\n1,a\nshort\n2,b\n3,c\n4,d,long\n5,e\n6,"open\n7,g\n';

test('serves rows while the upload runs, and says what is not ready', async () => {
  const { url } = await startService();
  const file = numberedFile(3000);
  const { send, jobUrl, ended } = await beginUpload(url, file.length);
  const NOT_READY = { status: 409, code: 'not_ready', state: 'uploading' };

  await send(0, file.subarray(0, startOfRow(100)));
  expect(await getJson(jobUrl)).toMatchObject({ state: 'uploading', dialect: null, columns: [], indexed: 0 });
  expect((await fetch(`${jobUrl}/rows`)).headers.get('retry-after')).toBe('1');
  for (const path of ['rows', 'errors']) expect(await problemOf(fetch(`${jobUrl}/${path}`))).toMatchObject(NOT_READY);
  expect(await problemOf(putCheckpoint(jobUrl, 'a', { offset: 0 }))).toMatchObject(NOT_READY);

  const [indexed, cut] = [startOfRow(1500), startOfRow(1500) + 10];
  await send(startOfRow(100), file.subarray(startOfRow(100), cut));
  await eventually(async () => expect(await getJson(jobUrl)).toMatchObject({ indexed, rows: 1500, size: cut }));
  const early = await getRows(jobUrl);
  expectNumberedRows(early.records, 1500);
  expect(early.summary).toMatchObject({ next: indexed, done: false });
  expect((await getRows(jobUrl, `from=${indexed}`)).summary).toMatchObject({ rows: 0, next: indexed, done: false });
  expect((await getRows(jobUrl, `to=${startOfRow(2)}`)).summary).toMatchObject({ rows: 2, done: true });
  for (const path of [`rows?from=${startOfRow(1501)}`, 'partitions?count=2']) {
    expect(await problemOf(fetch(`${jobUrl}/${path}`))).toMatchObject({ ...NOT_READY, indexed });
  }
  expect(await problemOf(putCheckpoint(jobUrl, 'a', { offset: startOfRow(1501) }))).toMatchObject(NOT_READY);

  // A part with no summary would pass for the whole.
  expect(await problemOf(fetch(`${jobUrl}/rows?bare=true`))).toMatchObject(NOT_READY);
  expect(readJsonLines(await getText(`${jobUrl}/rows?bare=true&to=${indexed}`))).toHaveLength(1500);

  await send(cut, file.subarray(cut));
  await ended();
  expectNumberedRows([...early.records, ...(await getRows(jobUrl, `from=${indexed}`)).records], 3000);
});

test("takes the upload's options as defaults, and refuses those that would move a boundary", async () => {
  const { url } = await startService();
  const jobUrl = await createJob(url, 'a;b\n1;2\n', 'select=b&shape=array');
  expect((await getRows(jobUrl)).records[0].data).toEqual(['2']);
  expect((await getRows(jobUrl, 'select=a&shape=object')).records[0].data).toEqual({ a: '1' });
  for (const [option, value] of Object.entries({ delimiter: ',', skipFooter: 1, base: 4 })) {
    expect(await problemOf(fetch(`${jobUrl}/rows?${option}=${value}`))).toMatchObject({ status: 400, option });
  }
});

test('pages through the bad records alone, and limit counts only them', async () => {
  const { url } = await startService();
  const jobUrl = await createJob(url, MESSY, 'header=true&fieldCount=2&onError=skip&bare=true');
  const first = readRowStream(await getText(`${jobUrl}/errors?limit=2`));
  expect(first.records.map(({ line, error }) => [line, error.raw])).toEqual([
    [3, 'short'],
    [6, '4,d,long'],
  ]);
  expect(first.summary).toMatchObject({ errors: 2, done: false });
  const second = readRowStream(await getText(`${jobUrl}/errors?limit=2&from=${first.summary.next}`));
  expect(second.records).toMatchObject([{ line: 8, error: { code: 'bad_quote' } }]);
  expect(second.summary).toMatchObject({ errors: 1, next: MESSY.length, done: true });
  expect(await problemOf(fetch(`${jobUrl}/errors?bare=true`))).toMatchObject({ status: 400, option: 'bare' });
});

test.each([
  ['field_count', 422, 'onError=fail', 'short\n'],
  ['too_many_errors', 422, 'maxErrors=0', 'short\n'],
  ['record_too_large', 413, '', `1,${'x'.repeat(5000)}\n`],
])('a job that fails late with %s serves the rows before that, then the failure', async (code, status, query, bad) => {
  const { url } = await startService({ maxRecordBytes: 4096 });
  const jobUrl = await createJob(url, `${numberedFile(1200)}${bad}1,a\n`, query);
  const indexed = startOfRow(1200);
  expect(await getJson(jobUrl)).toMatchObject({ state: 'failed', indexed, rows: 1200, failure: { code } });

  const { records, summary } = await getRows(jobUrl);
  expectNumberedRows(records, 1200);
  expect(summary).toMatchObject({ next: indexed, done: false });
  expect((await putCheckpoint(jobUrl, 'a', { offset: indexed })).status).toBe(200);
  for (const path of ['rows?consumer=a', 'rows?bare=true', 'partitions?count=1']) {
    expect(await problemOf(fetch(`${jobUrl}/${path}`))).toMatchObject({ status, code, state: 'failed', indexed });
  }
});

test('partitions are even, and need a count', async () => {
  const { url } = await startService();
  const jobUrl = await createJob(url, numberedFile(3000));
  expect((await getJson(`${jobUrl}/partitions?count=3`)).partitions).toEqual([
    { from: 0, to: startOfRow(1000) },
    { from: startOfRow(1000), to: startOfRow(2000) },
    { from: startOfRow(2000), to: startOfRow(3000) },
  ]);
  for (const query of ['', 'count=0', 'count=10001']) {
    expect(await problemOf(fetch(`${jobUrl}/partitions?${query}`))).toMatchObject({ status: 400, option: 'count' });
  }
});
