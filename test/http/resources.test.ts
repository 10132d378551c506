import { describe, expect, test } from 'vitest';
import { MiB } from '../../src/base/units.js';
import { heapBytesInUse } from '../../workers/memory/heap.js';
import { held, temporaryFileSizes } from '../support/held.js';
import { expectNumberedRows, numberedFile, startOfRow } from '../support/numbered-file.js';
import { openParse } from '../support/raw-client.js';
import { eventually, postParse, readRowStream, startService } from '../support/service.js';

const ROWS = 64 * 1024;
const FILE = numberedFile(ROWS);

test('a client that sends 64 MiB before it reads gets every row, and its upload waits on disk', async () => {
  const { url } = await startService();
  const before = held();
  const client = openParse(url, FILE.length, 'header=true');
  await client.send(FILE);
  expect(heapBytesInUse() - before.heapBytes).toBeLessThan(16 * MiB);
  expect(Math.max(...temporaryFileSizes())).toBeGreaterThan(16 * MiB);

  const { text, isComplete } = await client.response();
  expect(isComplete).toBe(true);
  expectNumberedRows(readRowStream(text).records, ROWS);
  await eventually(() => expect(held()).toEqual(before));
});

test('a slow reader grows neither the heap nor the queue of its socket', async () => {
  const { url, app } = await startService();
  const accepted = new Promise((resolve) => app.server.once('connection', resolve));
  const client = openParse(url, FILE.length, 'header=true');
  const sent = client.send(FILE);
  const socket = await accepted;
  let peakBytes = 0;
  let pieces = 0;
  client.startReading();
  client.socket.on('data', () => {
    peakBytes = Math.max(peakBytes, heapBytesInUse() + socket.writableLength);
    if (++pieces % 100 !== 0) return;
    // Long enough for the service to start spilling, so that it goes back and forth between socket and disk.
    client.socket.pause();
    setTimeout(() => client.socket.resume(), 80);
  });
  await sent;
  expectNumberedRows(readRowStream((await client.response()).text).records, ROWS);
  expect(peakBytes).toBeLessThan(16 * MiB);
});

describe.each(['destroy', 'resetAndDestroy'])('a disconnect by %s frees the heap, the disk and the slot', (leave) => {
  test.each([
    ['before the body', '', 0, false],
    ['inside the sample', '', 1000, false],
    ['on the way to from', `from=${startOfRow(ROWS - 1)}`, 8 * MiB, false],
    ['while rows stream', '', 8 * MiB, true],
    ['while nothing is written', 'format=report', 8 * MiB, true],
    ['while the upload spills', '', 32 * MiB, false],
    ['after the upload', '', FILE.length, false],
    ['after limit', 'limit=1', 8 * MiB, true],
  ])('%s', async (_stage, query, sentBytes, reads) => {
    const { url, app } = await startService({ maxParses: 1 });
    const before = held();
    const arrived = new Promise((resolve) => app.server.once('request', resolve));
    const client = openParse(url, FILE.length, `header=true&${query}`);
    if (reads) client.startReading();
    await Promise.all([arrived, client.send(FILE.subarray(0, sentBytes))]);
    client.socket[leave]();

    await eventually(async () => expect((await postParse(url, 'a,b\n1,2\n')).status).toBe(200));
    await eventually(() => expect(held()).toEqual(before));
  });
});

test('workers that die in the middle of a parse cost no row', async () => {
  const { url, engine } = await startService();
  const client = openParse(url, FILE.length, 'header=true');
  client.startReading();
  await client.send(FILE.subarray(0, 16 * MiB));
  const sent = client.send(FILE.subarray(16 * MiB));
  const { threads } = engine.pool;
  expect(threads).toHaveLength(2);
  await Promise.all([sent, ...threads.map((thread) => thread.terminate())]);
  expectNumberedRows(readRowStream((await client.response()).text).records, ROWS);
});

test('a small request is answered while a large one has work left', async () => {
  const { url } = await startService({ workers: 1, chunkBytes: 16 * 1024 });
  const large = openParse(url, FILE.length, 'header=true&format=report');
  large.startReading();
  await large.send(FILE.subarray(0, 8 * MiB));
  const sent = large.send(FILE.subarray(8 * MiB));

  const small = await postParse(url, numberedFile(1), 'header=true');
  expectNumberedRows(readRowStream(await small.text()).records, 1);
  expect(large.received().isComplete).toBe(false);
  await sent;
  expect(readRowStream((await large.response()).text).summary.rows).toBe(ROWS);
});
