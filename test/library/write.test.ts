import { buffer, text } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { afterEach, expect, test } from 'vitest';
import { parse, write } from '../../src/index.js';
import { heapBytesInUse } from '../../workers/memory/heap.js';
import { numberedFile } from '../support/numbered-file.js';
import { eventually } from '../support/service.js';

afterEach(() => eventually(() => expect(heapBytesInUse()).toBe(0)));

test('keeps null apart from text, and every digit of a number', async () => {
  const rows = [
    { a: null, b: '', c: 'null', d: 2n ** 70n },
    { a: 1e21, b: Number.NaN, c: new Date(0), d: { x: [1] } },
    { d: '=1+1', a: true },
  ];
  expect(await text(write(rows))).toBe(
    'a,b,c,d\n,"",null,1180591620717411303424\n1000000000000000000000,NaN,1970-01-01T00:00:00.000Z,"{""x"":[1]}"\ntrue,,,\'=1+1\n',
  );
});

test('takes arrays, names and the writing options', async () => {
  const options = { column: ['a', 'b'], format: 'tsv', outLineEnd: 'crlf', compress: 'gzip' } as const;
  expect(gunzipSync(await buffer(write([[1, 'x']], options))).toString()).toBe('a\tb\r\n1\tx\r\n');
  expect(await text(write([], { column: ['a', 'b'] }))).toBe('a,b\n');
  expect(await text(write([]))).toBe('');
});

test.for([
  { format: 'json' },
  { format: 'arrow' },
  { limit: 1 },
  { header: true },
  { types: 'infer' },
  { maxErrors: 1 },
  { onError: 'skip' },
  { outDialect: 'source' },
  { delimiter: ';' },
])('refuses at once an option that its types do not have: %j', (options) => {
  const refusal = { code: 'invalid_option', details: { option: Object.keys(options)[0] } };
  expect(() => write([{ a: 1 }], options)).toThrow(expect.objectContaining(refusal));
});

test('streams from parse through a function, and gives the file back', async () => {
  const file = numberedFile(5000);
  async function* values() {
    for await (const { data } of parse(file)) yield data;
  }
  expect((await buffer(write(values()))).equals(file)).toBe(true);
});

test('takes rows only as its reader takes bytes, and lets go of them when it leaves', async () => {
  let [taken, isReleased] = [0, false];
  function* endless() {
    try {
      while (true) yield { id: ++taken, note: 'n'.repeat(1000) };
    } finally {
      isReleased = true;
    }
  }
  for await (const _ of write(endless())) {
    await new Promise((resolve) => setTimeout(resolve, 500));
    break;
  }
  await eventually(() => expect(isReleased).toBe(true));
  expect(taken).toBeLessThan(20_000);
});

test('a signal ends the wait for rows', async () => {
  async function* stalled() {
    yield { a: 1 };
    await new Promise(() => {});
  }
  await expect(text(write(stalled(), { signal: AbortSignal.timeout(100) }))).rejects.toMatchObject({
    name: 'AbortError',
  });
});

test.for([
  [[{ a: 1 }, undefined], 'Row 2 is undefined'],
  [[new Map()], 'Row 1 is a Map'],
  [[{ a: new Date(Number.NaN) }], 'Row 1, column "a": an invalid Date'],
  [[{ a: () => {} }], 'a Function cannot be written'],
  [[...Array(2000).fill({ a: 'x'.repeat(1000) }), { late: 1 }], /2001.*"late"/],
])('fails rather than lose a value (%#)', async ([rows, words]) => {
  await expect(text(write(rows))).rejects.toThrow(words);
});

class Model {
  #id = 1;
  get id() {
    return this.#id;
  }
}

test.for([
  [new Model(), 'Row 1 is a Model'],
  [new Date(0), 'Row 1 is a Date'],
  [{ a: new RangeError('lost') }, 'column "a": a RangeError'],
  [{ a: { b: [new Map([[1, 2]])] } }, 'column "a": a Map'],
  [{ a: [new Date(Number.NaN)] }, 'column "a": an invalid Date'],
])('what JSON would leave empty is refused: %o', async ([row, message]) => {
  await expect(text(write([row]))).rejects.toThrow(message);
});

test('a row may say what it holds with toJSON, and a nested NaN is not null', async () => {
  const row = Object.assign(new Model(), { toJSON: () => ({ id: 1, sums: [Number.NaN], empty: {} }) });
  expect(await text(write([row]))).toBe('id,sums,empty\n1,"[""NaN""]",{}\n');
});

test("a failure names the row, and only a way out that is write's own", async () => {
  const rows = [[1, 2], [3]];
  const message = 'Row 2 has 1 value, not 2. If rows may differ, pass ragged=allow.';
  await expect(text(write(rows))).rejects.toMatchObject({ code: 'field_count', message, details: { line: 2 } });
  expect(await text(write(rows, { ragged: 'allow' }))).toBe('1,2\n3,\n');
  expect(() => write(parse(Buffer.from('a')))).toThrow("each row's data");
});
