import { randomBytes } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { checked, engineWith, sourceOf } from '../../support/engine.js';
import { readArrow, readNpy } from '../../support/formats.js';
import { held, temporaryFileSizes } from '../../support/held.js';
import { openParse } from '../../support/raw-client.js';
import { eventually, postParse, startService } from '../../support/service.js';

const ROWS = 24 * 1024;

/** 24 MiB that gzip cannot shrink to what a socket's buffers hold. */
const NOISE = Buffer.from(
  `id,text\n${Array.from({ length: ROWS }, (_, id) => `${id},${randomBytes(768).toString('base64')}\n`).join('')}`,
);

/** 24 MiB, and four times that as npy. */
const MATRIX = Buffer.alloc(24 * MiB, `${'1,'.repeat(511)}2\n`);

test.each([
  ['format=json', NOISE, (bytes) => JSON.parse(bytes).summary.rows],
  ['format=arrow', NOISE, (bytes) => readArrow(bytes).rows.length],
  ['format=json&compress=gzip', NOISE, (bytes) => JSON.parse(gunzipSync(bytes)).summary.rows],
  // The limit lets the answer start while the upload still runs.
  [`format=npy&dtype=uint16&limit=${ROWS}`, Buffer.concat([MATRIX, MATRIX]), (bytes) => readNpy(bytes).shape[0]],
])('a client that sends everything before it reads gets all of %s', async (query, file, countRows) => {
  const { url } = await startService();
  const client = openParse(url, file.length, query);
  await client.send(file);
  const { bytes, isComplete } = await client.response();
  expect([isComplete, countRows(bytes)]).toEqual([true, ROWS]);
});

test.each([
  ['format=json', NOISE, NOISE.length],
  ['format=arrow', NOISE, NOISE.length],
  ['format=arrow&compress=gzip', NOISE, NOISE.length],
  // Up to three row groups are read ahead, and only what follows them is spooled.
  ['format=parquet', Buffer.concat(Array(5).fill(NOISE)), 5 * NOISE.length],
  ['format=npy', MATRIX, 8 * MiB],
  ['format=npy', MATRIX.subarray(0, 8 * MiB), 8 * MiB],
  ['format=npy&compress=gzip', MATRIX, 8 * MiB],
])('a disconnect from %s frees the heap, the disk and the slot (%#)', async (query, file, sentBytes) => {
  const { url } = await startService({ maxParses: 1 });
  const before = held();
  const client = openParse(url, file.length, query);
  await client.send(file.subarray(0, sentBytes));
  await eventually(() => expect(Math.max(...temporaryFileSizes())).toBeGreaterThan(MiB));
  client.socket.resetAndDestroy();

  await eventually(async () => expect((await postParse(url, 'a,b\n1,2\n')).status).toBe(200));
  await eventually(() => expect(held()).toEqual(before));
});

test('many readers of Arrow that stall hold up no other', async () => {
  const file = Buffer.alloc(MiB / 2, '1,2,3,4\n');
  const options = checked({ format: 'arrow', delimiter: ',', header: false, encoding: 'utf-8', onError: 'skip' });
  const engine = engineWith({ workers: 2 });
  const parses = [await engine.open(sourceOf(file), options)];
  try {
    const [{ plan }] = parses;
    while (parses.length < 80) {
      const parse = await engine.resume({ source: sourceOf(file), start: plan.layout.dataStart, endsFile: true }, plan);
      parses.push(parse);
      expect((await parse.filledPieces().next()).done).toBe(false);
    }
  } finally {
    await Promise.all(parses.map((parse) => parse.close()));
  }
});
