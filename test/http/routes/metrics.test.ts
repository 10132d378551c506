import { expect, onTestFinished, test } from 'vitest';
import { openParse } from '../../support/raw-client.js';
import { eventually, postParse, startService } from '../../support/service.js';

const HEADER = 'id,note\n';
const RECORDS = '1,é\n2\n3,c\n';
const FILE = HEADER + RECORDS;

async function scrape(url: string) {
  const response = await fetch(`${url}/metrics`);
  expect([response.status, response.headers.get('content-type')]).toEqual([200, expect.stringMatching(/^text\/plain/)]);
  const samples = (await response.text()).matchAll(/^(?:rowmark_)?(\w.*) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, series, value]) => [series, Number(value)]));
}

const requests = (method, route, status) =>
  `request_duration_seconds_count{method="${method}",route="${route}",status="${status}"}`;

test.each([64, 65_536])(
  'each pass counts its bytes, rows and bad records once, in chunks of %i',
  async (chunkBytes) => {
    const { url } = await startService({ chunkBytes });
    const file = HEADER + RECORDS.repeat(100);
    let passes = 0;
    const expectOneMore = async (response: Promise<Response>) => {
      await (await response).text();
      passes++;
      expect(await scrape(url)).toMatchObject({
        parsed_bytes_total: passes * 100 * Buffer.byteLength(RECORDS),
        rows_total: passes * 200,
        bad_records_total: passes * 100,
      });
    };
    await expectOneMore(postParse(url, file));
    // Its sample is first parsed for its failures alone.
    await expectOneMore(postParse(url, file, 'maxErrors=100'));
    await expectOneMore(postParse(url, file, 'format=csv&onError=skip'));
    const { id } = await (await fetch(`${url}/v1/jobs`, { method: 'POST', body: file })).json();
    await expectOneMore(fetch(`${url}/v1/jobs/${id}?wait=30`));
    await expectOneMore(fetch(`${url}/v1/jobs/${id}/rows`));
  },
);

test('requests are counted by route and status, and no label holds what a client wrote', async () => {
  const { url } = await startService({ token: 'secret' });
  const headers = { authorization: 'Bearer secret' };
  for (const path of ['/v1/jobs/mine1', '/v1/jobs/mine2?wait=0', '/mine3', '/mine4', '/mine%zz']) {
    await (await fetch(url + path, { headers })).text();
  }
  await (await postParse(url, FILE)).text();

  const metrics = await scrape(url);
  expect(metrics).toMatchObject({
    [requests('GET', '/v1/jobs/:id', 404)]: 2,
    [requests('any', 'none', 404)]: 2,
    [requests('POST', '/v1/parse', 401)]: 1,
    'failures_total{code="not_found"}': 4,
    'failures_total{code="bad_request"}': 1,
    'failures_total{code="internal"}': 0,
  });
  expect(Object.keys(metrics).join()).not.toContain('mine');
  expect(metrics.process_resident_memory_bytes).toBeGreaterThan(0);
});

test('a failure after a 200 is counted, with the bytes of its closed connection', async () => {
  const { url } = await startService();
  const file = HEADER + '1,a\n'.repeat(300_000);
  const upload = openParse(url, file.length + 1);
  upload.startReading();
  await upload.send(file);
  upload.socket.end();
  await upload.response();
  const metrics = await eventually(async () => {
    const found = await scrape(url);
    expect(found).toMatchObject({ [requests('POST', '/v1/parse', 200)]: 1, 'failures_total{code="truncated"}': 1 });
    return found;
  });
  expect(metrics.received_bytes_total / upload.socket.bytesWritten).toBeCloseTo(1, 1);
  expect(metrics.sent_bytes_total / upload.socket.bytesRead).toBeCloseTo(1, 1);
});

test('a full service shows its parses, refuses more with Retry-After, and recovers', async () => {
  const { url } = await startService({ maxParses: 1 });
  const stalled = openParse(url, 100);
  await eventually(async () => expect((await scrape(url)).parses).toBe(1));
  const refused = await postParse(url, FILE);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);

  stalled.socket.resetAndDestroy();
  await eventually(async () =>
    expect(await scrape(url)).toMatchObject({ parses: 0, 'failures_total{code="busy"}': 1 }),
  );
  expect((await postParse(url, FILE)).status).toBe(200);
});

test("the pool's depth rises with its tasks, and falls when they end", async () => {
  const { url, engine } = await startService({ chunkBytes: 4096 });
  const parsed = postParse(url, HEADER + '1,a\n'.repeat(50_000)).then((response) => response.text());
  while (engine.pool.depth === 0) await new Promise(setImmediate);
  await parsed;
  expect(await scrape(url)).toMatchObject({ pool_tasks: 0, pool_workers: 2, parse_memory_bytes: 0 });
});

test('jobs are counted by state', async () => {
  const { url, storage } = await startService();
  const store = async (query = '') => (await fetch(`${url}/v1/jobs?${query}`, { method: 'POST', body: FILE })).json();
  const begin = (headers) =>
    fetch(`${url}/v1/uploads`, { method: 'POST', headers: { 'tus-resumable': '1.0.0', ...headers } });
  for (let count = 0; count < 3; count++) await fetch(`${url}/v1/jobs/${(await store()).id}?wait=30`);
  await begin({ 'upload-length': '9' });
  await begin({ 'upload-defer-length': '1' });
  await storage.queue.close();
  await store();
  expect(await scrape(url)).toMatchObject({
    database_up: 1,
    'jobs{state="uploading"}': 2,
    'jobs{state="indexing"}': 1,
    'jobs{state="ready"}': 3,
    'jobs{state="failed"}': 0,
  });
});

test('the metrics still answer while the database hangs or fails', async () => {
  const { url, storage } = await startService();
  const expectAway = async () => {
    const metrics = await scrape(url);
    expect(metrics).toMatchObject({ database_up: 0, rows_total: 0 });
    expect(Object.keys(metrics).join()).not.toContain('jobs{');
  };
  // SQLite has one connection, and every query waits while a transaction holds it.
  const transaction = await storage.database.startTransaction().execute();
  onTestFinished(() => (transaction.isRolledBack ? undefined : transaction.rollback().execute()));
  await expectAway();
  await transaction.rollback().execute();
  expect((await scrape(url)).database_up).toBe(1);

  await storage.database.schema.alterTable('jobs').renameTo('elsewhere').execute();
  await expectAway();
});
