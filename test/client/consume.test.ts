import { expect, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { beginUpload } from '../support/jobs.js';
import { expectNumberedRows, numberedFile, startOfRow } from '../support/numbered-file.js';
import { eventually, startService } from '../support/service.js';

const ROWS = 50;
const FILE = numberedFile(ROWS);
const WITH_BAD_RECORD = Buffer.from('id,note\n1,a\n2\n3,c\n');

async function openJob(file = FILE) {
  const { url } = await startService();
  const client = new Client(url);
  const { id } = await client.upload(file);
  const rows = [];
  const offsetOf = async (name: string) => (await client.getCheckpoint(id, name)).offset;
  return { url, client, id, rows, keep: (page) => rows.push(...page), offsetOf };
}

test('each row comes once and in order, though every page and every checkpoint is cut once', async () => {
  const { url, id, rows, keep, offsetOf } = await openJob();
  const faults = {
    GET: [
      { cutAnswerAt: 0 },
      {},
      { cutAnswerAt: 5000 },
      {},
      { rewrite: (body) => body.replace(/.*\n$/, '') },
      {},
      { refuse: 504 },
    ],
    PUT: [{ cutAnswerAt: 0 }, {}, { cutRequestAt: 3 }, {}, { cutAnswerAt: 9 }],
  };
  const proxy = await startFaultyProxy(url, ({ method }) => faults[method].shift());
  await new Client(proxy.url).consume(id, 'billing', keep, { limit: 20 });
  expectNumberedRows(rows, ROWS);
  expect([await offsetOf('billing'), faults]).toEqual([FILE.length, { GET: [], PUT: [] }]);
});

test('a page whose handler throws is not checkpointed, and comes again', async () => {
  const { client, id, rows, keep } = await openJob();
  // Even a failure that the client would retry, were it its own.
  const failure = await new Client((await startFaultyProxy('', () => ({ refuse: 503 }))).url)
    .listJobs()
    .catch((error) => error);
  const failOnSecond = (page) => (rows.length > 0 ? Promise.reject(failure) : keep(page));
  await expect(client.consume(id, 'billing', failOnSecond, { limit: 20 })).rejects.toBe(failure);
  await client.consume(id, 'billing', keep);
  await client.consume(id, 'billing', keep);
  expectNumberedRows(rows, ROWS);
});

test('a bad record stops a consumer right before it, unless onBadRecord takes it', async () => {
  const { client, id, rows, keep, offsetOf } = await openJob(WITH_BAD_RECORD);
  for (let run = 0; run < 2; run++) {
    await expect(client.consume(id, 'billing', keep)).rejects.toMatchObject({
      code: 'field_count',
      message: expect.stringMatching(/^Line 3: .*onBadRecord/),
      details: { start: 12, end: 14, raw: '2' },
    });
    expect([rows.length, await offsetOf('billing')]).toEqual([1, 12]);
  }
  await client.consume(id, 'billing', keep, { onBadRecord: (record) => rows.push(record) });
  expect(rows.map(({ line }) => line)).toEqual([2, 3, 4]);
});

test('of two consumers under one name, the one that is overtaken stops', async () => {
  const { client, id, keep, offsetOf } = await openJob();
  const overtaken = client.consume(id, 'billing', () => client.consume(id, 'billing', keep));
  await expect(overtaken).rejects.toMatchObject({ code: 'checkpoint_conflict' });
  expect(await offsetOf('billing')).toBe(FILE.length);
});

test('partitions under one name give each row once, in any order and when run again', async () => {
  const { client, id, rows, keep } = await openJob();
  const partitions = await client.partitionJob(id, 4);
  for (const index of [2, 0, 3, 1, 2, 3])
    await client.consume(id, 'billing', keep, { partition: partitions[index], limit: 5 });
  expectNumberedRows(
    rows.sort((one, other) => one.start - other.start),
    ROWS,
  );
});

test('a consumer keeps pace with an upload, and waits for it longer than retrySeconds', async () => {
  const { url } = await startService();
  const file = numberedFile(1500);
  const { id, send } = await beginUpload(url, file.length);
  const proxy = await startFaultyProxy(url, () => false);
  const rows = [];
  const consumed = new Client(proxy.url, { retrySeconds: 0 }).consume(id, 'billing', (page) => rows.push(...page));
  await eventually(() => expect(proxy.requests.length).toBeGreaterThan(2));
  const cut = startOfRow(1200) + 10;
  await send(0, file.subarray(0, cut));
  await eventually(() => expect(rows).toHaveLength(1200));
  await send(cut, file.subarray(cut));
  await consumed;
  expectNumberedRows(rows, 1500);
});

test('a consumer ends with the failure of its job, or with its deletion', async () => {
  const { url, client, id, rows, keep } = await openJob();
  const failing = await beginUpload(url, WITH_BAD_RECORD.length, { onError: 'fail' });
  await failing.send(0, WITH_BAD_RECORD);
  await expect(client.consume(failing.id, 'billing', keep)).rejects.toMatchObject({ code: 'field_count' });
  expect(rows).toMatchObject([{ line: 2 }]);
  await expect(client.consume(id, 'billing', () => client.deleteJob(id))).rejects.toMatchObject({ code: 'not_found' });
});

test('a signal stops a consumer that waits, and one in its handler once that page is saved', async () => {
  const { url, client, id, keep, offsetOf } = await openJob();
  const stop = new AbortController();
  const { signal } = stop;
  const waiting = client.consume((await beginUpload(url, 1)).id, 'billing', keep, { signal });
  const working = client.consume(id, 'billing', () => stop.abort('enough'), { signal, limit: 20 });
  expect((await Promise.allSettled([waiting, working])).map(({ reason }) => reason)).toEqual(['enough', 'enough']);
  expect(await offsetOf('billing')).toBe(startOfRow(20));
});
