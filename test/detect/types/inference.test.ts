import { tableFromIPC } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { bytesOf, COLUMN, columnFile, inspectionOf, readColumn, streamOf } from '../../support/typed-reading.js';

const INFER = { types: 'infer' };

async function inferColumn(cells: string[], options = {}) {
  const { schema, warnings } = await inspectionOf(columnFile(cells), { ...COLUMN, ...options });
  const { name, strict, ...field } = schema.fields[1];
  return { field, warnings, values: await readColumn(cells, { ...INFER, ...options }) };
}

const typesOf = async (file, options = {}) => (await inspectionOf(file, options)).schema.fields.map(({ type }) => type);

test.each([
  ['0 ; -12 ; 9007199254740991', { type: 'integer' }, '0 -12 9007199254740991'],
  ['1 ; 0', { type: 'integer' }, '1 0'],
  ['1 ; 2.50 ; -3e2 ; .5 ; +0.25', { type: 'number' }, '1 2.50 -3e2 0.5 0.25'],
  ['1e-05 ; 3', { type: 'number' }, '1e-05 3'],
  ['NaN ; 2 ; -inf', { type: 'number' }, '"NaN" 2 "-INF"'],
  ['1.234 ; 0.567', { type: 'number' }, '1.234 0.567'],
  ['1,234 ; 12,5', { type: 'number', decimalChar: ',' }, '1.234 12.5'],
  ['1,234 ; 1,234,567', { type: 'integer', groupChar: ',' }, '1234 1234567'],
  ['1.234 ; 1.234.567', { type: 'integer', groupChar: '.' }, '1234 1234567'],
  ["12'500 ; 7", { type: 'integer', groupChar: "'" }, '12500 7'],
  ['1,234 ; 0.5 ; 12,34,567', { type: 'number', decimalChar: '.', groupChar: ',' }, '1234 0.5 1234567'],
  ['1.234 ; 0,5', { type: 'number', decimalChar: ',', groupChar: '.' }, '1234 0.5'],
  ['1\u202f234,5', { type: 'number', decimalChar: ',', groupChar: ' ' }, '1234.5'],
  ['true ; FALSE', { type: 'boolean' }, 'true false'],
  ['2024-02-29', { type: 'date' }, '"2024-02-29"'],
  ['03/04/2024 ; 13/4/2024', { type: 'date', format: '%d/%m/%Y' }, '"2024-04-03" "2024-04-13"'],
  ['03/04/2024 ; 4/13/2024', { type: 'date', format: '%m/%d/%Y' }, '"2024-03-04" "2024-04-13"'],
  ['2024.03.04', { type: 'date', format: '%Y.%m.%d' }, '"2024-03-04"'],
  ['3 April 2024 ; 4 may 2024', { type: 'date', format: '%d %b %Y' }, '"2024-04-03" "2024-05-04"'],
  ['Apr 3, 2024', { type: 'date', format: '%b %d, %Y' }, '"2024-04-03"'],
  ['09:30', { type: 'time', format: '%H:%M' }, '"09:30:00"'],
  ['9:30 PM', { type: 'time', format: '%I:%M %p' }, '"21:30:00"'],
  ['9:30 PM ; 9:30\u202fAM', { type: 'time', format: '%I:%M %p' }, '"21:30:00" "09:30:00"'],
  ['9:30\u202fPM', { type: 'time', format: '%I:%M\u202f%p' }, '"21:30:00"'],
  ['2024-04-03 10:00:00.50', { type: 'datetime', format: '%Y-%m-%d %H:%M:%S' }, '"2024-04-03T10:00:00.5"'],
  [
    '2024-04-03T01:00:00+02:00 ; 2024-04-03T01:00:00Z',
    { type: 'datetime', format: '%Y-%m-%dT%H:%M:%S%z' },
    '"2024-04-02T23:00:00Z" "2024-04-03T01:00:00Z"',
  ],
  ['2024-04-03 01:00:00 UTC', { type: 'datetime', format: '%Y-%m-%d %H:%M:%S %Z' }, '"2024-04-03T01:00:00Z"'],
  ['31.12.2024 9:05', { type: 'datetime', format: '%d.%m.%Y %H:%M' }, '"2024-12-31T09:05:00"'],
  ['10:00:00 ; 10:00:00.1234567', { type: 'time', format: '%H:%M:%S', unit: 'ns' }, '"10:00:00" "10:00:00.1234567"'],
])('finds the type that %s proves', async (cells, field, values) => {
  expect(await inferColumn(cells.split(' ; '))).toEqual({ field, warnings: [], values: values.split(' ') });
});

test.each([
  ['zero-padded codes', '104 ; 007'],
  ['zero-padded fractions', '1.5 ; 01.5'],
  ['integers past 2^53', '1 ; 9007199254740993'],
  ['integers past 2^53 among fractions', '1.5 ; -12345678901234567890'],
  ['sizes that no float has', '1.5 ; 1e999'],
  ['sizes that a float takes for zero', '1.5 ; 1e-999'],
  ['telephone numbers', '4930123456 ; +4930123456'],
  ['codes with an E', '2310009E13 ; 1200'],
  ['network addresses', '192.168.100.200 ; 10.100.200.101'],
  ['a name that spells NaN', 'Nan ; Inf'],
  ['both decimal marks', '1.5 ; 1,5'],
  ['amounts with a unit', '12 ; 15%'],
  ['words for no value', '12 ; null'],
  ['flags among digits', 'true ; 1'],
  ['words that only may be flags', 'yes ; no'],
  ['versions', '2024.1.2 ; 2023.3.4'],
  ['durations', '12:30 ; 3:45'],
  ['days that never were', '2023-02-28 ; 2023-02-29'],
  ['both day orders', '13/01/2024 ; 01/13/2024'],
  ['dates among datetimes', '2024-01-01 10:00:00 ; 2024-01-01'],
  ['local times among instants', '2024-01-01T10:00:00Z ; 2024-01-01T10:00:00'],
  ['instants among local times', '2024-01-01T10:00:00 ; 2024-01-01T10:00:00Z'],
  ['times that Arrow cannot hold', '9999-12-31T23:59:59.9999999'],
])('leaves %s as written', async (_name, written) => {
  const cells = written.split(' ; ');
  const values = cells.map((cell) => JSON.stringify(cell));
  expect(await inferColumn(cells)).toEqual({ field: { type: 'string' }, warnings: [], values });
});

test.each([
  ['1,234', 'ambiguous_numbers', { locale: 'en' }, '1234'],
  ['1,234', 'ambiguous_numbers', { locale: 'de' }, '1.234'],
  ['1.234', 'ambiguous_numbers', { locale: 'en' }, '1.234'],
  ['1.234', 'ambiguous_numbers', { locale: 'de' }, '1234'],
  ['612 345 678', 'ambiguous_numbers', { locale: 'fr' }, '612345678'],
  ['03/04/2024', 'ambiguous_dates', { dateOrder: 'dmy' }, '"2024-04-03"'],
  ['03/04/2024', 'ambiguous_dates', { locale: 'en-US' }, '"2024-03-04"'],
  ['03/04/2024', 'ambiguous_dates', { locale: 'en-US', dateOrder: 'dmy' }, '"2024-04-03"'],
  ['01/01/2024 10:00', 'ambiguous_dates', { locale: 'en-GB' }, '"2024-01-01T10:00:00"'],
  ['24-04-03', 'ambiguous_dates', { dateOrder: 'ymd' }, '"2024-04-03"'],
])('%s stays text with the warning %s, until %o', async (cell, code, wayOut, value) => {
  const { values, warnings } = await inferColumn([cell]);
  expect(values).toEqual([JSON.stringify(cell)]);
  expect(warnings).toEqual([{ code, message: expect.stringMatching(`"v".*"${cell}".*${Object.keys(wayOut)[0]}`) }]);
  expect((await streamOf(columnFile([cell]), { ...COLUMN, ...INFER })).meta.warnings).toEqual(warnings);
  expect(await inferColumn([cell], wayOut)).toMatchObject({ values: [value], warnings: [] });
});

test('what a column proves outweighs the locale', async () => {
  expect((await inferColumn(['1.234', '1.5'], { locale: 'de' })).values).toEqual(['1.234', '1.5']);
  expect((await inferColumn(['12/31/2024'], { locale: 'de' })).values).toEqual(['"2024-12-31"']);
  expect((await inferColumn(['1.2.10'], { locale: 'de' })).values).toEqual(['"1.2.10"']);
});

test('a locale that has no use for the mark does not settle it', async () => {
  const doubt = { field: { type: 'string' }, warnings: [{ code: 'ambiguous_numbers' }] };
  expect(await inferColumn(['45.000'], { locale: 'fr' })).toMatchObject(doubt);
  expect(await inferColumn(['45,000'], { locale: 'de-CH' })).toMatchObject(doubt);
});

test('between commas three decimals are a fraction only where another column proves decimal points', async () => {
  expect(await typesOf('height,latitude\n0.5,47.123\n2,8.500\n')).toEqual(['number', 'number']);
  expect(await typesOf('height,people\n0.5,47.123\n2,950\n')).toEqual(['number', 'string']);
  expect(await typesOf('size,people\n1e-7,47.123\n')).toEqual(['number', 'string']);
  expect(await typesOf('share,version,people\n"0,5",1.5,47.123\n')).toEqual(['number', 'number', 'string']);
  expect(await inspectionOf(`id,salary\n${'1,1.234\n2,45.000\n'.repeat(500)}`)).toMatchObject({
    schema: { fields: [{ type: 'integer' }, { type: 'string' }] },
    warnings: [{ code: 'ambiguous_numbers' }],
  });
});

test('nulls, bad records, comments and the footer have no vote', async () => {
  const file = Buffer.from('a,b,c\n1,"",\n#x,y,z\nx,y\n"x"y,y,z\nx,\xff,z\nNA, 2.5 ,\n3, ,\ntotal,sum,\n', 'latin1');
  const options = { encoding: 'utf-8', header: true, comment: '#', nullValue: 'NA', skipFooter: 1, onError: 'report' };
  expect(await typesOf(file, options)).toEqual(['integer', 'number', 'string']);
  expect((await inferColumn(['1', '"NA"'], { nullValue: 'NA' })).field).toEqual({ type: 'string' });
});

test('reads the sample in its dialect and encoding', async () => {
  expect(await typesOf(Buffer.from('\ufeffé\tn\nö\t1,5\n', 'utf16le'))).toEqual(['string', 'number']);
  expect(await typesOf('aa b  \né   12\nö  1.5\n', { widths: '3,3', header: true })).toEqual(['string', 'number']);
  expect(await typesOf('a,b\n1\n2,true,x\n', { ragged: 'allow', header: true })).toEqual(['integer', 'boolean']);
  expect(heapBytesInUse()).toBe(0);
});

test('the last record of the sample votes, and one that the sample cuts does not', async () => {
  const rows = `k|v\n${`${'x'.repeat(1021)}|1\n`.repeat(1023)}`;
  const cut = `${'x'.repeat(1024 ** 2 - rows.length - 9)}|1.5\nx|a`;
  expect(await typesOf(`${rows}${cut}aaaa\n`, COLUMN)).toEqual(['string', 'number']);
});

test.each([
  ['12', '007', 'type string'],
  ['12', '+4930123456', 'type string'],
  ['12', '9007199254740993', 'type string'],
  ['12', '1.5', 'type number'],
  ['12', 'n/a', 'nullValue'],
  ['0.5', '007', 'type string'],
  ['0.5', '12345678901234567', 'type string'],
  ['0.5', '1,5', 'locale'],
  ['0,5', '1.234', 'locale'],
  ['13/01/2024', '01/13/2024', 'format'],
  ['2024-01-01T10:00:00', '2024-01-01T10:00:00+02:00', 'format'],
])('after a sample of %s, a late %s is a bad record that names the way out', async (early, late, wayOut) => {
  const file = `k|v\n${`${'x'.repeat(4096)}|${early}\n`.repeat(256)}x|${late}\n`;
  const { schema } = await inspectionOf(file, COLUMN);
  for (const typing of [INFER, { schema }]) {
    const { records, summary } = await streamOf(file, { ...COLUMN, ...typing, format: 'report' });
    const error = { code: 'bad_value', column: 'v', value: late, message: expect.stringContaining(wayOut) };
    expect({ records, summary }).toMatchObject({ records: [{ line: 258, error }], summary: { rows: 256 } });
  }
});

test('Arrow gets local times with no zone, and every digit', async () => {
  const file = 'local,instant\n1970-01-01T00:00:01,1970-01-01T00:00:01.0000001Z\n';
  const table = tableFromIPC(await bytesOf(file, { ...INFER, format: 'arrow', bare: true }));
  expect(table.schema.fields.map(({ type }) => type.timezone)).toEqual([null, 'UTC']);
  expect([0, 1].map((index) => table.getChildAt(index).data[0].values[0])).toEqual([1_000_000n, 1_000_000_100n]);
});

const KINDS = [
  /^-?\d{1,3}$/,
  /^\+?\d{15,17}$/,
  /^[1-9]\d?[.,]\d{2,3}$/,
  /^[1-9]([.]\d{3}){0,2}(,\d)?$/,
  /^[1-9]([, ]\d{3}){0,2}(\.\d)?$/,
  /^\d(\.\d)?(e-?\d{1,3})?$/,
  /^(true|False|NaN)$/,
  /^[01][1-9]\/0[1-9]\/(20)?24$/,
  /^2024-02-[23][089]$/,
  /^2024-01-0[1-9]T1\d:00:00(\.\d{6,7})?Z?$/,
  /^[0-2]?\d:30$/,
].map((syntax) => fc.oneof({ arbitrary: fc.stringMatching(syntax), weight: 6 }, fc.constantFrom('', '""', ' ')));

const tables = fc
  .array(fc.constantFrom(...KINDS), { minLength: 2, maxLength: 6 })
  .chain((kinds) => fc.array(fc.tuple(...kinds), { minLength: 1, maxLength: 4 }));

const statedOptions = fc.record(
  { locale: fc.constantFrom('en', 'de', 'fr', 'de-CH'), dateOrder: fc.constantFrom('dmy', 'mdy', 'ymd') },
  { requiredKeys: [] },
);

test('the inspected schema gives the same rows as inference, and every sampled value fits it', async () => {
  const seen = new Set();
  const property = fc.asyncProperty(tables, fc.boolean(), statedOptions, async (rows, header, stated) => {
    const names = rows[0].map((_, index) => ['id', 'ID', 'id', '', ' a b', '__proto__'][index]);
    const file = [...(header ? [names] : []), ...rows].map((cells) => `${cells.join('|')}\n`).join('');
    const everyRecord = { blankRows: 'keep' };
    const dialect = { ...COLUMN, ...everyRecord, header, trailingDelimiter: false, fieldCount: names.length };
    const { schema } = await inspectionOf(file, { ...dialect, ...stated });
    for (const { type } of schema.fields) seen.add(type);

    const values = { ...dialect, bare: true };
    const inferred = String(await bytesOf(file, { ...values, ...stated, ...INFER }));
    expect(inferred.split('\n')).toHaveLength(rows.length + 1);
    expect(String(await bytesOf(file, { ...values, schema }))).toBe(inferred);
    expect(String(await bytesOf(file, { ...values, ...stated, schema }))).toBe(inferred);
    expect(tableFromIPC(await bytesOf(file, { ...values, schema, format: 'arrow' })).numRows).toBe(rows.length);
  });
  await fc.assert(property, { seed: 5, numRuns: 150 });
  expect([...seen].sort()).toEqual(['boolean', 'date', 'datetime', 'integer', 'number', 'string', 'time']);
});
