import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { outputOf, readArrow, readNpy, schemaOf } from '../../support/formats.js';
import { anyFile, engineSettings, holds, outputOptions } from '../../support/generators.js';
import { readParquet } from '../../support/parquet.js';
import { readJsonLines, readRowStream } from '../../support/service.js';

afterEach(() => expect(heapBytesInUse()).toBe(0));

const orFailure = (output: Promise<Buffer>, read) => output.then(read, (error) => ({ failure: error.code ?? error }));

test('json holds the lines of NDJSON, and gzip its bytes', () =>
  holds(120, { file: anyFile, output: outputOptions, settings: engineSettings }, async ({ file, output, settings }) => {
    const options = { ...file.options, ...output, format: 'ndjson' };
    const run = (more, read) =>
      orFailure(outputOf(Buffer.from(file.hex, 'hex'), { ...options, ...more }, settings), read);
    const document = await run({}, (bytes) => (output.bare ? readJsonLines : readRowStream)(String(bytes)));
    expect(await run({ format: 'json' }, (bytes) => JSON.parse(bytes))).toEqual(document);
    expect(await run({ compress: 'gzip' }, (bytes) => String(gunzipSync(bytes)))).toEqual(await run({}, String));
  }));

test('Arrow and Parquet hold the text, nulls and positions of NDJSON, in any dialect and encoding', () =>
  holds(200, { file: anyFile, bare: fc.boolean(), settings: engineSettings }, async ({ file, bare, settings }) => {
    const run = (more) =>
      outputOf(Buffer.from(file.hex, 'hex'), { ...file.options, onError: 'skip', ...more }, settings);
    const expected = await orFailure(run({ shape: 'array' }), (bytes) => {
      const { meta, records } = readRowStream(String(bytes));
      const positionsOf = ({ start, end, line }) => (bare ? [] : [start, end, line].map(BigInt));
      return {
        names: [...(bare ? [] : ['_start', '_end', '_line']), ...meta.columns.map(({ name }) => name)],
        rows: records.filter(({ extra }) => !extra).map((record) => [...positionsOf(record), ...record.data]),
      };
    });
    expect(await orFailure(run({ format: 'arrow', bare }), readArrow)).toMatchObject(expected);
    expect(await orFailure(run({ format: 'parquet', bare }), readParquet)).toMatchObject(expected);
  }));

const moments = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const isoPart = (start, end) => moments.map((date) => date.toISOString().slice(start, end));
const floats = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer().map((whole) => whole / 1000),
);

/** For each type, its cells, and what Arrow must hold for the text of its value in NDJSON. */
const TYPES = {
  string: [fc.string({ unit: 'binary' }).map((text) => `"${text.replaceAll('"', '""')}"`), String],
  integer: [fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.nat(999)), BigInt],
  number: [floats, Number],
  boolean: [fc.constantFrom('true', 'false', '1', 'FALSE'), Boolean],
  year: [fc.integer({ min: 1000, max: 9999 }), BigInt],
  date: [isoPart(0, 10), Date.parse],
  time: [isoPart(11, 23), (text) => 1000n * BigInt(Date.parse(`1970-01-01T${text}Z`))],
  datetime: [isoPart(0, 24), (text) => 1000n * BigInt(Date.parse(text))],
};

/** A file with nulls and misfits among its values, and the options that read it. */
function tablesOf(cellsByType: Record<string, fc.Arbitrary<unknown>>) {
  const cellOf = (type) =>
    fc.oneof({ arbitrary: cellsByType[type], weight: 30 }, { arbitrary: fc.constant(''), weight: 6 }, fc.constant('?'));
  return fc.array(fc.constantFrom(...Object.keys(cellsByType)), { minLength: 1, maxLength: 6 }).chain((types) =>
    fc.array(fc.tuple(...types.map(cellOf)), { maxLength: 150, size: 'max' }).map((rows) => {
      const schema = schemaOf(Object.fromEntries(types.map((type, index) => [`c${index}`, type])));
      const dialect = { encoding: 'utf-8', delimiter: ',', quote: '"', escape: 'double', fieldCount: types.length };
      const options = { ...dialect, header: false, skipLines: 0, comment: '', onError: 'skip', schema };
      return { types, options, text: rows.map((cells) => `${cells}\n`).join('') };
    }),
  );
}

/** Numbers come as their text, which `JSON.parse` would round. */
async function valuesOf({ text, options }, limit, settings) {
  const lines = String(await outputOf(text, { ...options, limit, bare: true, shape: 'array' }, settings));
  return readJsonLines(
    lines.replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.eE+-]*)/g, (token, number) => (number ? `"${number}"` : token)),
  );
}

const limit = fc.option(fc.nat(100), { nil: undefined, freq: 2 });

test('Arrow and Parquet hold the typed values of NDJSON', () => {
  const table = tablesOf(Object.fromEntries(Object.entries(TYPES).map(([type, [cells]]) => [type, cells])));
  return holds(80, { table, limit, settings: engineSettings }, async ({ table, limit, settings }) => {
    const toArrow = (value, index) => (value === null ? null : TYPES[table.types[index]][1](value));
    const expected = (await valuesOf(table, limit, settings)).map((values) => values.map(toArrow));
    const arrow = await outputOf(table.text, { ...table.options, limit, format: 'arrow', bare: true }, settings);
    expect(readArrow(arrow).rows).toEqual(expected);
    const parquet = await outputOf(table.text, { ...table.options, limit, format: 'parquet' }, settings);
    expect((await readParquet(parquet)).rows).toEqual(expected);
  });
});

test('npy holds the numbers of NDJSON in a float dtype, with NaN for null', () => {
  const table = tablesOf({ number: floats, integer: TYPES.integer[0], boolean: TYPES.boolean[0] });
  const dtype = fc.constantFrom('float32', 'float64');
  return holds(60, { table, dtype, limit, settings: engineSettings }, async ({ table, dtype, limit, settings }) => {
    const round = dtype === 'float32' ? Math.fround : Number;
    const rows = (await valuesOf(table, limit, settings)).map((row) =>
      row.map((value) => round(Number(value ?? Number.NaN))),
    );
    const expected = rows.filter((row) => !row.some((value) => Math.abs(value) === Infinity)).flat();
    const npy = await outputOf(table.text, { ...table.options, limit, format: 'npy', dtype }, settings);
    expect([...readNpy(npy).values]).toEqual(expected);
  });
});

test('npy holds every whole number that its dtype can, and no other', () => {
  const nearEdge = fc.tuple(
    fc.constantFrom(0n, 7n, 8n, 15n, 16n, 31n, 32n, 63n, 64n),
    fc.constantFrom(1n, -1n),
    fc.bigInt(-2n, 2n),
  );
  const cases = {
    numbers: fc.array(
      nearEdge.map(([power, sign, step]) => sign * 2n ** power + step),
      { minLength: 40, maxLength: 40 },
    ),
    suffix: fc.constantFrom('', '', '.0', 'e0'),
    sign: fc.constantFrom('int', 'uint'),
    bits: fc.constantFrom(8, 16, 32, 64),
    settings: engineSettings,
  };
  return holds(80, cases, async ({ numbers, suffix, sign, bits, settings }) => {
    const wrap = sign === 'int' ? BigInt.asIntN : BigInt.asUintN;
    const options = { delimiter: ',', header: false, format: 'npy', dtype: `${sign}${bits}`, onError: 'skip' };
    const { values } = readNpy(
      await outputOf(numbers.map((number) => `1,${number}${suffix}\n`).join(''), options, settings),
    );
    const fitting = numbers.filter((number) => wrap(bits, number) === number);
    expect(Array.from(values, BigInt)).toEqual(fitting.flatMap((number) => [1n, number]));
  });
});
