import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { Upload } from 'tus-js-client';
import { expect, onTestFinished, test } from 'vitest';
import {
  beginUpload,
  getJson,
  getRows,
  getText,
  idOf,
  metadataOf,
  PIECE,
  problemOf,
  TUS,
  uploadAt,
} from '../../support/jobs.js';
import { expectNumberedRows, numberedFile } from '../../support/numbered-file.js';
import { eventually, startService } from '../../support/service.js';

const SMALL = 'id,note\n1,a\n2,b\n';
const DAY_MS = 86_400_000;

/** Uploads with the real client, and gives the job's id. */
function sendByClient(url, file, options = {}) {
  return new Promise((resolve, reject) => {
    const upload = new Upload(file, {
      endpoint: `${url}/v1/uploads`,
      retryDelays: [10, 50, 200, 1000],
      onSuccess: () => resolve(idOf(upload.url)),
      onError: reject,
      ...options,
    });
    upload.start();
  });
}

/** A way to the service that breaks each connection once it has carried `bytes` to it. */
async function startUnreliableLink(url, bytes) {
  const link = { url: '', cuts: 0, carried: 0 };
  const server = createServer((client) => {
    const service = connect(Number(new URL(url).port), '127.0.0.1');
    let room = bytes;
    client.on('data', (piece) => {
      service.write(piece.subarray(0, room));
      link.carried += Math.min(room, piece.length);
      room -= piece.length;
      if (room > 0) return;
      link.cuts++;
      client.destroy();
    });
    client.on('error', () => {}).on('close', () => service.end());
    service.on('error', () => client.destroy()).pipe(client);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  link.url = `http://127.0.0.1:${server.address().port}`;
  return link;
}

const create = (url, headers, body?) =>
  fetch(`${url}/v1/uploads`, { method: 'POST', headers: { ...TUS, ...headers }, body });

test('tus-js-client goes on by itself after each cut in mid-request', async () => {
  const { url } = await startService();
  const file = numberedFile(3000);
  const link = await startUnreliableLink(url, 700_001);
  const { jobUrl, ended } = uploadAt(url, await sendByClient(link.url, file));
  expect(link.cuts).toBeGreaterThanOrEqual(4);
  expect(await ended()).toMatchObject({ state: 'ready', size: file.length });
  expectNumberedRows((await getRows(jobUrl)).records, 3000);
});

test.each([
  { chunkSize: 5 },
  { chunkSize: 5, uploadLengthDeferred: true },
  { chunkSize: 5, uploadDataDuringCreation: true },
  { overridePatchMethod: true },
])('tus-js-client uploads with %j', async (options) => {
  const { url } = await startService();
  const { jobUrl, ended } = uploadAt(url, await sendByClient(url, Buffer.from(SMALL), options));
  expect(await ended()).toMatchObject({ state: 'ready', rows: 2 });
  expect(await getText(`${jobUrl}/source`)).toBe(SMALL);
});

test('takes options and the name from metadata, and a list as a JSON array', async () => {
  const { url } = await startService();
  const metadata = { filetype: '', filename: 'größe 😗.csv', header: 'false', column: '["a","b"]', nullValue: '[x]' };
  const { jobUrl, ended, head } = uploadAt(url, await sendByClient(url, Buffer.from('1;[x]\n'), { metadata }));
  expect(await ended()).toMatchObject({ filename: 'größe 😗.csv' });
  expect((await getRows(jobUrl)).records[0].data).toEqual({ a: '1', b: null });
  expect((await head()).headers.get('upload-metadata')).toBe(metadataOf(metadata));
});

test('keeps every byte of a request that is cut', async () => {
  const { url } = await startService();
  const upload = await beginUpload(url, SMALL.length);
  const piece = upload.openPiece(0, SMALL.length);
  piece.socket.end(SMALL.slice(0, 10));
  expect(JSON.parse((await piece.response()).text)).toMatchObject({ code: 'truncated' });
  expect(await upload.offset()).toBe(10);
  await upload.send(10, SMALL.slice(10));
  expect(await upload.ended()).toMatchObject({ state: 'ready', rows: 2 });
});

test('of several writers at one offset, one wins whole and the others are told where to go on', async () => {
  const { url } = await startService();
  const bodies = ['a', 'b', 'c', 'd'].map((letter) => `${letter},${letter}\n`.repeat(1000));
  const upload = await beginUpload(url, 4000);
  const pieces = bodies.map(() => upload.openPiece(0, 4000));
  // All are past the first check of the offset before any sends a byte.
  await upload.head();
  await Promise.all(pieces.map((piece, index) => piece.send(bodies[index])));
  const answers = await Promise.all(pieces.map((piece) => piece.response()));

  expect(answers.map(({ status }) => status).sort()).toEqual([204, 409, 409, 409]);
  expect(JSON.parse(answers.find(({ status }) => status === 409).text)).toMatchObject({
    code: 'offset_mismatch',
    offset: 4000,
  });
  await upload.ended();
  expect(await getText(`${upload.jobUrl}/source`)).toBe(bodies[answers.findIndex(({ status }) => status === 204)]);
});

test('a stalled writer cannot add to an upload that another has ended', async () => {
  const { url } = await startService();
  const upload = await beginUpload(url);
  await upload.send(0, SMALL);
  const late = upload.openPiece(SMALL.length, 4);
  await late.send('');
  await upload.head();
  await upload.send(SMALL.length, '', { 'upload-length': SMALL.length });
  await late.send('3,c\n');
  expect([409, 413]).toContain((await late.response()).status);
  expect(await upload.ended()).toMatchObject({ state: 'ready', size: SMALL.length });
  expect((await getRows(upload.jobUrl)).records).toHaveLength(2);
});

test('a deferred length is set once, and not below the offset', async () => {
  const { url } = await startService({ maxUploadBytes: 100 });
  const upload = await beginUpload(url);
  expect((await upload.head()).headers.get('upload-defer-length')).toBe('1');
  await upload.send(0, SMALL);
  expect(await getJson(upload.jobUrl)).toMatchObject({ state: 'uploading', upload: { offset: 16, length: null } });
  expect((await upload.patch(16, 'x'.repeat(85))).status).toBe(413);
  expect((await upload.patch(16, '', { 'upload-length': 101 })).status).toBe(413);
  expect((await upload.patch(16, '', { 'upload-length': 15 })).status).toBe(400);
  await upload.send(16, '3,', { 'upload-length': 20 });
  expect((await upload.patch(18, 'c\n', { 'upload-length': 21 })).status).toBe(400);
  await upload.send(18, 'c\n');
  expect(await upload.ended()).toMatchObject({ state: 'ready', rows: 3 });
});

test('an empty upload is ready at once', async () => {
  const { url } = await startService();
  expect(await (await beginUpload(url, 0)).ended()).toMatchObject({ state: 'ready', size: 0, rows: 0, columns: [] });
});

test('says what it speaks, and keeps nothing of a creation that it refuses', async () => {
  const { url } = await startService({ maxUploadBytes: 100 });
  expect(Object.fromEntries((await fetch(`${url}/v1/uploads`, { method: 'OPTIONS' })).headers)).toMatchObject({
    'tus-version': '1.0.0',
    'tus-max-size': '100',
    'tus-extension': expect.stringMatching(/creation.*termination.*expiration/),
  });
  for (const [code, headers, body] of [
    ['unsupported_version', { 'upload-length': 1, 'tus-resumable': '0.2.2' }],
    ['bad_request', {}],
    ['invalid_option', { 'upload-length': -1 }],
    ['upload_too_large', { 'upload-length': 101 }],
    ['upload_too_large', { ...PIECE, 'upload-length': 1 }, SMALL],
    ['bad_request', { 'upload-length': 1, 'upload-metadata': 'filename not base64' }],
    ['unknown_option', { 'upload-length': 1, 'upload-metadata': metadataOf({ delimeter: ';' }) }],
    ['invalid_option', { 'upload-length': 1, 'upload-metadata': metadataOf({ limit: 1 }) }],
  ]) {
    expect(await problemOf(create(url, headers, body))).toMatchObject({ code });
  }
  expect((await getJson(`${url}/v1/jobs`)).jobs).toEqual([]);
});

test('refuses a piece at the wrong offset, of the wrong type or past the end, and stays where it was', async () => {
  const { url } = await startService();
  const upload = await beginUpload(url, 8);
  await upload.send(0, 'a,b\n');
  expect(await problemOf(upload.patch(0, 'a,b\n'))).toMatchObject({ status: 409, code: 'offset_mismatch', offset: 4 });
  expect(await problemOf(upload.patch(4, '1,2\n', { 'content-type': 'text/csv' }))).toMatchObject({ status: 415 });
  expect(await problemOf(upload.patch(4, '1,23\n'))).toMatchObject({ status: 413 });
  expect(await upload.offset()).toBe(4);
});

test('tus-js-client terminates an upload', async () => {
  const { url } = await startService();
  const upload = await beginUpload(url, 100);
  await upload.send(0, SMALL);
  await Upload.terminate(upload.uploadUrl);
  for (const request of [upload.head(), upload.patch(16, 'x'), fetch(upload.jobUrl)])
    expect((await request).status).toBe(404);
});

test('an unfinished upload expires seven days after its last byte, and a finished one does not', async () => {
  const { url, jobs } = await startService();
  const [idle, active, finished] = await Promise.all([100, 100, 16].map((length) => beginUpload(url, length)));
  await finished.send(0, SMALL);
  for (const { id } of [idle, active, finished]) {
    await jobs.context.store.update(id, { createdAt: 0, touchedAt: Date.now() - 6 * DAY_MS });
  }
  await active.send(0, SMALL);
  const daysLeft = async ({ head }) => (Date.parse((await head()).headers.get('upload-expires')) - Date.now()) / DAY_MS;
  expect(await daysLeft(idle)).toBeCloseTo(1);
  expect(await daysLeft(active)).toBeCloseTo(7);
  expect((await finished.head()).headers.has('upload-expires')).toBe(false);

  await jobs.sweep(Date.now() + 2 * DAY_MS);
  expect(await Promise.all([idle, active, finished].map(async ({ head }) => (await head()).status))).toEqual([
    404, 200, 200,
  ]);
});

test('gzip is read once it is complete, and only what it holds is kept', async () => {
  const { url, storage } = await startService();
  const file = numberedFile(3000);
  const packed = Buffer.concat([gzipSync(file.subarray(0, 5000)), gzipSync(file.subarray(5000))]);
  const upload = await beginUpload(url, packed.length);
  await upload.send(0, packed.subarray(0, 1));
  await upload.send(1, packed.subarray(1, -1));
  const compressedBlobs = await storage.blobs.names(upload.id);
  expect(await problemOf(fetch(`${upload.jobUrl}/rows`))).toMatchObject({ code: 'not_ready' });
  expect((await fetch(`${upload.jobUrl}/source`, { headers: { range: 'bytes=0-1' } })).status).toBe(409);
  await upload.send(packed.length - 1, packed.subarray(-1));

  expect(await upload.ended()).toMatchObject({ state: 'ready', size: file.length });
  expect(await upload.offset()).toBe(packed.length);
  expectNumberedRows((await getRows(upload.jobUrl)).records, 3000);
  expect((await storage.blobs.names(upload.id)).filter((name) => compressedBlobs.includes(name))).toEqual([]);
});

test.each([
  ['bad_gzip', gzipSync(SMALL).subarray(0, -3), {}],
  ['upload_too_large', gzipSync(numberedFile(100)), {}],
  ['unsupported_format', Buffer.from('%PDF-1.7\n'), {}],
  ['unknown_column', Buffer.from(SMALL), { select: 'missing' }],
])('a finished upload fails with %s, which its rows then give', async (code, file, metadata) => {
  const { url } = await startService({ maxUploadBytes: 50_000 });
  const upload = await beginUpload(url, file.length, metadata);
  await upload.send(0, file);
  expect(await upload.ended()).toMatchObject({ state: 'failed', failure: { code } });
  expect(await problemOf(fetch(`${upload.jobUrl}/rows`))).toMatchObject({ code });
});

test('spares a client the rest of a file that cannot be read', async () => {
  const { url } = await startService();
  const start = Buffer.concat([Buffer.from('%PDF-1.7\n'), numberedFile(1100)]);
  const upload = await beginUpload(url, 10 * start.length);
  await upload.send(0, start);
  await eventually(async () => expect(await getJson(upload.jobUrl)).toMatchObject({ state: 'failed' }));
  expect(await problemOf(upload.patch(start.length, 'more'))).toMatchObject({ status: 415 });
});

test('an Idempotency-Key gives the same upload again, but not for another length, name or option', async () => {
  const { url } = await startService();
  const begin = (query: string, length = 6) => {
    const headers = { ...PIECE, 'upload-length': length, 'idempotency-key': 'import 7' };
    return fetch(`${url}/v1/uploads?${query}`, { method: 'POST', headers, body: 'id\n' });
  };
  const [first] = await Promise.all([begin('filename=a'), begin('filename=a')]);
  const repeat = await begin('filename=a');
  const id = idOf(first.headers.get('location'));
  expect([repeat.status, idOf(repeat.headers.get('location')), repeat.headers.get('upload-offset')]).toEqual([
    201,
    id,
    '3',
  ]);
  for (const other of [begin('filename=a', 7), begin('filename=b'), begin('filename=a&trim=true')]) {
    expect(await problemOf(other)).toMatchObject({ code: 'idempotency_mismatch', id });
  }
  expect((await getJson(`${url}/v1/jobs`)).jobs).toMatchObject([{ id, size: 3 }]);
});
