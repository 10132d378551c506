import { tableFromIPC } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BadValue } from '../../../src/plan/values/value.js';
import { cellConverter } from '../../../workers/host/cell-converter.js';
import { ValueKind } from '../../../workers/kernel/codes.js';
import { bytesOf, COLUMN, columnFile, readColumn, schemaOf } from '../../support/typed-reading.js';

const NPY_HEADER_BYTES = 128;
const SMALL_CHUNKS = { chunkBytes: 1024 };

const draw = <Value>(arbitrary: fc.Arbitrary<Value>, numRuns: number) =>
  fc.sample(arbitrary, { seed: 5, numRuns, unbiased: true });

const digits = (most: bigint) => fc.bigInt(0n, most).map(String);
const withPoint = (text: string, places: number) =>
  text.padStart(places + 1, '0').replace(new RegExp(`\\d{${places}}$`), '.$&');

/** Exactly between two floats, or one in the last digit off: where a second rounding would show. */
const nearTies = fc
  .tuple(fc.bigInt(2n ** 52n, 2n ** 53n - 1n), fc.integer({ min: 1, max: 4 }), fc.bigInt(-1n, 1n))
  .map(([float, halvings, off]) => withPoint(String((2n * float + 1n) * 5n ** BigInt(halvings) + off), halvings));

const floatTexts = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  fc
    .tuple(digits(2n ** 53n), fc.integer({ min: -30, max: 9 }))
    .map(([whole, power]) => String(Number(`${whole}e${power}`))),
  fc.tuple(digits(10n ** 19n), fc.integer({ min: 1, max: 24 })).map(([text, places]) => `-${withPoint(text, places)}`),
  fc.tuple(digits(10n ** 18n), fc.integer({ min: -25, max: 25 })).map(([text, power]) => `${text}e${power}`),
  fc.tuple(digits(10n ** 8n), fc.integer({ min: 1, max: 8 })).map(([text, places]) => withPoint(text, places)),
  digits(10n ** 19n),
  nearTies,
);

test('floats agree with Number() to the last bit', async () => {
  const cells = ['-0', '-0.0', '5e-324', '1.7976931348623157e308', '9007199254740993', ...draw(floatTexts, 40_000)];
  const npy = await bytesOf(columnFile(cells), { ...COLUMN, schema: schemaOf({ type: 'number' }), format: 'npy' });
  expect(npy.length).toBe(NPY_HEADER_BYTES + 8 * cells.length);
  const wrong = cells.filter((cell, index) => !Object.is(npy.readDoubleLE(NPY_HEADER_BYTES + 8 * index), Number(cell)));
  expect(wrong).toEqual([]);
});

/** Texts of a form, of which one in three has a character put in, taken out or changed. */
function near(form: RegExp) {
  const slip = fc.tuple(fc.nat(40), fc.nat(1), fc.constantFrom('', ...'0019 .,-+:eEZTé'));
  return fc.tuple(fc.stringMatching(form), fc.option(slip, { freq: 2 })).map(([text, edit]) => {
    if (!edit) return text;
    const at = edit[0] % (text.length + 1);
    return [...text].toSpliced(at, edit[1], edit[2]).join('');
  });
}

const DAY = '(000[01]|1677|1900|19[67][09]|2000|202[34]|2262|9999)-(0[1-9]|02|1[0-3])-(0[01]|[12][0-9]|2[89]|3[01])';
const CLOCK = '([01][0-9]|2[34]):[0-5][09]:[0-6][09](\\.[0-9]{1,10})?(Z|[-+][012][03]:?[03]0)?';
const MONTH =
  '(Jan(uary)?|FEB(RUARY)?|mar(ch)?|Apr(il)?|May|June?|July?|Aug(ust)?|Sep(t|tember)?|Oct(ober)?|Nov(ember)?|Dec(ember)?)\\.?';
const INTEGERS = near(/^-?([0-9]{1,3}|900719925474099[0-4]|922337203685477580[6-9]|[1-9][0-9]{14,19})$/);
const NUMBERS = near(/^-?[0-9]{1,2}([.,][0-9]{1,19})?([eE][-+]?[0-9]{1,3})?$/);
const WORDS = near(/^(a|ab|AB|é|😗😗|abcd|NA|true|False|1)$/);

test.each([
  [{ type: 'integer' }, INTEGERS],
  [{ type: 'integer', strict: true }, INTEGERS],
  [
    { type: 'integer', missingValues: ['1'], default: 3, constraints: { minimum: -9, maximum: '9007199254740992' } },
    INTEGERS,
  ],
  [{ type: 'year' }, near(/^[0-9]{4}$/)],
  [{ type: 'number' }, NUMBERS],
  [{ type: 'number', strict: true }, fc.oneof(INTEGERS, NUMBERS)],
  [{ type: 'number', groupChar: '.' }, NUMBERS],
  [{ type: 'number', constraints: { minimum: 0, maximum: 9.1 } }, NUMBERS],
  [{ type: 'boolean', missingValues: ['NA'] }, WORDS],
  [{ type: 'string', constraints: { minLength: 2, maxLength: 3 } }, WORDS],
  [{ type: 'string', missingValues: ['NA'], constraints: { enum: ['ab', 'é'], required: true } }, WORDS],
  [{ type: 'date' }, near(new RegExp(`^${DAY}$`))],
  [{ type: 'date', format: '%d%m%Y' }, near(/^[0-3][0-9][01][0-2]202[34]$/)],
  [{ type: 'date', format: '%Y-%m-%d %H:%M:%S%z' }, near(new RegExp(`^${DAY} ${CLOCK}$`))],
  [{ type: 'time' }, near(new RegExp(`^${CLOCK}$`))],
  [{ type: 'datetime' }, near(new RegExp(`^${DAY}[T ]${CLOCK}$`))],
  [{ type: 'datetime', format: '%Y-%m-%dT%H:%M:%S.%fZ', unit: 'ns' }, near(new RegExp(`^${DAY}T${CLOCK}$`))],
  [
    { type: 'datetime', format: '%m/%d/%Y %H:%M', unit: 'us' },
    near(/^1?[0-9]\/[1-3]?[0-9]\/19[67]9 [12]?[0-9]:[0-6]0$/),
  ],
  [{ type: 'date', format: '%m/%d/%y', firstYear: 1930 }, near(/^1?[0-9]\/[1-3]?[0-9]\/(00|29|30|99|2031)$/)],
  [{ type: 'date', format: '%d.%b.%y' }, near(new RegExp(`^[1-3]?[0-9]\\.${MONTH}\\.(00|68|69)$`))],
  [
    { type: 'datetime', format: '%b %d, %Y%[, %I:%M%[:%S%] %p%]' },
    near(new RegExp(`^${MONTH} [1-3]?[019], 2031(, (0|1|09|11|12|13):30(:05)? (AM|PM|am|pm|p\\.m\\.))?$`)),
  ],
  [{ type: 'time', format: '%H:%M %Z' }, near(/^[012][03]:30 (UTC|gmt|UTC\+2|CET)$/)],
  [
    { type: 'datetime', timeZone: 'Europe/Berlin' },
    near(/^(1989|1990|2031|2039|2040)-(01-01|03-30|10-26|12-31)T(00|01|02|03|23):(00:00|59:59)(\.5|Z)?$/),
  ],
  [{ type: 'datetime', format: 'ticks' }, near(/^[0-9]{17,19}$/)],
  [{ type: 'date', format: 'unix' }, near(/^[0-9]{9,12}$/)],
  [{ type: 'time', format: 'unix-ms' }, near(/^[0-9]{12,16}$/)],
])('the kernel and the host agree on every cell of %j', async (field, texts) => {
  const cells = draw(texts, 1500);
  const hostValues = (format) => {
    const convert = cellConverter(field, { format, dtype: 'float64', dates: 'iso' });
    return cells.map((cell) => convert(cell || null, false));
  };
  const { timeZone, ...stated } = field;
  const options = { schema: schemaOf(stated), ...(timeZone && { timeZone }) };

  const json = hostValues('ndjson').map((value) => {
    if (value instanceof BadValue) return '!';
    return value.kind === ValueKind.Null
      ? 'null'
      : value.kind === ValueKind.Token
        ? value.text
        : JSON.stringify(value.text);
  });
  expect(json).toContain('!');
  expect(json.filter((value) => value !== '!').length).toBeGreaterThan(50);
  const read = await readColumn(cells, options, SMALL_CHUNKS);
  expect(read.map((value, index) => [cells[index], value.replace(/^!.*/s, '!')])).toEqual(
    json.map((value, index) => [cells[index], value]),
  );

  const arrow = { ...COLUMN, ...options, format: 'arrow', bare: true, onError: 'skip' };
  const column = tableFromIPC(await bytesOf(columnFile(cells), arrow, SMALL_CHUNKS)).getChild('v');
  const fitting = hostValues('arrow').filter((value) => !(value instanceof BadValue));
  expect(storedValues(column, field.type)).toEqual(
    fitting.map(({ integer, float, text }) => integer ?? float ?? text ?? null),
  );
});

/** As they lie in the buffers, since apache-arrow turns times into floats. */
function storedValues(column, type) {
  if (type === 'string') return [...column];
  if (type === 'boolean') return [...column].map((value) => (value === null ? null : BigInt(value)));
  const stored = type === 'number' ? Number : BigInt;
  return column.data.flatMap((batch) =>
    Array.from({ length: batch.length }, (_, index) => (batch.getValid(index) ? stored(batch.values[index]) : null)),
  );
}
