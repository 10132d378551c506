import fc from 'fast-check';
import { expect, test } from 'vitest';
import { STATED } from '../../support/engine.js';
import { readJsonLines } from '../../support/service.js';
import { fromFile, fromJson, jsonLines, SMALL_CHUNKS } from '../../support/writing.js';

/** Characters of each encoding, among them some whose second byte is `\` or `|`. */
const LETTERS = {
  'utf-8': 'é😗\ufeff£',
  'utf-16le': 'é😗\ufeffਊ',
  'utf-16be': 'é😗\ufeff∊',
  'windows-1252': 'é€£',
  'koi8-r': 'жЯ',
  shift_jis: '表ポ日',
  gb18030: '乗亅😗é',
  big5: '功四',
  'euc-kr': '한글',
};

const MARKS = [...',;|:\t "\'\\\r\n\0\x1a#=-1a', '\r\n', 'null', 'NULL', '\\N'];

const cases = fc
  .record({
    encoding: fc.constantFrom(...Object.keys(LETTERS)),
    delimiter: fc.constantFrom(',', ';', '\t', ' ', '||', ', ', ':|:', '1'),
    quote: fc.constantFrom('"', "'"),
    escape: fc.constantFrom('double', 'backslash'),
    header: fc.boolean(),
    fieldCount: fc.integer({ min: 1, max: 4 }),
    nullText: fc.constantFrom('', 'null', '\\N'),
    outQuoting: fc.constantFrom('needed', 'needed', 'all'),
    outLineEnd: fc.constantFrom('lf', 'crlf'),
    hasBom: fc.boolean(),
  })
  .chain((dialect) => {
    const unit = fc.constantFrom(...MARKS, ...LETTERS[dialect.encoding]);
    const value = fc.option(
      fc.oneof(fc.string({ unit, maxLength: 2 }), fc.string({ unit, maxLength: 40, size: 'max' })),
    );
    const row = fc.array(value, { minLength: dialect.fieldCount, maxLength: dialect.fieldCount });
    return fc.tuple(fc.constant(dialect), fc.array(row, { minLength: 1, maxLength: 12 }));
  });

test('what is written reads back the same, in every dialect and encoding', async () => {
  await fc.assert(
    fc.asyncProperty(cases, async ([{ nullText, outQuoting, outLineEnd, hasBom, ...dialect }, rows]) => {
      const keeps = { outQuoting, outFormulas: 'keep' };
      const writing = {
        ...keeps,
        outEncoding: dialect.encoding,
        outDelimiter: dialect.delimiter,
        outQuote: dialect.quote,
        outEscape: dialect.escape,
        outHeader: dialect.header,
        outNull: nullText,
        outBom: hasBom && dialect.encoding.startsWith('utf'),
        outLineEnd,
      };
      const { bytes } = await fromJson(jsonLines(rows), writing, SMALL_CHUNKS);

      const nullValue = nullText || undefined;
      const reading = { ...STATED, ...dialect, headerRows: undefined, onError: 'fail', blankRows: 'keep', nullValue };
      const read = await fromFile(bytes, { ...reading, format: 'ndjson', bare: true, shape: 'array' }, SMALL_CHUNKS);
      expect(readJsonLines(read.text)).toEqual(rows);

      const copy = await fromFile(bytes, { ...reading, ...keeps, outDialect: 'source' }, SMALL_CHUNKS);
      expect(copy.bytes).toEqual(bytes);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test.each(['', 'null'])('null, "" and "null" stay apart with outNull=%j, with nothing else stated', async (outNull) => {
  const json = jsonLines([null, '', 'null', ' '].map((value, id) => ({ id: String(id), value })));
  const { bytes } = await fromJson(json, { outNull });
  expect((await fromFile(bytes, { format: 'ndjson', bare: true, nullValue: outNull || undefined })).text).toBe(json);
});

test('a float is written with no exponent, and reads back to the last bit', async () => {
  const floats = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 1, numRuns: 2000 });
  const texts = floats.map(String);
  const schema = { fields: [{ name: 'x', type: 'number' }] };
  const outputs = [
    await fromJson(texts.map((text) => `[${text}]\n`).join('')),
    await fromFile(texts.join('\n'), { schema, header: false, delimiter: ',', outHeader: false }),
  ];
  for (const { text } of outputs) {
    expect(text).toMatch(/^[-\d.\n]+$/);
    expect(text.trimEnd().split('\n').map(Number)).toEqual(texts.map(Number));
  }
});
