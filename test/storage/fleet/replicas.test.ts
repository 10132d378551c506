import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { FORMAT_VERSION } from '../../../src/storage/sql/database.js';
import { startFleet } from '../../support/fleet.js';
import { messyFile } from '../../support/importer.js';
import {
  beginUpload,
  createJob,
  getJson,
  getRows,
  idOf,
  problemOf,
  putCheckpoint,
  uploadAt,
} from '../../support/jobs.js';
import { numberedFile, startOfRow } from '../../support/numbered-file.js';
import { seededRandom } from '../../support/seeded-random.js';
import { eventually } from '../../support/service.js';

async function startTwo() {
  const fleet = await startFleet();
  const [one, other] = await Promise.all([fleet.startReplica(), fleet.startReplica()]);
  return { ...fleet, one: one.url, other: other.url };
}

/** A job's upload, put together from the database and the bucket without Rowmark. */
async function storedBytes({ database, bucket }, id: string) {
  const listing = "select name from rowmark_store.segments where job_id = $1 and stream = 'uploaded' order by start";
  const segments = await database.query(listing, [id]);
  return Buffer.concat(await Promise.all(segments.map(({ name }) => bucket.download(`rowmark/${id}/${name}`))));
}

test('replicas that start together migrate once, and all serve', async () => {
  const { database, startReplica } = await startFleet();
  const replicas = await Promise.all([1, 2, 3, 4].map(() => startReplica()));
  expect(await database.query('select name from rowmark_store.kysely_migration')).toHaveLength(FORMAT_VERSION);
  expect(await database.query("select 1 from rowmark_queue.scheduler where queue = 'sweep'")).toHaveLength(1);
  const id = idOf(await createJob(replicas[0].url, 'id,note\n1,a\n'));
  for (const { url } of replicas)
    expect(await getJson(`${url}/v1/jobs/${id}`)).toMatchObject({ state: 'ready', rows: 1 });
});

test('tus pieces of any size go to alternating replicas, and what is acknowledged is in the bucket', async () => {
  const fleet = await startTwo();
  const { bytes, records } = messyFile(seededRandom('pieces'), 10 * MiB);
  const { id } = await beginUpload(fleet.one, bytes.length);
  const uploads = [uploadAt(fleet.other, id), uploadAt(fleet.one, id)];
  let offset = 0;
  for (const [index, size] of [1, 0, 2, 70_001, 1, 8 * MiB + 1, 333, Infinity].entries()) {
    const piece = bytes.subarray(offset, offset + size);
    await uploads[index % 2].send(offset, piece);
    offset += piece.length;
    expect(await uploads[(index + 1) % 2].offset()).toBe(offset);
    expect((await storedBytes(fleet, id)).equals(bytes.subarray(0, offset)), `up to ${offset}`).toBe(true);
  }
  expect(await uploads[0].ended()).toMatchObject({ state: 'ready' });
  expect((await getRows(uploads[1].jobUrl)).records).toEqual(records);
});

test('a gzip upload is unpacked, and only the unpacked file stays in the bucket', async () => {
  const { one, other, bucket } = await startTwo();
  const { bytes, records } = messyFile(seededRandom('gzip'), 2 * MiB);
  const packed = gzipSync(bytes);
  const upload = await beginUpload(one, packed.length);
  await upload.send(0, packed.subarray(0, 1));
  await uploadAt(other, upload.id).send(1, packed.subarray(1));
  await upload.ended();
  expect((await getRows(upload.jobUrl)).records).toEqual(records);
  expect((await bucket.objects()).reduce((sum, { size }) => sum + size, 0)).toBe(bytes.length);
});

test('of two replicas that get the same piece, key or checkpoint move, one takes it', async () => {
  const { one, other, bucket } = await startTwo();
  const statusesOf = async (send: (url: string) => Promise<Response>) =>
    (await Promise.all([one, other].map(send))).map(({ status }) => status).sort();
  const file = numberedFile(100);

  const { id, ended } = await beginUpload(one, file.length);
  expect(await statusesOf((url) => uploadAt(url, id).patch(0, file))).toEqual([204, 409]);
  expect(await ended()).toMatchObject({ state: 'ready', rows: 100 });

  const move = { offset: startOfRow(5), expected: 0 };
  expect(await statusesOf((url) => putCheckpoint(`${url}/v1/jobs/${id}`, 'c', move))).toEqual([200, 409]);

  const post = { method: 'POST', body: file, headers: { 'idempotency-key': 'k' } };
  const twins = await Promise.all([one, other].map(async (url) => (await fetch(`${url}/v1/jobs`, post)).json()));
  expect(twins[1].id).toBe(twins[0].id);
  expect((await getJson(`${other}/v1/jobs`)).jobs).toMatchObject([{ id: twins[0].id }, { id }]);
  await eventually(async () => expect(await bucket.objects()).toHaveLength(2));
});

test('progress events come from a replica that gets none of the upload', async () => {
  const { one, other } = await startTwo();
  const file = numberedFile(3000);
  const upload = await beginUpload(one, file.length);
  const response = await fetch(`${other}/v1/jobs/${upload.id}/events`);
  const events: object[] = [];
  const following = (async () => {
    let unread = '';
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const frames = (unread + text).split('\n\n');
      unread = frames.pop();
      for (const frame of frames) if (frame.startsWith('data: ')) events.push(JSON.parse(frame.slice('data: '.length)));
    }
  })();

  await upload.send(0, file.subarray(0, 2 * MiB));
  await eventually(() => expect(events.at(-1).rows).toBeGreaterThan(0));
  expect(events.at(-1)).toMatchObject({ state: 'uploading', size: 2 * MiB });
  await upload.send(2 * MiB, file.subarray(2 * MiB));
  await following;
  expect(events.at(-1)).toMatchObject({ state: 'ready', rows: 3000 });
});

test('rows late in a file are read by a range, and a delete at either replica empties the bucket', async () => {
  const { one, other, bucket } = await startTwo();
  const id = idOf(await createJob(one, numberedFile(6000)));
  bucket.requests.length = 0;
  const { records } = await getRows(`${other}/v1/jobs/${id}`, `from=${startOfRow(5999)}`);
  expect(records).toMatchObject([{ start: startOfRow(5999), line: 6001 }]);
  const sizes = new Map((await bucket.objects()).map(({ key, size }) => [`/${bucket.name}/${key}`, size]));
  const reads = bucket.requests.filter(({ url }) => url.includes('GetObject'));
  const asked = reads.map(({ url, range }) => sizes.get(url.split('?')[0]) - Number(range.match(/\d+/)));
  expect(asked.reduce((sum, bytes) => sum + bytes)).toBeLessThan(2 * MiB);

  expect((await fetch(`${other}/v1/jobs/${id}`, { method: 'DELETE' })).status).toBe(204);
  expect(await problemOf(fetch(`${one}/v1/jobs/${id}`))).toMatchObject({ status: 404 });
  expect(await bucket.objects()).toEqual([]);
});
