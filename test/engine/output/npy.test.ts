import { expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { outputOf, readNpy, schemaOf } from '../../support/formats.js';

const npyOf = async (file, options = {}) => readNpy(await outputOf(file, { format: 'npy', ...options }));

test('a matrix keeps its first row, and a header is left out', async () => {
  const expected = { shape: [2, 3], values: Float64Array.of(1, 2, 3, 4, 5.5, -6e30) };
  expect(await npyOf('1,2,3\n4,5.5,-6e30\n')).toEqual(expected);
  expect(await npyOf('a,b,c\n1,2,3\n4,"5.5",-6e30\n')).toEqual(expected);
});

test.each([
  ['uint8', '256', /does not fit uint8/],
  ['uint8', '-1', /does not fit uint8/],
  ['int8', '128', /does not fit int8/],
  ['int32', '1.5', /does not fit int32/],
  ['int32', '1.00000000000000000001', /does not fit int32/],
  ['int64', '1e19', /does not fit int64/],
  ['int64', 'NaN', /does not fit int64/],
  ['int64', '', /int64 has no null/],
  ['float32', '3.5e38', /does not fit float32/],
  ['float64', '1e309', /does not fit float64/],
  ['float64', 'abc', /is not a number/],
])('in %s, %j is an error that names its place', async (dtype, text, message) => {
  await expect(npyOf(`a,b\n1,2\n3,${text}\n`, { dtype, header: true })).rejects.toMatchObject({
    code: 'bad_value',
    message: expect.stringMatching(message),
    details: { line: 3, start: 8, column: 'b' },
  });
});

test('null is NaN in a float dtype, and a default fills it in any', async () => {
  expect((await npyOf('a,b\n1,\n"",2\n', { dtype: 'float32' })).values).toEqual(
    Float32Array.of(1, Number.NaN, Number.NaN, 2),
  );
  const schema = schemaOf({ b: { type: 'integer', default: 9 }, a: 'boolean' });
  expect((await npyOf('a,b\ntrue,\nfalse,2\n', { dtype: 'int16', schema })).values).toEqual(Int16Array.of(9, 1, 2, 0));
});

test.each([{}, { types: 'infer' }])('reads numbers as locale says, with %j', async (options) => {
  const { values } = await npyOf('a;b\n1.234;012,5\n2;7\n', { locale: 'de', ...options });
  expect(values).toEqual(Float64Array.of(1234, 12.5, 2, 7));
});

test('select leaves out columns of text, and a schema that has one is refused', async () => {
  expect((await npyOf('a,b,c\nx,1,2\n', { select: ['c', 'b'] })).values).toEqual(Float64Array.of(2, 1));
  const refused = npyOf('a,b\nx,1\n', { schema: schemaOf({ a: 'string', b: 'integer' }) });
  await expect(refused).rejects.toMatchObject({ code: 'invalid_option', details: { option: 'schema' } });
});

test('positions come first, and are exact or an error', async () => {
  const options = { bare: false, column: ['a'], fieldCount: 1, delimiter: ',', base: 2 ** 32 - 3, baseLine: 5 };
  expect((await npyOf('7\n', { ...options, dtype: 'uint32' })).values).toEqual(
    Uint32Array.of(2 ** 32 - 3, 2 ** 32 - 1, 5, 7),
  );
  expect((await npyOf('7\n', options)).values).toEqual(Float64Array.of(2 ** 32 - 3, 2 ** 32 - 1, 5, 7));
  await expect(npyOf('77\n', { ...options, dtype: 'uint32' })).rejects.toMatchObject({ details: { column: '_end' } });
  await expect(npyOf('7\n', { ...options, dtype: 'float32' })).rejects.toMatchObject({ details: { option: 'dtype' } });
});

test('the shape counts only the rows that came out', async () => {
  expect((await npyOf('')).shape).toEqual([0, 0]);
  expect((await npyOf('a,b\n', { header: true })).shape).toEqual([0, 2]);
  const options = { header: true, fieldCount: 2, onError: 'skip' };
  expect((await npyOf('a,b\n1,2\n\n3\n4,x\n5,6\n', options)).shape).toEqual([2, 2]);
  expect((await npyOf('a,b\n1,2\n3,4\n5,6\n', { ...options, from: 8, limit: 1 })).values).toEqual(
    Float64Array.of(3, 4),
  );
});

test('with ragged=allow a short row gets NaN, and a long one is an error', async () => {
  const options = { header: true, fieldCount: 2, ragged: 'allow' };
  expect((await npyOf('a,b\n1\n', options)).values).toEqual(Float64Array.of(1, Number.NaN));
  await expect(npyOf('a,b\n1,2,3\n', options)).rejects.toMatchObject({ code: 'field_count' });
});

test('holds 100,000 columns, in order through memory and the temporary file', async () => {
  const expected = Float64Array.from({ length: 15 * 100_000 }, (_, index) => index % 1009);
  expect(expected.byteLength).toBeGreaterThan(10 * MiB);
  const lines = Array.from({ length: 15 }, (_, row) => `${expected.subarray(100_000 * row, 100_000 * (row + 1))}\n`);
  const { shape, values } = await npyOf(lines.join(''), { header: false, delimiter: ',' });
  expect(shape).toEqual([15, 100_000]);
  expect(Buffer.from(values.buffer).equals(Buffer.from(expected.buffer))).toBe(true);
});

test('reads a number of a million digits', async () => {
  const { values } = await npyOf(`a,b\n0.${'3'.repeat(MiB)},1\n`, { header: true, delimiter: ',' });
  expect(values).toEqual(Float64Array.of(1 / 3, 1));
});

test('reads every small integer, and nothing beside a digit as one', async () => {
  const numbers = Array.from({ length: 10_020 }, (_, index) => index);
  const { values } = await npyOf(`${numbers.join(',')}\n`.repeat(2), { dtype: 'uint16', header: false });
  expect(values).toEqual(Uint16Array.from([...numbers, ...numbers]));
  const others = ['/', ':', '1/', '1:', '12é', '1 2', '123p', '\x7f1'];
  const file = `a,b\n${others.map((text) => `1,${text}\n`).join('')}007,0\n`;
  const stated = { delimiter: ',', header: true, dtype: 'uint16', onError: 'skip' };
  expect((await npyOf(file, stated)).values).toEqual(Uint16Array.of(7, 0));
});
