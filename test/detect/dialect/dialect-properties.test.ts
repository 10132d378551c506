import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeDialect } from '../../../src/plan/layout.js';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { checked, engineParse, engineWith, sourceOf } from '../../support/engine.js';
import { holds } from '../../support/generators.js';

const { constantFrom: oneOf } = fc;
const settings = oneOf({ workers: 1 }, { workers: 2, chunkBytes: 64 });

const number = fc.integer({ min: -5000, max: 900_000 }).map(String);
const decimal = fc.tuple(fc.nat(999), oneOf('.', ','), fc.nat(99)).map((parts) => parts.join(''));
const moment = oneOf('2024-02-29', '03/04/2021', '12:30:05', '2020-01-02 08:00');
const word = oneOf(
  'oak',
  'Zoë',
  '日本',
  '😗',
  "it's",
  'a, b',
  'x;y',
  'p|q',
  'say "hi"',
  'two\nlines',
  'C:\\dir',
  '#7',
  'new pine',
  null,
);

/** The first column is numbers, so that a header shows; the first row has what makes quotes and escapes show. */
const tables = fc
  .array(oneOf(number, decimal, moment, word), { minLength: 1, maxLength: 5 })
  .chain((columns) => fc.array(fc.tuple(number, word, ...columns, number), { minLength: 4, maxLength: 25 }));

const styles = fc.record({
  delimiter: oneOf(',', ';', '\t', '|', ' ', ':', '#', '||', '::'),
  quote: oneOf('"', '"', "'"),
  backslashes: fc.boolean(),
  quotesAll: fc.boolean(),
  padded: fc.boolean(),
  trailing: fc.boolean(),
  hasHeader: fc.boolean(),
  opening: oneOf('', '', 'title', 'comment', 'sep'),
  lineEnd: oneOf('\n', '\r\n', '\r'),
});

function write(table, { delimiter, quote, backslashes, quotesAll, padded, trailing, hasHeader, opening, lineEnd }) {
  // Between spaces, colons or hashes, a bare comma or semicolon makes a file that reads two ways.
  const rivals = /[ :#]/.test(delimiter) ? [',', ';', '|'] : [];
  const needsQuotes = (value) => [delimiter[0], quote, '"', '\n', ...rivals].some((special) => value.includes(special));
  const field = (value) => {
    if (value === null) return delimiter === ' ' ? quote + quote : '';
    const text = backslashes ? value.replaceAll('\\', '\\\\') : value;
    if (!quotesAll && !needsQuotes(value)) return text;
    return quote + text.replaceAll(quote, (backslashes ? '\\' : quote) + quote) + quote;
  };
  const between = padded && delimiter !== '\t' ? `${delimiter} ` : delimiter;
  const record = (values) => values.map(field).join(between) + (trailing && hasHeader ? delimiter : '') + lineEnd;

  const rows = table.map((row, index) => (index ? row : row.with(1, `a${delimiter} ${quote}b${quote} c`)));
  const names = rows[0].map((_, index) => (hasHeader ? `name_${'abcdefgh'[index]}` : `column_${index + 1}`));
  const above = {
    title: `Inventory${lineEnd}${lineEnd}`,
    comment: delimiter === '#' ? '' : `#generated${lineEnd}`,
    sep: delimiter.length === 1 ? `sep=${delimiter}${lineEnd}` : '',
  };
  let text = (above[opening] ?? '') + (hasHeader ? record(names) : '');
  const expected = rows.map((row) => {
    const start = Buffer.byteLength(text);
    text += record(row);
    return { start, end: Buffer.byteLength(text), data: row.map((value) => value ?? (delimiter === ' ' ? '' : null)) };
  });
  return { text, names, expected };
}

test('reads a table back, with exact values and spans, from any dialect that it detects', () =>
  holds(600, { table: tables, style: styles, settings }, async ({ table, style, settings }) => {
    const { text, names, expected } = write(table, style);
    const { lines } = await engineParse(Buffer.from(text), { shape: 'array' }, settings);
    expect(lines[0]?.meta.sourceColumns, JSON.stringify(text)).toEqual(names);
    expect(lines.slice(1, -1), JSON.stringify(text)).toMatchObject(expected);
  }));

const pieces = oneOf(
  ...',,,;\t|: #"\'\\\n\n\n\r',
  'sep=',
  '# ',
  '//',
  'id',
  'name',
  '1',
  '2.5',
  '2020',
  'é',
  '\0',
  '\x1a',
);
const noise = fc.oneof(
  {
    arbitrary: fc.array(pieces, { maxLength: 120, size: 'max' }).map((parts) => Buffer.from(parts.join(''))),
    weight: 4,
  },
  { arbitrary: fc.uint8Array({ maxLength: 600, size: 'max' }).map((bytes) => Buffer.from(bytes)), weight: 1 },
);

test('takes any bytes, and gives the same rows when the reported dialect is sent back', () =>
  holds(400, { file: noise, settings }, async ({ file, settings }) => {
    const options = { onError: 'report' };
    const outcome = await engineParse(file, options, settings);
    expect(heapBytesInUse()).toBe(0);
    if (outcome.failure) return expect(outcome.failure.code).toBe('unsupported_format');

    const parse = await engineWith(settings).open(sourceOf(file), checked(options));
    await parse.close();
    const reported = describeDialect(parse.plan.layout.dialect);
    expect(await engineParse(file, { ...options, ...reported }, settings)).toEqual(outcome);
  }));
