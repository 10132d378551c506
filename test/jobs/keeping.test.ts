// What stays and what goes: restarts, a full disk, deletion and retention.

import { readdirSync, rmSync, statfsSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MiB } from '../../src/base/units.js';
import {
  beginUpload,
  createJob,
  expectNothingStored,
  getJson,
  getRows,
  idOf,
  problemOf,
  putCheckpoint,
  uploadAt,
} from '../support/jobs.js';
import { expectNumberedRows, numberedFile, startOfRow } from '../support/numbered-file.js';
import { eventually, startService, temporaryFolder } from '../support/service.js';

const SMALL = 'id,note\n1,a\n2,b\n';
const DAY_MS = 86_400_000;

const remove = async (jobUrl) => expect((await fetch(jobUrl, { method: 'DELETE' })).status).toBe(204);

async function restart(service, settings) {
  await service.app.close();
  return startService(settings);
}

test.each([
  ['lower', 8 * MiB, 1024, { rows: 3, errors: 0 }],
  ['higher', 1024, 8 * MiB, { rows: 2, errors: 2 }],
])('a job keeps its record limit when the service comes back with a %s one', async (_, before, after, counts) => {
  const dataDir = temporaryFolder();
  // Under the small limit its quote is a stray one, which costs its first and its last line.
  const file = `id,note\n1,a\n2,"y${'\n'.repeat(3 * MiB)}z"\n3,c\n`;
  const first = await startService({ dataDir, maxRecordBytes: before });
  const begun = await beginUpload(first.url, file.length, { delimiter: ',', quote: '"', header: true, fieldCount: 2 });
  await begun.send(0, file.slice(0, 100));

  const { url } = await restart(first, { dataDir, maxRecordBytes: after });
  const upload = uploadAt(url, begun.id);
  await upload.send(100, file.slice(100));
  expect(await upload.ended()).toMatchObject({ state: 'ready', ...counts });
  expect((await getRows(upload.jobUrl)).summary).toMatchObject(counts);
});

test('indexing that a stop interrupts goes on by itself', async () => {
  const dataDir = temporaryFolder();
  const first = await startService({ dataDir, chunkBytes: 64 });
  const { id } = await (await fetch(`${first.url}/v1/jobs`, { method: 'POST', body: numberedFile(5000) })).json();
  const { url } = await restart(first, { dataDir });
  expect(await getJson(`${url}/v1/jobs/${id}?wait=30`)).toMatchObject({ state: 'ready', rows: 5000 });
  expectNumberedRows((await getRows(`${url}/v1/jobs/${id}`)).records, 5000);
});

test('a full disk gives 507, harms no other job, and lets an upload go on later', async () => {
  const dataDir = temporaryFolder();
  const roomy = await startService({ dataDir });
  const [keptId, doomedId] = [await createJob(roomy.url, numberedFile(10)), await createJob(roomy.url, SMALL)].map(
    idOf,
  );
  const { id, send } = await beginUpload(roomy.url, SMALL.length);
  await send(0, SMALL.slice(0, 10));

  const { blocks, bsize } = statfsSync(dataDir);
  const full = await restart(roomy, { dataDir, minFreeBytes: blocks * bsize });
  const FULL = { status: 507, code: 'disk_full' };
  expect(await problemOf(fetch(`${full.url}/v1/jobs`, { method: 'POST', body: numberedFile(20_000) }))).toMatchObject(
    FULL,
  );
  expect(await problemOf(uploadAt(full.url, id).patch(10, SMALL.slice(10)))).toMatchObject(FULL);
  const keptUrl = `${full.url}/v1/jobs/${keptId}`;
  expectNumberedRows((await getRows(keptUrl)).records, 10);
  expect((await putCheckpoint(keptUrl, 'a', { offset: startOfRow(1) })).status).toBe(200);
  await remove(`${full.url}/v1/jobs/${doomedId}`);
  expect(readdirSync(join(dataDir, 'blobs')).sort()).toEqual([keptId, id]);

  const upload = uploadAt((await restart(full, { dataDir })).url, id);
  await upload.send(await upload.offset(), SMALL.slice(10));
  expect(await upload.ended()).toMatchObject({ state: 'ready', rows: 2 });
});

test('deleting a job that is being read ends the stream in a failure, never a summary', async () => {
  const dataDir = temporaryFolder();
  const service = await startService({ dataDir });
  const jobUrl = await createJob(service.url, numberedFile(40_000));
  await putCheckpoint(jobUrl, 'a', { offset: 0 });
  const readers = await Promise.all([fetch(`${jobUrl}/rows`), fetch(`${jobUrl}/source`)]);
  await remove(jobUrl);
  await expectNothingStored(service, dataDir);
  for (const reader of readers) await expect(reader.arrayBuffer()).rejects.toThrow();
});

test('deleting a job that is being uploaded tells its writer, and leaves nothing', async () => {
  const dataDir = temporaryFolder();
  const service = await startService({ dataDir });
  const upload = await beginUpload(service.url, 100);
  await upload.send(0, SMALL);
  const piece = upload.openPiece(SMALL.length, 4);
  await piece.send('3,');
  await upload.head();
  await remove(upload.jobUrl);
  await piece.send('c\n');
  expect((await piece.response()).status).toBe(404);
  await expectNothingStored(service, dataDir);
});

test.each([
  ['indexed', () => numberedFile(20_000), ({ rows }) => rows > 0],
  ['unpacked', () => Buffer.concat(Array(1000).fill(gzipSync(numberedFile(1000)))), ({ size }) => size > 8 * MiB],
])('deleting a job that is being %s stops that, and leaves nothing', async (_, makeFile, isUnderWay) => {
  const dataDir = temporaryFolder();
  const service = await startService({ dataDir, chunkBytes: 64 });
  const file = makeFile();
  const upload = await beginUpload(service.url, file.length);
  await upload.send(0, file);
  await eventually(async () => expect(await getJson(upload.jobUrl)).toSatisfy(isUnderWay));
  await remove(upload.jobUrl);
  await service.storage.queue.close();
  await expectNothingStored(service, dataDir);
});

test('the sweep removes what a crash left: an unanswered job, and the blobs of a deleted one', async () => {
  const dataDir = temporaryFolder();
  const service = await startService({ dataDir });
  const { store } = service.jobs.context;
  const [unanswered, deleted] = [await createJob(service.url, SMALL), await createJob(service.url, SMALL)].map(idOf);
  await store.update(unanswered, { isAcknowledged: 0 });
  await store.delete(deleted);

  await service.jobs.sweep();
  expect(readdirSync(join(dataDir, 'blobs'))).toEqual([unanswered]);
  await service.jobs.sweep(Date.now() + DAY_MS);
  await expectNothingStored(service, dataDir);
  expect(await store.deleted()).toEqual([]);
});

test.each([
  [undefined, 10_000, 200],
  [3, 2.9, 200],
  [3, 3.1, 404],
])('with retainDays=%s, a job of %d days answers %i', async (retainDays, age, status) => {
  const { url, jobs } = await startService({ retainDays });
  const jobUrl = await createJob(url, SMALL);
  await jobs.sweep(Date.now() + age * DAY_MS);
  expect((await fetch(jobUrl)).status).toBe(status);
});

test('stored bytes that have gone missing are a failure, not an empty file', async () => {
  const dataDir = temporaryFolder();
  const jobUrl = await createJob((await startService({ dataDir })).url, SMALL);
  rmSync(join(dataDir, 'blobs', idOf(jobUrl)), { recursive: true });
  for (const path of ['rows', 'source']) {
    expect(await problemOf(fetch(`${jobUrl}/${path}`))).toMatchObject({ status: 500, code: 'storage_unusable' });
  }
});
