import { openAsBlob, truncateSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { GiB, KiB } from '../../src/base/units.js';
import { Client } from '../../src/client/index.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { expectNumberedRows, numberedFile } from '../support/numbered-file.js';
import { startServeCommand, startService, temporaryFolder } from '../support/service.js';

const ROWS = 2000;
const FILE = numberedFile(ROWS);

async function expectStored(client: Client, { id, state }) {
  expect([state, (await buffer(await client.downloadSource(id))).equals(FILE)]).toEqual(['ready', true]);
}

/** Stops an upload after its first piece, and gives its id. */
async function abandonUpload(url: string, file: Buffer) {
  const stop = new AbortController();
  const onProgress = ({ id, sent }) => sent > 0 && stop.abort(id);
  return new Client(url).upload(file, { signal: stop.signal, onProgress }).catch((id) => id);
}

test('an upload survives every way of losing a piece, and its progress only grows', async () => {
  const { url } = await startService();
  const faults = [{ cutRequestAt: 100_001 }, { cutAnswerAt: 0 }, { refuse: 503 }, { hang: true }, { cutRequestAt: 1 }];
  const proxy = await startFaultyProxy(url, ({ method }) => method === 'PATCH' && faults.shift());
  const [sent, retried] = [[], []];
  const job = await new Client(proxy.url, { idleSeconds: 2 }).upload(FILE, {
    onProgress: (progress) => sent.push(progress.sent),
    onRetry: ({ code }) => retried.push(code),
  });
  await expectStored(new Client(url), job);
  expect(retried.filter((code) => code === 'connection_failed').length).toBeGreaterThanOrEqual(5);
  expect(sent).toEqual([...new Set([0, ...sent, FILE.length])].sort((one, other) => one - other));
});

test('an upload and a consumer both go on after the service is killed and started again', async () => {
  const variables = { ROWMARK_DATA_DIR: temporaryFolder() };
  let service = await startServeCommand([], variables);
  const { url } = service;
  const client = new Client(url);
  let restarted: Promise<void>;
  let consumed: Promise<void>;
  const rows = [];
  const job = await client.upload(FILE, {
    async onProgress({ id, sent }) {
      consumed ??= client.consume(id, 'all', (page) => rows.push(...page));
      if (sent === 0 || restarted) return;
      service.child.kill('SIGKILL');
      await service.exited;
      restarted = startServeCommand([], { ...variables, ROWMARK_PORT: new URL(url).port }).then((started) => {
        service = started;
      });
    },
  });
  await Promise.all([restarted, consumed]);
  await expectStored(client, job);
  expectNumberedRows(rows, ROWS);
});

test.each([
  ['a plain', FILE],
  ['a gzip', gzipSync(FILE, { level: 0 })],
])('another client goes on with %s upload, and sends only the rest', async (_, file) => {
  const { url } = await startService();
  const resume = await abandonUpload(url, file);
  const proxy = await startFaultyProxy(url, () => false);
  const client = new Client(proxy.url);
  await expectStored(client, await client.upload(file, { resume }));
  await expectStored(client, await client.upload(file, { resume }));
  expect(proxy.requests.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(file.length - 256 * KiB);
});

test('an upload does not go on with another file', async () => {
  const { url } = await startService();
  const client = new Client(url);
  const resume = await abandonUpload(url, FILE);
  const changedAt = (offset: number) => Buffer.from(FILE).fill('x', offset, offset + 1);
  for (const other of [FILE.subarray(0, -1), changedAt(0), changedAt(256 * KiB - 1)]) {
    await expect(client.upload(other, { resume })).rejects.toMatchObject({ code: 'wrong_file' });
  }
  await expectStored(client, await client.upload(FILE, { resume }));
  await expect(client.upload(numberedFile(ROWS + 1), { resume })).rejects.toMatchObject({ code: 'wrong_file' });
});

test("pieces shrink to fit a proxy's limit", async () => {
  const { url } = await startService();
  const proxy = await startFaultyProxy(url, ({ headers }) => headers['content-length'] > 200 * KiB && { refuse: 413 });
  await expectStored(new Client(url), await new Client(proxy.url).upload(FILE));
});

test('an upload gives up once it has made no progress for retrySeconds', async () => {
  const proxy = await startFaultyProxy(
    (await startService()).url,
    ({ method }) => method === 'PATCH' && { refuse: 502 },
  );
  const upload = new Client(proxy.url, { retrySeconds: 0.3 }).upload(FILE);
  await expect(upload).rejects.toMatchObject({ code: 'connection_failed', status: 502 });
});

test('an empty file is a job, and a file that fails its job is thrown with the id', async () => {
  const client = new Client((await startService()).url);
  expect(await client.upload(new Blob())).toMatchObject({ state: 'ready', rows: 0 });
  const { code, details } = await client.upload(Buffer.from('a,b\n1\n'), { onError: 'fail' }).catch((error) => error);
  expect([code, (await client.getJob(details.id)).state]).toEqual(['field_count', 'failed']);
});

test('a file on disk is sent whole, and if it shrinks on the way that is a failure, not a shorter job', async () => {
  const client = new Client((await startService()).url);
  const path = join(temporaryFolder(), 'rows.csv');
  for (const openFile of [open, openAsBlob]) {
    writeFileSync(path, FILE);
    const file = await openFile(path);
    onTestFinished(() => file.close?.());
    await expectStored(client, await client.upload(file));
    const upload = client.upload(file, { onProgress: () => truncateSync(path, 300 * KiB) });
    await expect(upload).rejects.toMatchObject({ code: 'unreadable_file' });
  }
});

test('a Blob that hides part of its file is never sent as if it were all', async () => {
  const client = new Client((await startService()).url);
  const path = join(temporaryFolder(), 'sparse.csv');
  writeFileSync(path, FILE);
  truncateSync(path, 4 * GiB + 100);
  const blob = await openAsBlob(path);
  // A Node that gives the right size needs no guard, and must not meet it.
  if (blob.size > 4 * GiB) return expect((await client.inspect(blob)).preview).toHaveLength(20);
  const failure = { code: 'unreadable_file', message: expect.stringContaining('openAsBlob') };
  for (const file of [blob, new File([blob], 'named.csv')]) {
    for (const call of ['upload', 'parse', 'write', 'inspect'])
      await expect(client[call](file)).rejects.toMatchObject(failure);
  }
});

test('an upload whose first answer is lost leaves one job', async () => {
  const { url } = await startService();
  const faults = [{ cutAnswerAt: 0 }];
  const proxy = await startFaultyProxy(url, ({ method }) => method === 'POST' && faults.shift());
  const job = await new Client(proxy.url).upload(FILE);
  expect(proxy.requests.filter(({ method }) => method === 'POST')).toHaveLength(2);
  expect((await new Client(url).listJobs()).jobs).toEqual([job]);
});

test("an upload waits out an outage of a fleet's storage", async () => {
  const faults = [{ refuse: 503, code: 'storage_unavailable' }];
  const proxy = await startFaultyProxy(
    (await startService()).url,
    ({ method }) => method === 'PATCH' && faults.shift(),
  );
  const retried = [];
  const job = await new Client(proxy.url).upload(Buffer.from('id,note\n1,a\n'), {
    onRetry: ({ code }) => retried.push(code),
  });
  expect(job).toMatchObject({ state: 'ready', rows: 1 });
  expect(retried).toEqual(['storage_unavailable']);
});
