// The grammar by example, with the values written out. These hold the reference parser as much as the engine.

import { expect, test } from 'vitest';
import { expectAgreement, STATED } from '../../support/engine.js';

const read = (text, options) =>
  expectAgreement(Buffer.from(text, options?.encoding), { ...STATED, ...options }, { workers: 1, chunkBytes: 64 }, [1]);

test('gives each record its bytes and its line', async () => {
  const { lines } = await read('id,note\n1,"a\nb"\n2\n3,😗\n');
  expect(lines.slice(1)).toEqual([
    { start: 8, end: 16, line: 2, data: { id: '1', note: 'a\nb' } },
    { start: 16, end: 18, line: 4, error: { code: 'field_count', raw: '2' } },
    { start: 18, end: 25, line: 5, data: { id: '3', note: '😗' } },
    { summary: { rows: 2, errors: 1, skipped: 0, next: 25, nextLine: 6, done: true, warnings: [] } },
  ]);
});

test('counts a BOM and surrogate pairs in UTF-16 offsets', async () => {
  const { lines } = await read('\ufeffa,b\r\n1,😗\r\n', { encoding: 'utf-16le' });
  expect(lines[1]).toEqual({ start: 12, end: 24, line: 2, data: { a: '1', b: '😗' } });
});

test('names empty and repeated columns, and never with a name that the header has', async () => {
  const { lines } = await read(' a ,a,a_2,,__proto__\n', { fieldCount: 5 });
  expect(lines[0].meta.sourceColumns).toEqual(['a', 'a_3', 'a_2', 'column_4', '__proto__']);
});

// A row is written as its values in JSON, and a bad record as its code.
test.each([
  ['any line end ends a record', 'a,b\rc,d\r\ne,f', {}, '["a","b"] ["c","d"] ["e","f"]'],
  ['a quote in mid-field is text', '3/4" pipe, "a"', {}, '["3/4\\" pipe"," \\"a\\""]'],
  ['spaces may follow a closing quote', '"a""b"  ,"c" ', {}, '["a\\"b","c"]'],
  ['a stray quote costs one record', '1,"a\n2,b\n3,"c"\n', {}, 'bad_quote ["2","b"] ["3","c"]'],
  ['a second stray quote can close the first', '1,"a\n2,b"\n', {}, '["1","a\\n2,b"]'],
  ['only an unquoted empty field is null', ',""', {}, '[null,""]'],
  ['a quoted nullValue stays text', 'NULL,"NULL"', { nullValue: ['NULL'] }, '[null,"NULL"]'],
  ['blank records and a last Ctrl-Z are no rows', ' , \n\na,b\x1a', {}, '["a","b"]'],
  ['a backslash escapes a delimiter and no letter', 'a\\,b,\\n', { escape: 'backslash' }, '["a,b","\\\\n"]'],
  ['trim keeps an escaped delimiter', '\\ a\\  b', { escape: 'backslash', delimiter: ' ', trim: true }, '[" a ","b"]'],
  ['padded spaces are one delimiter', '  a   "b c"', { delimiter: ' ', padded: true }, '["a","b c"]'],
  ['a trailing delimiter may be missing', 'a,b,\nc,d', { trailingDelimiter: true }, '["a","b"] ["c","d"]'],
  ['a comment cannot start within quotes', '#"\na,"\n#"', { comment: '#' }, '["a","\\n#"]'],
  ['widths count characters', '😗éab', { widths: '2,2', delimiter: undefined, quote: 'none' }, '["😗é","ab"]'],
])('%s', async (_, text, options, expected) => {
  const { lines } = await read(text, { header: false, headerRows: undefined, shape: 'array', ...options });
  const records = lines.slice(1, -1).map(({ data, error }) => error?.code ?? JSON.stringify(data));
  expect(records.join(' ')).toBe(expected);
});
