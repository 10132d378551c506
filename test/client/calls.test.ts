import { randomBytes } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { MiB } from '../../src/base/units.js';
import { parseExactly } from '../../src/client/exact-json.js';
import { Client, ClientError } from '../../src/client/index.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { beginUpload } from '../support/jobs.js';
import { expectNumberedRows, numberedFile } from '../support/numbered-file.js';
import { postParse, readRowStream, startService, temporaryFolder } from '../support/service.js';

const FILE = Buffer.from('id,note\n1,"a\nb"\n2\n3,😗\n');

async function collect(items, into = []) {
  for await (const item of items) into.push(item);
  return into;
}

test('a job is stored, read, checkpointed, downloaded and deleted, with the token', async () => {
  const { url } = await startService({ token: 'secret' });
  const client = new Client(url, { token: 'secret' });
  const { signal } = new AbortController();
  const job = await client.upload(new File([FILE], 'ä b&c.csv'), { signal });
  const { id } = job;
  expect(job).toMatchObject({ state: 'ready', filename: 'ä b&c.csv', rows: 2, errors: 1 });
  expect(await client.listJobs({ limit: 1 })).toEqual({ jobs: [job], next: null });
  expect(await client.getJob(id)).toEqual(job);

  expect(await client.readRows(id, { from: 16, select: ['note', 'id'], shape: 'array', signal })).toMatchObject({
    records: [{ error: { code: 'field_count' } }, { data: ['😗', '3'] }],
    summary: { next: 25, done: true },
  });
  expect((await client.readErrors(id)).records).toMatchObject([{ start: 16, error: { raw: '2' } }]);
  expect(await client.partitionJob(id, 1)).toEqual([{ from: 0, to: 25 }]);

  const checkpoint = await client.setCheckpoint(id, 'a/b?c', { offset: 18, expected: 0 });
  expect(checkpoint).toMatchObject({ consumer: 'a/b?c', offset: 18 });
  expect([await client.getCheckpoint(id, 'a/b?c')]).toEqual(await client.listCheckpoints(id));
  expect((await client.readRows(id, { consumer: 'a/b?c' })).records).toMatchObject([{ start: 18 }]);

  expect(await text(await client.download(id, { format: 'tsv', from: 18 }))).toBe('id\tnote\n3\t😗\n');
  expect(await text(await client.downloadSource(id, { signal }))).toBe(FILE.toString());
  await client.deleteJob(id);
  await expect(client.getJob(id, { signal })).rejects.toMatchObject({ code: 'not_found', status: 404 });
  await expect(new Client(url).listJobs()).rejects.toMatchObject({ code: 'unauthorized', status: 401 });
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('a parse gives what the route gives, from bytes, a Blob or an open file', async () => {
  const { url } = await startService();
  const file = Buffer.concat([numberedFile(2500), Buffer.from('short\n')]);
  const path = join(temporaryFolder(), 'rows.csv');
  writeFileSync(path, file);
  const handle = await open(path);
  onTestFinished(() => handle.close());
  const expected = readRowStream(await (await postParse(url, file)).text());
  for (const input of [file, new Blob([file]), handle]) {
    const stream = await new Client(url).parse(input);
    const records = await collect(stream);
    expect({ meta: stream.meta, records, summary: stream.summary }).toEqual(expected);
  }
});

test('JSON is written as CSV', async () => {
  const client = new Client((await startService()).url);
  const written = await client.write(new Blob(['[{"id":1,"note":"a;b"}]']), { outDelimiter: ';' });
  expect(await text(written)).toBe('id;note\n1;"a;b"\n');
});

test('a page is rows whatever output the job was uploaded with', async () => {
  const client = new Client((await startService()).url);
  const options = { format: 'json', bare: true, shape: 'array', compress: 'gzip', onError: 'skip' };
  const { id } = await client.upload(FILE, options);
  expect(await client.readRows(id, { limit: 1 })).toMatchObject({ records: [{ start: 8, data: { id: '1' } }] });
});

test('a stream that is cut anywhere fails, even if a proxy makes it look whole', async () => {
  const { url } = await startService();
  let fault = {};
  const client = new Client((await startFaultyProxy(url, () => fault)).url);
  const { id } = await client.upload(FILE);
  const whole = await text(await client.download(id));
  const lineEnds = [...whole.matchAll(/\n/g)].map(({ index }) => index);
  for (const cut of lineEnds.flatMap((end) => [end - 1, end, end + 1]).slice(0, -1)) {
    for (fault of [{ cutAnswerAt: cut }, { rewrite: (body) => body.slice(0, cut) }]) {
      await expect(client.readRows(id)).rejects.toMatchObject({ code: 'connection_failed' });
      await expect(client.parse(FILE).then(collect)).rejects.toMatchObject({ code: 'connection_failed' });
    }
  }
  fault = { cutAnswerAt: 8 };
  await expect(client.downloadSource(id).then(text)).rejects.toMatchObject({ code: 'connection_failed' });
});

test('a failure within a stream comes after the rows before it, with its own code', async () => {
  const client = new Client((await startService()).url);
  const stream = await client.parse(Buffer.concat([numberedFile(3000), Buffer.from('short\n')]), { onError: 'fail' });
  const records = [];
  await expect(collect(stream, records)).rejects.toMatchObject({ code: 'field_count', details: { nextLine: 3002 } });
  expectNumberedRows(records, 3000);
});

test('integers past 2^53 come as bigints, in rows and in a preview', async () => {
  const client = new Client((await startService()).url);
  const file = Buffer.from('__proto__,text\n9007199254740993,":9007199254740993"\n-9007199254740991,\\\n');
  const schema = { fields: [{ name: '__proto__', type: 'integer' }, { name: 'text' }] };
  const { id } = await client.upload(file, { schema });
  for (const records of [(await client.readRows(id)).records, (await client.inspect(file, { schema })).preview]) {
    expect(records.map(({ data }) => Object.values(data))).toEqual([
      [9007199254740993n, ':9007199254740993'],
      [-9007199254740991, '\\'],
    ]);
  }
});

test('JSON is read exactly, whatever texts and numbers stand around a large integer', () => {
  const large = fc.bigInt({ min: 2n ** 53n, max: 10n ** 30n }).chain((value) => fc.constantFrom(value, -value));
  const texts = fc.string({ unit: fc.constantFrom('"', '\\', ':', ',', '[', '\n', '12345678901234567') });
  const values = fc.array(
    fc.oneof(large, texts, fc.maxSafeInteger(), fc.constantFrom(1e300, 0.12345678901234568, null)),
  );
  const write = (value) => (typeof value === 'bigint' ? String(value) : JSON.stringify(value));
  fc.assert(
    fc.property(values, (given) => void expect(parseExactly(`[${given.map(write)}]`)).toEqual(given)),
    { seed: 1, numRuns: 1000 },
  );
});

test('inspecting sends only the start of a file, and more if a record needs it', async () => {
  const proxy = await startFaultyProxy((await startService()).url, () => false);
  const client = new Client(proxy.url);
  const noise = gzipSync(
    `id,note\n${randomBytes(3 * MiB)
      .toString('hex')
      .replace(/(.{8})(.{56})/g, '$1,$2\n')}`,
  );
  for (const file of [numberedFile(9000), noise]) {
    expect(await client.inspect(file)).toMatchObject({ sourceColumns: ['id', 'note'], preview: { length: 20 } });
  }
  expect(proxy.requests.map(({ bytes }) => bytes)).toEqual([2 * MiB, 2 * MiB]);

  const { sourceColumns } = await client.inspect(Buffer.from(`${'a'.repeat(3 * MiB)},b\n1,2\n`), { header: true });
  expect(sourceColumns.map(({ length }) => length)).toEqual([3 * MiB, 1]);
});

test('following and waiting go on across cut connections until the job has ended', async () => {
  const { url } = await startService();
  const cuts = new Set();
  const isFirst = ({ url }) => !cuts.has(url.split('?')[0]) && cuts.add(url.split('?')[0]);
  const proxy = await startFaultyProxy(url, (request) => isFirst(request) && { refuse: 502 });
  const client = new Client(proxy.url);
  const { id, send } = await beginUpload(url, FILE.length);
  const waited = client.getJob(id, { wait: Infinity });
  const states = [];
  for await (const { state } of client.followJob(id)) if (states.push(state) === 1) await send(0, FILE);
  expect([states[0], states.at(-1), (await waited).state]).toEqual(['uploading', 'ready', 'ready']);

  const unfinished = await beginUpload(url, FILE.length);
  expect(await client.getJob(unfinished.id, { wait: 1 })).toMatchObject({ state: 'uploading' });
  const deleteWhileFollowing = async () => {
    for await (const _ of client.followJob(unfinished.id)) await client.deleteJob(unfinished.id);
  };
  await expect(deleteWhileFollowing()).rejects.toMatchObject({ code: 'not_found' });
});

test("every failure is a ClientError, with the problem's code and details", async () => {
  const { url } = await startService();
  let fault = {};
  const proxy = await startFaultyProxy(url, () => fault);
  const client = new Client(proxy.url);
  const { id } = await client.upload(FILE);
  const failureOf = async (call, chosen = {}) => {
    fault = chosen;
    const error = await (async () => call())().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ClientError);
    return error;
  };

  expect(await failureOf(() => client.readRows(id, { from: 9 }))).toMatchObject({
    code: 'not_a_boundary',
    status: 422,
    message: expect.stringContaining('Offset 9'),
    details: { previous: 8, next: 16 },
  });
  const cases = [
    ['unknown_option', () => client.upload(FILE, { delimeter: ';' })],
    ['unreadable_file', () => client.upload('orders.csv')],
    ['unreadable_file', () => client.parse('orders.csv')],
    ['invalid_option', () => client.getCheckpoint(id, '..')],
    ['invalid_option', () => client.getJob('')],
    ['invalid_option', () => new Client('localhost:8080')],
    ['invalid_option', () => new Client(url, { token: 'é' })],
    ['bad_response', () => client.listJobs(), { refuse: 404 }],
    ['bad_response', () => client.listJobs(), { refuse: 200 }],
    ['bad_response', () => client.readRows(id), { refuse: 200 }],
    ['connection_failed', () => client.listJobs(), { refuse: 502 }],
    ['connection_failed', () => new Client(proxy.url, { idleSeconds: 0.05 }).listJobs(), { hang: true }],
  ];
  for (const [code, call, chosen] of cases) expect((await failureOf(call, chosen)).code, String(call)).toBe(code);
});
