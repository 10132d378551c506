import { expect, test } from 'vitest';
import { readColumn, schemaOf, streamOf } from '../../support/typed-reading.js';

/** `cells` maps what is written to its JSON, or to `!` and words from the misfit's message. */
async function expectReadings(field, cells: Record<string, string>, options = {}) {
  const written = Object.keys(cells);
  const values = await readColumn(written, { schema: schemaOf(field), ...options });
  const expected = Object.entries(cells).map(([cell, value]) => [
    cell,
    value.startsWith('!') ? expect.stringMatching(`^!Column "v": .*${value.slice(1)}`) : value,
  ]);
  expect(values.map((value, index) => [written[index], value])).toEqual(expected);
}

type Example = [field: object, cells: Record<string, string>];

const TYPES: Example[] = [
  [{}, { '007': '"007"', ' a ': '" a "', '"a""b"': '"a\\"b"' }],
  [{ type: 'any' }, { 1: '"1"' }],
  [{ format: 'email' }, { 'a@b.org': '"a@b.org"', 'a@b': '!email' }],
  [{ format: 'uri' }, { 'urn:a': '"urn:a"', 'a b': '!uri' }],
  [{ format: 'binary' }, { 'YQ==': '"YQ=="', 'YQ=': '!binary' }],
  [
    { format: 'uuid' },
    { '00000000-0000-0000-0000-00000000000A': '"00000000-0000-0000-0000-00000000000A"', a: '!uuid' },
  ],
  [{ type: 'integer' }, { '-5': '-5', '+5': '5', '007': '7', ' 8 ': '8', '"9"': '9', '−3': '-3' }],
  [{ type: 'integer' }, { '123456789012345678901234567890': '123456789012345678901234567890' }],
  [{ type: 'integer' }, { '1.0': '!type number', '1.': '!integer', '1e3': '!integer', '1,000': '!locale' }],
  [{ type: 'integer' }, { NaN: '!nullValue', '-': '!integer', '0x10': '!integer', '1_0': '!integer' }],
  [
    { type: 'integer', groupChar: ',' },
    { '1,000': '1000', '1,00,000': '100000', '1,5': '!', '1,000,00,000': '!' },
  ],
  [
    { type: 'integer', groupChar: '.' },
    { '1.000': '1000', '1.5': '!', '10.10.10.100': '!' },
  ],
  [{ type: 'number' }, { '1.50': '1.50', '.5': '0.5', '5.': '5', '+1E3': '1E3', '-00.1': '-0.1', '.': '!', '1e': '!' }],
  [{ type: 'number' }, { '0.1234567890123456789012345678901234': '0.1234567890123456789012345678901234' }],
  [{ type: 'number' }, { nan: '"NaN"', INF: '"INF"', '-Infinity': '"-INF"', '1e99999': '!', '12,50': '!locale' }],
  [
    { type: 'number', decimalChar: ',' },
    { '12,50': '12.50', '12.50': '!' },
  ],
  [
    { type: 'number', decimalChar: '٫', groupChar: ' ' },
    { '1 000٫5': '1000.5', '1\u00a0000': '1000' },
  ],
  [{ type: 'boolean' }, { TRUE: 'true', 1: 'true', False: 'false', ' 0': 'false', yes: '!trueValues' }],
  [
    { type: 'boolean', trueValues: ['ja'], falseValues: ['nö'] },
    { ja: 'true', nö: 'false', true: '!"ja", "nö"' },
  ],
  [{ type: 'year' }, { 2024: '2024', '0800': '800', 24: '!four digits', 20240: '!four digits' }],
  [
    { type: 'date' },
    { '2024-02-29': '"2024-02-29"', '0001-01-01': '"0001-01-01"', '1900-02-29': '!', '0000-01-01': '!' },
  ],
  [
    { type: 'time' },
    { '15:00:00.250': '"15:00:00.25"', '15:00': '"15:00:00"', '00:30:00+01:00': '"23:30:00Z"', '24:00:00': '!' },
  ],
  [{ type: 'datetime' }, { '2024-01-26T15:00:00.300-05:00': '"2024-01-26T20:00:00.3Z"', '2024-01-26': '!ISO 8601' }],
  [
    { type: 'datetime' },
    { '2024-01-26 15:00:00.000': '"2024-01-26T15:00:00"', '2024-01-26 15:00:00+01': '"2024-01-26T14:00:00Z"' },
  ],
];

const FORMATS = [
  ['date', '%d/%m/%Y', '3/04/2024', '2024-04-03'],
  ['date', 'fmt:%Y%m%d', '20240403', '2024-04-03'],
  ['date', 'dd.MM.yyyy', '03.04.2024', '2024-04-03'],
  ['date', '%d-%b-%y', '03-APR-69', '1969-04-03'],
  ['date', '%A, %B %d, %Y', 'Wednesday, April 3, 2024', '2024-04-03'],
  ['date', '%Y/%j', '2024/366', '2024-12-31'],
  ['date', '%Y年%m月%d日', '2024年4月3日', '2024-04-03'],
  ['date', 'any', '13.4.2024', '2024-04-13'],
  ['datetime', 'any', '13.4.2024', '2024-04-13T00:00:00'],
  ['date', 'unix', '86399', '1970-01-01'],
  ['time', '%I:%M %p', '12:05 am', '00:05:00'],
  ['datetime', '%d/%m/%Y %H:%M:%S.%f %z', '03/04/2024 01:02:03.000000004 -0130', '2024-04-03T02:32:03.000000004Z'],
  ['datetime', '%Y-%m-%dT%H:%M:%SZ', '2024-04-03T01:02:03Z', '2024-04-03T01:02:03Z'],
  ['datetime', "yyyy-MM-dd'T'HH:mm:ss.SSS'Z'", '2024-04-03T01:02:03.450Z', '2024-04-03T01:02:03.45Z'],
  ['datetime', 'ticks', '638477029231234567', '2024-04-03T01:02:03.1234567Z'],
  ['datetime', 'unix', '-0.5', '1969-12-31T23:59:59.5Z'],
  ['datetime', 'unix-ms', '1712106123450', '2024-04-03T01:02:03.45Z'],
  ['datetime', 'unix-us', '1712106123000001', '2024-04-03T01:02:03.000001Z'],
];

const CONSTRAINTS: [type: string, ...Example][] = [
  ['string', { required: true }, { a: '"a"', '""': '""', '': '!required' }],
  ['integer', { required: true }, { '""': '!required', ' ': '!required' }],
  [
    'string',
    { enum: ['Red', 'GRÜN'] },
    { Red: '"Red"', rED: '"rED"', grün: '"grün"', blue: '!"Red", "GRÜN"', '': 'null' },
  ],
  ['number', { enum: [0, 1.5, '1e2'] }, { '-0.0': '-0.0', '1.50': '1.50', 100: '100', '-1.5': '!one of' }],
  ['date', { enum: ['2024-04-03'] }, { '2024-4-3': '"2024-04-03"', '2024-04-04': '!one of' }],
  ['boolean', { enum: [true] }, { 1: 'true', 0: '!one of' }],
  ['integer', { minimum: -1, maximum: 5 }, { '-1': '-1', 5: '5', '-2': '!minimum of "-1"', 6: '!maximum of "5"' }],
  [
    'integer',
    { maximum: '9007199254740992' },
    { '9007199254740992': '9007199254740992', '9007199254740993': '!maximum' },
  ],
  [
    'number',
    { minimum: 0, maximum: 0.1 },
    { 0: '0', '0.10': '0.10', '0.100000000000000001': '!maximum', '-1e-400': '!minimum', NaN: '!' },
  ],
  ['year', { minimum: 2000 }, { 2000: '2000', 1999: '!minimum' }],
  [
    'datetime',
    { maximum: '2024-01-01T00:00:00Z' },
    { '2024-01-01T01:00:00+01:00': '"2024-01-01T00:00:00Z"', '2024-01-01T00:00:00.000000001Z': '!maximum' },
  ],
  [
    'string',
    { minLength: 2, maxLength: 3 },
    { ab: '"ab"', '😗😗😗': '"😗😗😗"', '"a""b"': '"a\\"b"', '😗': '!minLength of 2', abcd: '!maxLength of 3' },
  ],
  [
    'string',
    { pattern: 'a|[A-Z]\\d+' },
    { a: '"a"', B12: '"B12"', ab: '!pattern', xB12: '!pattern', '"B1\n"': '!pattern' },
  ],
];

test.each(TYPES)('reads %j', (field, cells) => expectReadings(field, cells));

test.each(FORMATS)('reads a %s of the format %s', (type, format, written, iso) =>
  expectReadings({ type, format }, { [written]: `"${iso}"`, [`${written}x`]: '!format' }),
);

test.each(CONSTRAINTS)('holds a %s to %j', (type, constraints, cells) => expectReadings({ type, constraints }, cells));

test('a bound may be in the form of its column, or in that of JSON or ISO', async () => {
  const dates = { type: 'date', format: '%d.%m.%Y', constraints: { minimum: '02.01.2024', maximum: '2024-01-02' } };
  await expectReadings(dates, { '1.1.2024': '!minimum', '2.1.2024': '"2024-01-02"', '3.1.2024': '!maximum' });
  const numbers = { type: 'number', groupChar: '.', constraints: { minimum: 1.125, maximum: '1.125' } };
  await expectReadings(numbers, { '1,1': '!minimum', '1,2': '1.2', '1.126': '!maximum' });
});

test('locale and dateOrder settle only what the field leaves open', async () => {
  await expectReadings({ type: 'number' }, { '1.234,5': '1234.5', '1.5': '!' }, { locale: 'de' });
  await expectReadings({ type: 'number', decimalChar: '.' }, { '1.234': '1.234' }, { locale: 'de' });
  await expectReadings({ type: 'date', format: 'any' }, { '3/4/2024': '!dateOrder' });
  await expectReadings({ type: 'date', format: 'any' }, { '3/4/2024': '"2024-03-04"' }, { dateOrder: 'mdy' });
  await expectReadings({ type: 'date', format: '%d/%m/%Y' }, { '3/4/2024': '"2024-04-03"' }, { dateOrder: 'mdy' });
});

test('null is not "" is not "null"', async () => {
  const cells = { '': 'null', '""': '""', null: '"null"', '"null"': '"null"' };
  await expectReadings({ type: 'string' }, cells);
  await expectReadings({}, cells, { schema: undefined, types: 'infer' });
  await expectReadings({}, { null: 'null', '"null"': '"null"' }, { nullValue: 'null' });
  await expectReadings({ default: 'none' }, { ...cells, '': '"none"' });
  await expectReadings({ type: 'integer' }, { '': 'null', '""': 'null', null: '!nullValue' });
});

test('missingValues are null before any type or constraint is applied', async () => {
  await expectReadings(
    { type: 'integer', missingValues: ['-99', 'NA'], constraints: { minimum: 0 } },
    { '-99': 'null', '"NA"': 'null', ' NA ': 'null', na: '!' },
  );
  await expectReadings(
    { missingValues: [{ value: '', label: 'left out' }, 'a"b'] },
    { '""': 'null', '"a""b"': 'null' },
  );
  await expectReadings(
    { missingValues: Array.from({ length: 100 }, (_, index) => `m${index}`) },
    { m99: 'null', m100: '"m100"' },
  );
});

test("a field's missingValues replace the schema's", async () => {
  const schema = { fields: [{ name: 'a' }, { name: 'b', missingValues: ['-'] }], missingValues: ['NA'] };
  const { records } = await streamOf('a,b\nNA,NA\n-,-\n', { schema, header: true });
  expect(records.map(({ data }) => data)).toEqual([
    { a: null, b: 'NA' },
    { a: '-', b: null },
  ]);
});

test('a default replaces null, and never a misfit', async () => {
  const field = { type: 'integer', default: 0, missingValues: ['-'], constraints: { required: true } };
  await expectReadings(field, { '': '0', '-': '0', x: '!integer' });
  await expectReadings({ type: 'boolean', falseValues: ['no'], default: false }, { '': 'false' });
  await expectReadings({ type: 'date', format: '%d.%m.%Y', default: '03.04.2024' }, { '': '"2024-04-03"' });
});

test('a pattern that would stall a backtracking engine is answered', async () => {
  const schema = schemaOf({ constraints: { pattern: '(a+)+(a|aa)*b' } });
  const [misfit, value] = await readColumn(['a'.repeat(100_000), 'aab'], { schema });
  expect([misfit, value]).toEqual([expect.stringContaining('does not match the pattern'), '"aab"']);
});

test('a value is not matched if its length and the size of the pattern make that too costly', async () => {
  const schema = schemaOf({ constraints: { pattern: `[ab]*a${'[ab]{1000}'.repeat(4)}` } });
  expect(await readColumn(['ab'.repeat(100_000)], { schema })).toEqual([
    expect.stringContaining('too long to be matched'),
  ]);
});

test.each([
  [{ type: 'number', groupChar: ',' }, '1'],
  [{ type: 'number', groupChar: ',' }, '111,'],
  [{ type: 'datetime', format: 'any' }, '1 '],
  [{ format: 'email' }, 'a.'],
  [{ format: 'binary' }, 'aaaa'],
])('a huge cell is a misfit of %j like any other, and is quoted short', async (field, piece) => {
  const [misfit] = await readColumn([`${piece.repeat(2 ** 22 / piece.length)}!!!!`], { schema: schemaOf(field) });
  expect(misfit).toMatch(/^!Column "v": .{80,400}$/);
});
