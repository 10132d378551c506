import { spawnSync } from 'node:child_process';
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, describe, expect, test } from 'vitest';
import { inspect, parse, RowmarkError } from '../../src/index.js';
import { heapBytesInUse } from '../../workers/memory/heap.js';

const TEXT = 'id,note\n1,"a\nb"\n2\n3,😗\n';
const FILE = Buffer.from(TEXT);
const RECORDS = [
  { start: 8, end: 16, line: 2, data: { id: '1', note: 'a\nb' } },
  { start: 16, end: 18, line: 4, error: { code: 'field_count', message: 'Expected 2 fields, found 1.', raw: '2' } },
  { start: 18, end: 25, line: 5, data: { id: '3', note: '😗' } },
];
const LONG = Buffer.from(`id,note\n${'1,some text that is long enough\n'.repeat(100_000)}`);

const folder = mkdtempSync(join(tmpdir(), 'rowmark-library-'));
const path = join(folder, 'a.csv');
writeFileSync(path, FILE);
writeFileSync(join(folder, 'long.csv'), LONG);
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => expect(heapBytesInUse()).toBe(0));

async function all(records) {
  const taken = [];
  for await (const record of records) taken.push(record);
  return taken;
}

const dataOf = async (text, options) => (await all(parse(Buffer.from(text), options))).map(({ data }) => data);

async function* inOneBuffer() {
  const buffer = Buffer.alloc(1);
  for (const byte of FILE) yield buffer.fill(byte);
}

test.for(
  Object.entries({
    'a path': () => path,
    'a URL': () => pathToFileURL(path),
    bytes: () => new Uint8Array(FILE),
    'an ArrayBuffer': () => new Uint8Array(FILE).buffer,
    gzip: () => gzipSync(FILE),
    'a Node stream': () => createReadStream(path, { highWaterMark: 3 }),
    'a Node stream of text': () => createReadStream(path, { encoding: 'utf8', highWaterMark: 3 }),
    'text cut inside an emoji': () => Readable.from(TEXT.split('')),
    'a web stream': () => new Response(FILE).body,
    'a generator that reuses its buffer': inOneBuffer,
  }),
)('reads %s', async ([, open]) => {
  expect(await all(parse(open()))).toEqual(RECORDS);
});

test('has meta before the first record, and a summary only after the last', async () => {
  const records = parse(path, { from: 16 });
  for await (const _ of records) {
    expect(records.meta.sourceColumns).toEqual(['id', 'note']);
    expect(records.summary).toBeUndefined();
  }
  expect(records.summary).toMatchObject({ rows: 1, errors: 1, next: 25, nextLine: 6, done: true });
  expect(() => records.batches()).toThrow('have been read already');
});

test('a bad record is thrown or counted only when onError says so', async () => {
  await expect(all(parse(path, { onError: 'fail' }))).rejects.toMatchObject({
    code: 'field_count',
    details: { line: 4 },
  });
  const records = parse(path, { onError: 'skip' });
  expect(await all(records)).toEqual([RECORDS[0], RECORDS[2]]);
  expect(records.summary.errors).toBe(1);
});

test('gives typed values, and rounds no integer', async () => {
  const types = ['integer', 'number', 'boolean', 'datetime', 'string'];
  const schema = { fields: types.map((type) => ({ name: type, type })) };
  const text = `${types}\n9007199254740993,0.1,true,2024-04-03T10:00:00+02:00,""\n-9007199254740991,-INF,0,,\n`;
  expect(await dataOf(text, { schema })).toEqual([
    { integer: 9007199254740993n, number: 0.1, boolean: true, datetime: '2024-04-03T08:00:00Z', string: '' },
    { integer: -9007199254740991, number: -Infinity, boolean: false, datetime: null, string: null },
  ]);
});

test('a default that is not ASCII is whole in a file that is', async () => {
  const schema = { fields: [{ name: 'a' }, { name: 'b', default: 'é😗' }, { name: 'c', type: 'number' }] };
  expect(await dataOf('a,b,c\nx,,1.5\n', { schema })).toEqual([{ a: 'x', b: 'é😗', c: 1.5 }]);
});

test("a column's name is only a key", async () => {
  const names = ['__proto__', '"};throw 1;//', '\\', 'a\u2028b', '7'];
  const [data] = await dataOf('1,2,3,4,5\n', { header: false, column: names });
  expect(new Map(Object.entries(data))).toEqual(new Map(names.map((name, index) => [name, `${index + 1}`])));
  expect(Object.getPrototypeOf(data)).toBe(Object.prototype);
});

test('workers that share one iterator get each record once', async () => {
  const iterator = parse(LONG)[Symbol.asyncIterator]();
  const shared = { [Symbol.asyncIterator]: () => iterator };
  const lines = (await Promise.all([all(shared), all(shared), all(shared)])).flat().map(({ line }) => line);
  expect([lines.length, new Set(lines).size]).toEqual([100_000, 100_000]);
});

test.for([
  [{ delimeter: ';' }, 'Did you mean'],
  [{ workers: 0 }, 'workers cannot be "0"'],
  [{ format: 'csv' }, 'pass them to write'],
])('refuses the options %o at once', ([options, words]) => {
  expect(() => parse(path, options)).toThrow(words);
  expect(() => parse(path, options)).toThrow(RowmarkError);
});

test.for([
  ['text in place of a path', () => TEXT, 'Buffer.from'],
  ['a promise', () => Promise.resolve(FILE), 'Await it'],
  ['a stream of objects', () => Readable.from([{}]), 'bytes or text'],
  ['a missing file', () => join(folder, 'none.csv'), 'ENOENT'],
])('says what is wrong with %s', async ([, open, words]) => {
  await expect(all(parse(open()))).rejects.toThrow(words);
});

describe('stopping', () => {
  test('a stream that breaks is a failure, after its whole records', async () => {
    async function* broken() {
      yield LONG.subarray(0, -5);
      await new Promise((resolve) => setTimeout(resolve, 100));
      throw new Error('broken');
    }
    let last = {};
    const reading = async () => {
      for await (last of parse(broken()));
    };
    await expect(reading()).rejects.toThrow('broken');
    expect(last.line).toBe(100_000);
  });

  test('leaving the loop destroys the stream', async () => {
    const stream = createReadStream(join(folder, 'long.csv'));
    for await (const _ of parse(stream)) break;
    expect(stream.destroyed).toBe(true);
  });

  test.for([0, 10, LONG.length])('a signal ends the wait for more than %i bytes', async (bytes) => {
    const stream = new PassThrough();
    stream.write(LONG.subarray(0, bytes));
    await expect(all(parse(stream, { signal: AbortSignal.timeout(200) }))).rejects.toMatchObject({
      name: 'TimeoutError',
    });
    expect(stream.destroyed).toBe(true);
  });

  test('no record follows an abort', async () => {
    const stop = new AbortController();
    let count = 0;
    const reading = async () => {
      for await (const _ of parse(LONG, { signal: stop.signal })) if (++count === 3) stop.abort(new Error('enough'));
    };
    await expect(reading()).rejects.toThrow('enough');
    expect(count).toBe(3);
  });

  test.for([
    ['reads to the end', 'for await (last of parse(path));', 100_001, []],
    ['drops its iterator', 'last = (await parse(path)[Symbol.asyncIterator]().next()).value;', 2, []],
    ['may not compile code', 'for await (last of parse(path));', 100_001, ['--disallow-code-generation-from-strings']],
  ])('a script that %s exits by itself', ([, code, line, flags]) => {
    const script = `import { parse } from 'rowmark'; const path = process.argv[1]; let last; ${code} console.log(last.line, last.data.id)`;
    const words = [...flags, '--input-type=module', '-e', script, join(folder, 'long.csv')];
    expect(spawnSync(process.execPath, words, { encoding: 'utf8', timeout: 50_000 })).toMatchObject({
      status: 0,
      stdout: `${line} 1\n`,
      stderr: '',
    });
  });
});

test('inspect gives the dialect, a schema and a preview', async () => {
  const { dialect, schema, preview } = await inspect(path);
  expect(dialect).toMatchObject({ delimiter: ',', header: true });
  expect(schema.fields.map(({ name }) => name)).toEqual(['id', 'note']);
  expect(preview).toEqual(RECORDS);
});

test.for([
  ['Node stream', () => createReadStream(path)],
  ['web stream', () => new Blob([FILE]).stream()],
  [
    'generator',
    async function* () {
      yield FILE;
    },
  ],
])('a %s that was inspected does not pass for an empty file', async ([, open]) => {
  const stream = open();
  await inspect(stream);
  await expect(parse(stream)[Symbol.asyncIterator]().next()).rejects.toThrow('read already');
});

test('a stream that fails before the first record is asked for fails the loop, not the program', async () => {
  const stream = createReadStream(join(folder, 'missing.csv'));
  const records = parse(stream);
  await new Promise((resolve) => stream.on('close', resolve));
  await expect(records[Symbol.asyncIterator]().next()).rejects.toMatchObject({ code: 'ENOENT' });
});
