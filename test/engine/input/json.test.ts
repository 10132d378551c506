import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, describe, expect, test } from 'vitest';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { readJsonLines } from '../../support/service.js';
import { fromFile, fromJson, jsonLines, SMALL_CHUNKS } from '../../support/writing.js';

afterEach(() => expect(heapBytesInUse()).toBe(0));

const csvOf = async (json: string | Buffer, options = {}) => (await fromJson(json, options)).text;

/** More rows than the sample holds. */
const FILLER_ROWS = 11_000;
const FILLER = `{"a":"${'x'.repeat(100)}"}\n`.repeat(FILLER_ROWS);

describe('the forms of JSON', () => {
  const TABLE = 'a,b\n1,x\n2,\n';
  test.each([
    ['NDJSON', '{"a":1,"b":"x"}\n{"a":2,"b":null}\n', TABLE],
    ['NDJSON with CRLF, blank lines and no last line end', '\r\n{"a":1,"b":"x"}\r\n\r\n{"a":2}', TABLE],
    ['an array', '[{"a":1,"b":"x"},{"a":2}]', TABLE],
    ['an indented array', JSON.stringify([{ a: 1, b: 'x' }, { a: 2 }], null, 2), TABLE],
    ['arrays one after another', '[{"a":1,"b":"x"}]\n[]\n[{"a":2}]\n', TABLE],
    ['indented objects one after another', '{\n "a": 1,\n "b": "x"\n}\n{\n "a": 2\n}\n', TABLE],
    ['a BOM', '\ufeff[{"a":1,"b":"x"},{"a":2}]', TABLE],
    ['gzip', gzipSync('\ufeff{"a":1,"b":"x"}\n{"a":2}'), TABLE],
    ['keys in any order and spelling', '{"a":1}\n{"b":"x","\\u0061":2}', 'a,b\n1,\n2,x\n'],
    ['arrays on lines', '["a","b"]\n[1,"x"]\n[2,null]\n', TABLE],
    ['an array of arrays', '[["a","b"],[1,"x"],[2,null]]', TABLE],
    ['arrays on lines that begin with a nested value', '[[1],2]\n[[3],4]\n', '[1],2\n[3],4\n'],
    ['a key named meta', '{"meta":{"x":1}}\n', 'meta\n"{""x"":1}"\n'],
    ['odd keys', '{"__proto__":1,"":2," a":3,"2":4}', '__proto__,"", a,2\n1,2,3,4\n'],
    ['a row with no values', '{"a":1}\n{}\n', 'a\n1\n\n'],
    ['nothing', '', ''],
    ['an empty array', ' [ ] ', ''],
  ])('reads %s', async (_, json, csv) => expect(await csvOf(json)).toBe(csv));

  test('names arrays by their first, by column or by a schema', async () => {
    expect(await csvOf('["a","a"]\n[1,2]', { header: true, format: 'ndjson' })).toBe('{"a":1,"a_2":2}\n');
    expect(await csvOf('[1,2]', { column: ['x', 'y'] })).toBe('x,y\n1,2\n');
    expect(await csvOf('[1,2]', { schema: { fields: [{ name: 'x', type: 'integer' }] } })).toBe('x\n1\n');
    expect(await csvOf('[1,2]\n[3]\n[4,5,6]', { ragged: 'allow' })).toBe('1,2\n3,\n4,5,6\n');
  });

  test('chooses among very many keys', async () => {
    const wide = Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [`k${index}`, index]));
    const json = jsonLines([wide]) + '{}\n'.repeat(200_000);
    expect(await csvOf(json, { select: 'k19999' })).toBe(`k19999\n19999\n${'\n'.repeat(200_000)}`);
    expect(await csvOf(json, { schema: { fields: [{ name: 'K500' }] }, limit: 1 })).toBe('K500\n500\n');
  });

  test('writes the header that the options name, even with no rows', async () => {
    expect(await csvOf('[]', { select: ['a', 'b'] })).toBe('a,b\n');
    expect(await csvOf('', { schema: { fields: [{ name: 'a' }] } })).toBe('a\n');
  });
});

describe('values', () => {
  test('numbers keep all their digits, and lose their exponents', async () => {
    const json = '[12345678901234567890123,0.1000000000000000055511151231257827,1e21,-1.5E-7,1.50,-0,true]';
    expect(await csvOf(json)).toBe(
      '12345678901234567890123,0.1000000000000000055511151231257827,1000000000000000000000,-0.00000015,1.50,-0,true\n',
    );
    expect(await csvOf(json, { format: 'ndjson', shape: 'array' })).toBe(`${json}\n`);
  });

  test('a number too long to write out is refused', async () => {
    await expect(csvOf('{"a":1e999999999}')).rejects.toMatchObject({ code: 'bad_value', details: { column: 'a' } });
  });

  test('a nested value is JSON text in a table, and stays nested in JSON', async () => {
    const json = '{"a": {"b": [1.10, "x \\" \\\\", {}],\n "c": null}}';
    expect(await csvOf(json)).toBe('a\n"{""b"":[1.10,""x \\"" \\\\"",{}],""c"":null}"\n');
    expect(await csvOf(json, { format: 'ndjson' })).toBe('{"a":{"b":[1.10,"x \\" \\\\",{}],"c":null}}\n');
  });

  test('no depth of nesting overflows the stack', async () => {
    const deep = '['.repeat(200_000) + ']'.repeat(200_000);
    expect(await csvOf(`{"a":${deep}}`)).toBe(`a\n${deep}\n`);
  });

  test('escapes become their characters', async () => {
    expect(await csvOf('["\\u00e9\\ud83d\\ude17\\u0022\\/\\u001f\\t"]')).toBe('"é😗""/\x1f\t"\n');
  });

  test('any rows come through unchanged, however the input is cut', async () => {
    const value = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...'"\\\n\x1f ,') }),
      fc.jsonValue(),
    );
    const rows = fc.array(fc.record({ a: value, 'é"': value }), { minLength: 1 });
    const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(rows, cuts, fc.boolean(), async (rows, cuts, isArray) => {
        const json = isArray ? JSON.stringify(rows, null, 1) : jsonLines(rows);
        const { text } = await fromJson(json, { format: 'ndjson' }, SMALL_CHUNKS, cuts);
        expect(readJsonLines(text)).toEqual(JSON.parse(JSON.stringify(rows)));
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  test('accepts a text just when JSON.parse does', async () => {
    const tokens = [...'{}[]:,"\\ 01-.eu\n', '"a"', '"a":', 'true', 'nul', 'null', '\\u00'];
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: fc.constantFrom(...tokens), maxLength: 6 }), async (text) => {
        const json = `{"k":[${text}]}`;
        const outcome = await csvOf(json, { format: 'ndjson' }).then(JSON.parse, ({ code }) => code);
        const expected = await Promise.resolve(json)
          .then(JSON.parse)
          .catch(() => 'bad_json');
        expect(outcome).toEqual(expected);
      }),
      { seed: 2, numRuns: 1000 },
    );
  });

  test('a schema types, renames and chooses, and its separators leave JSON numbers alone', async () => {
    const fields = [
      { name: 'when', aliases: ['t'], type: 'datetime', format: 'unix' },
      { name: 'n', type: 'number' },
      { name: 'ok', type: 'boolean', trueValues: ['ja'], falseValues: ['nein'] },
    ];
    const json = '{"n":1.500,"t":86400,"ok":true,"other":1}\n{"n":"1.500,25","ok":"nein"}';
    expect(await csvOf(json, { schema: { fields }, locale: 'de' })).toBe(
      'when,n,ok\n1970-01-02T00:00:00Z,1.500,true\n,1500.25,false\n',
    );
  });

  test.each([undefined, 'de'])('inference leaves what JSON has typed as it is, in the locale %s', async (locale) => {
    const json = '{"a":1.234,"b":{"c":[1]},"d":9007199254740993,"e":1}\n{"a":45.001,"b":[],"d":1,"e":"x"}\n';
    expect(await csvOf(json, { types: 'infer', format: 'ndjson', locale })).toBe(json);
  });

  test('inference keeps outNumbers away from ids', async () => {
    const json = '{"id":12345,"key":9007199254740993,"price":1.125}\n{"id":2,"key":1,"price":2}\n';
    expect(await csvOf(json, { types: 'infer', outNumbers: '0.00' })).toBe(
      'id,key,price\n12345,9007199254740993,1.13\n2,1,2.00\n',
    );
  });

  test('infers the dates among strings', async () => {
    const json = '{"at":"1970-01-02T00:00:00Z"}\n{"at":"1970-01-03T00:00:00Z"}';
    expect(await csvOf(json, { types: 'infer', outDates: 'unix' })).toBe('at\n86400\n172800\n');
  });
});

describe('a key that first shows after the sample', () => {
  const json = `${FILLER}{"a":"y","Late":1}\n`;

  test('is an error at its own place', async () => {
    await expect(csvOf(json)).rejects.toMatchObject({
      code: 'late_key',
      message: expect.stringContaining('"Late"'),
      details: { line: FILLER_ROWS + 1, start: FILLER.length, column: 'Late' },
    });
  });

  test.each([
    [{ column: ['a', 'Late'] }, 'y,1'],
    [{ select: ['Late', 'a'] }, '1,y'],
    [{ select: ['a'] }, 'y'],
    [{ schema: { fields: [{ name: 'n', aliases: ['late'], type: 'integer' }] } }, '1'],
  ])('is settled by %j', async (options, last) => {
    expect((await csvOf(json, options)).split('\n').at(-2)).toBe(last);
  });
});

describe('bad input', () => {
  test.each([
    ['{"a":1}\n{"a":NaN}\n', 'bad_json', 2, 8, 'at offset 13, expected a value, found "N"'],
    ['\ufeff[\n{"a":1},\n]', 'bad_json', 3, 14, 'expected a value, found "]"'],
    ['[{"a":1} {"a":2}]', 'bad_json', 1, 9, 'expected "," or "]"'],
    ['[{"a":1}] x', 'bad_json', 1, 10, 'expected the end of the input'],
    ['[{"a":1},\n{"a":2}', 'bad_json', 2, 17, 'before its JSON is closed'],
    ['{"a":1}\n{"a":12', 'bad_json', 2, 8, 'not whole'],
    ['a,b\n1,2\n', 'bad_json', 1, 0, 'must be NDJSON or a JSON array'],
    ['{"a":1}\n5\n', 'bad_json', 2, 8, 'neither an object nor an array'],
    ['{"a":1}\n[1]\n', 'bad_json', 2, 8, 'Make all rows alike'],
    ['{"a":1,"a":2}', 'bad_json', 1, 0, '"a" twice'],
    ['[1,2]\n[3]\n', 'field_count', 2, 6, 'ragged=allow'],
    ['{"a":"\\ud83d"}', 'bad_encoding', 1, 0, 'half a surrogate pair in "a"'],
    [Buffer.from('{"a":1}\n{"a":"\xe9"}', 'latin1'), 'bad_encoding', 2, 8, 'not valid UTF-8'],
  ])('%j is refused with its place and cause', async (json, code, line, start, cause) => {
    const message = expect.stringContaining(cause);
    await expect(csvOf(json)).rejects.toMatchObject({ code, message, details: { line, start } });
  });

  test('UTF-16 is named', () => expect(csvOf(Buffer.from('\ufeff[]', 'utf16le'))).rejects.toThrow('UTF-16'));

  test("a misfit's position is the JSON's, far into the input", async () => {
    const before = `${'{\n"a": "1",\n"b": "\\n\\n"}\n'.repeat(60_000)}  `;
    const schema = { fields: [{ name: 'a', type: 'integer' }] };
    await expect(csvOf(`${before}{"a":"x"}\n{"a":2}`, { schema })).rejects.toMatchObject({
      code: 'bad_value',
      message: expect.stringContaining(`Line 180001: the record at offset ${before.length} `),
      details: { start: before.length, end: before.length + 9, line: 180_001, column: 'a', value: 'x' },
    });
  });

  test('onError=skip passes bad lines and counts them, up to maxErrors', async () => {
    const json = '{"a":1}\n{"a":\n{"a":2}\noops\n{"a":"x\n{"a":3}\n';
    expect(await fromJson(json, { onError: 'skip' })).toMatchObject({
      text: 'a\n1\n2\n3\n',
      counts: { bad_records_skipped: 3 },
    });
    await expect(csvOf(json, { onError: 'skip', maxErrors: 2 })).rejects.toMatchObject({
      code: 'too_many_errors',
      details: { line: 5 },
    });
  });

  test('the limits hold for a record, not for the array around it', async () => {
    const settings = { workers: 2, maxRecordBytes: 64, maxColumns: 3 };
    const row = (bytes: number) => `{"a":"${'x'.repeat(bytes - 8)}"}`;
    expect((await fromJson(`[${row(64)},${row(64)}]`, {}, settings)).text).toHaveLength(2 + 2 * 57);
    await expect(fromJson(`[${row(64)},${row(65)}]`, {}, settings)).rejects.toMatchObject({
      code: 'record_too_large',
      details: { start: 66 },
    });
    for (const json of ['[1,2,3,4]', '{"a":1,"b":2}{"c":3,"d":4}']) {
      await expect(fromJson(json, {}, settings)).rejects.toMatchObject({ code: 'too_many_columns' });
    }
  });

  test.each([{ delimiter: ';' }, { from: 5 }, { bare: false }, { header: true }, { outDialect: 'source' }])(
    '%j means nothing here, and is refused',
    (options) => expect(csvOf('{"a":1}', options)).rejects.toMatchObject({ code: 'invalid_option' }),
  );
});

describe("Rowmark's own output", () => {
  const FILE = 'id;note\n1;"a\nb"\n2;\n3;""\n';
  const CSV = FILE.replaceAll(';', ',');
  const streamOf = async (file: string, options = {}) => (await fromFile(file, { format: 'ndjson', ...options })).text;

  test.each([{}, { shape: 'array' }, { bare: true }, { format: 'json' }, { format: 'json', shape: 'array' }])(
    'with %j gives the table again',
    async (options) => expect(await csvOf(await streamOf(FILE, options))).toBe(CSV),
  );

  test('gives the header of a file with no rows, the dialect, and surplus values', async () => {
    expect(await csvOf(await streamOf('a,b\n'))).toBe('a,b\n');
    expect(await csvOf(await streamOf(FILE), { outDialect: 'source' })).toBe(FILE);
    expect(await csvOf(await streamOf('a,b\n1,2,3\n', { ragged: 'allow' }))).toBe('a,b\n1,2,3\n');
  });

  test('keeps its types', async () => {
    const fields = ['integer', 'number', 'date'].map((type) => ({ name: type, type }));
    const stream = await streamOf('integer,number,date\n1,2,2024-04-03\n2,-INF,\n', { schema: { fields } });
    expect(await csvOf(stream, { outNumbers: '0.00', outDates: '%d.%m.%Y' })).toBe(
      'integer,number,date\n1,2.00,03.04.2024\n2,-INF,\n',
    );
  });

  test('may come in pages, of the same columns', async () => {
    const first = await streamOf(FILE, { limit: 1 });
    expect(await csvOf(first + (await streamOf(FILE, { from: 16 })))).toBe(CSV);
    await expect(csvOf(first + (await streamOf('x,y\n1,2\n')))).rejects.toThrow('other columns');
  });

  test.each(['ndjson', 'json'])('a bad record in %s is one here too', async (format) => {
    const stream = await streamOf('a,b\n1,2\n3\n4,5\n', { format });
    await expect(csvOf(stream)).rejects.toMatchObject({
      code: 'bad_record',
      message: expect.stringMatching(/^Line 3: .* line 3 of the parsed file: "Expected 2 fields/),
    });
    const skipped = { text: 'a,b\n1,2\n4,5\n', counts: { bad_records_skipped: 1 } };
    expect(await fromJson(stream, { onError: 'skip' })).toMatchObject(skipped);
  });

  test('a stream that failed or was cut is refused, even under onError=skip', async () => {
    const cut = (await streamOf(FILE)).replace(/\{"summary.*\n/, '');
    const fatal = '{"fatal":{"code":"truncated","message":"The upload was cut.","next":9}}\n';
    for (const [json, cause] of [
      [cut, 'no summary'],
      [cut + fatal, 'The upload was cut.'],
    ]) {
      const failure = { code: 'incomplete_stream', message: expect.stringContaining(cause) };
      await expect(csvOf(json, { onError: 'skip' })).rejects.toMatchObject(failure);
    }
    const document = await streamOf(FILE, { format: 'json' });
    await expect(csvOf(document.replace(/,"summary.*\n/, ''))).rejects.toMatchObject({ code: 'bad_json' });
  });
});
