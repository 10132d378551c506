import { MessageReader } from 'apache-arrow';
import { expect, test } from 'vitest';
import { KiB, MiB } from '../../../src/base/units.js';
import { outputOf, readArrow, schemaOf } from '../../support/formats.js';
import { numberedFile } from '../../support/numbered-file.js';

const arrowOf = async (file, options = {}, settings?) =>
  readArrow(await outputOf(file, { format: 'arrow', bare: true, delimiter: ',', header: true, ...options }, settings));

test.each([
  ['string', 'é😗', 'Utf8', 'é😗'],
  ['integer', '-9223372036854775808', 'Int64', -(2n ** 63n)],
  ['year', '2024', 'Int64', 2024n],
  ['number', '0.1', 'Float64', 0.1],
  ['number', '-INF', 'Float64', -Infinity],
  ['number', 'NaN', 'Float64', Number.NaN],
  ['boolean', 'false', 'Bool', false],
  ['date', '1969-12-31', 'Date32<DAY>', -86_400_000],
  ['time', '00:00:01.000002', 'Time64<MICROSECOND>', 1_000_002n],
  ['datetime', '1970-01-01T01:00:01+01:00', 'Timestamp<MICROSECOND, UTC>', 1_000_000n],
  [{ type: 'datetime', format: '%d.%m.%Y %H:%M' }, '01.01.1970 00:01', 'Timestamp<MICROSECOND>', 60_000_000n],
  [{ type: 'datetime', unit: 'ns' }, '1970-01-01T00:00:00.000000007Z', 'Timestamp<NANOSECOND, UTC>', 7n],
  [{ type: 'datetime', format: 'ticks' }, '621355968000000001', 'Timestamp<NANOSECOND, UTC>', 100n],
])('a %j column with %s is %s, and has nulls', async (type, text, arrowType, value) => {
  const table = await arrowOf(`a,b\n${text},x\n,x\n`, { schema: schemaOf({ a: type }) });
  expect(table).toMatchObject({ types: [arrowType], rows: [[value], [null]] });
});

test('keeps null, the empty text and the word null apart', async () => {
  expect((await arrowOf('a,b,c\n,"",null\n')).rows).toEqual([[null, '', 'null']]);
});

test.each([
  ['integer', '9223372036854775808', /does not fit int64/],
  ['number', '1e999', /does not fit float64/],
  ['datetime', '2024-01-01T00:00:00.0000001Z', /finer than a microsecond/],
])('the %s %s is an error, not another value', async (type, text, message) => {
  const failure = { code: 'bad_value', message: expect.stringMatching(message), details: { line: 2, column: 'a' } };
  await expect(arrowOf(`a\n${text}\n`, { schema: schemaOf({ a: type }) })).rejects.toMatchObject(failure);
});

test('positions come first unless it is bare, and give way to names that the file has', async () => {
  expect(await arrowOf('_end,b\n"x\ny",1\nz,2\n', { bare: undefined })).toMatchObject({
    names: ['_start', '_end_2', '_line', '_end', 'b'],
    types: ['Int64', 'Int64', 'Int64', 'Utf8', 'Utf8'],
    rows: [
      [7n, 15n, 2n, 'x\ny', '1'],
      [15n, 19n, 4n, 'z', '2'],
    ],
  });
});

test('positions stay exact past 4 GiB', async () => {
  const options = { bare: false, base: 2 ** 40 + 1, baseLine: 2 ** 33, column: ['a', 'b'], fieldCount: 2 };
  expect((await arrowOf('x,y\n', options)).rows).toEqual([[2n ** 40n + 1n, 2n ** 40n + 5n, 2n ** 33n, 'x', 'y']]);
});

test('a chunk becomes one batch', async () => {
  const { batchSizes } = await arrowOf(numberedFile(640), {}, { workers: 2, chunkBytes: 64 * KiB });
  expect(batchSizes).toEqual(Array(10).fill(64));
});

test('a chunk with more cells than a batch holds loses none', async () => {
  const rows = Array.from({ length: 80_000 }, (_, index) => [String(index % 10), ...Array(9).fill(null)]);
  const file = rows.map((row) => `${row}\n`).join('');
  const table = await arrowOf(file, { header: false, trailingDelimiter: false }, { chunkBytes: file.length });
  expect(table.batchSizes.length).toBeGreaterThan(1);
  expect(JSON.stringify(table.rows) === JSON.stringify(rows)).toBe(true);
});

test('a file without rows still has its columns', async () => {
  expect(await arrowOf('')).toMatchObject({ names: [], rows: [] });
  expect(await arrowOf('', { bare: false })).toMatchObject({ names: ['_start', '_end', '_line'], rows: [] });
  expect(await arrowOf('a,b\n')).toMatchObject({ names: ['a', 'b'], rows: [] });
  expect(await arrowOf('', { schema: schemaOf({ a: 'date' }) })).toMatchObject({ types: ['Date32<DAY>'], rows: [] });
});

test('holds 100,000 columns', async () => {
  const cells = Array.from({ length: 100_000 }, (_, index) => `v${index}`);
  const options = { format: 'arrow', bare: true, delimiter: ',', header: true, midTable: 'none' };
  // By message, as apache-arrow's tables take time in the square of their width.
  const reader = new MessageReader(await outputOf(`${cells}\n${cells}\n`, options));
  const names = reader.readSchema().fields.map(({ name }) => name);
  const batch = reader.readMessage();
  const body = Buffer.from(reader.readMessageBody(batch.bodyLength));
  const textBuffers = batch.header().buffers.filter((_, index) => index % 3 === 2);
  const texts = textBuffers.map(({ offset, length }) => body.toString('utf8', offset, offset + length));
  expect(JSON.stringify([names, texts]) === JSON.stringify([cells, cells])).toBe(true);
});

test('holds a record near the size limit, and a default far longer than its record', async () => {
  const text = 'é"\n'.repeat(3 * MiB);
  const long = await arrowOf(`a,b\n1,x\n2,"${text.replaceAll('"', '""')}"\n3,y\n`, {
    encoding: 'utf-8',
    quote: '"',
    fieldCount: 2,
  });
  expect(long.rows.map(([a, b]) => [a, b === text || b])).toEqual([
    ['1', 'x'],
    ['2', true],
    ['3', 'y'],
  ]);

  const fallback = 'd'.repeat(100 * KiB);
  const filled = await arrowOf(`a,b\n${'1,\n'.repeat(50)}`, {
    schema: schemaOf({ b: { type: 'string', default: fallback } }),
  });
  expect(filled.rows.map(([b]) => b === fallback)).toEqual(Array(50).fill(true));
});

test('with ragged=allow a short row gets nulls, and a long one is an error unless a schema chose the columns', async () => {
  const options = { ragged: 'allow', fieldCount: 2 };
  expect((await arrowOf('a,b\n1\n', options)).rows).toEqual([['1', null]]);
  await expect(arrowOf('a,b\n1,2,3\n', options)).rejects.toMatchObject({ code: 'field_count', details: { line: 2 } });
  expect((await arrowOf('a,b\n1,2,3\n', { ...options, schema: schemaOf({ b: 'integer' }) })).rows).toEqual([[2n]]);
});

test('carries no byte of an earlier parse in its padding', async () => {
  const options = { format: 'arrow', header: true, schema: schemaOf({ a: 'string', b: 'boolean', c: 'date' }) };
  const file = 'a,b,c\nx,true,2024-01-01\n,,\nabc,false,\n';
  const outputs = [];
  for (const filler of 'XY') {
    await outputOf(`a,b\n${`${filler.repeat(999)},${filler}\n`.repeat(3000)}`, { bare: true });
    outputs.push(await outputOf(file, options));
  }
  expect(outputs[0]).toEqual(outputs[1]);
});
