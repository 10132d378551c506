import { describe, expect, test } from 'vitest';
import { fromFile, fromJson, jsonLines } from '../../support/writing.js';

const rowOf = async (values: unknown[], options = {}) => (await fromJson(jsonLines([values]), options)).text;

describe('the dialect', () => {
  const JSON_ROWS = jsonLines([{ a: 'x"y', b: null, c: 1 }]);
  test.each([
    [{}, 'a,b,c\n"x""y",,1\n'],
    [{ format: 'tsv' }, 'a\tb\tc\n"x""y"\t\t1\n'],
    [{ outDelimiter: '¦' }, 'a¦b¦c\n"x""y"¦¦1\n'],
    [{ outQuote: "'" }, 'a,b,c\nx"y,,1\n'],
    [{ outEscape: 'backslash' }, 'a,b,c\n"x\\"y",,1\n'],
    [{ outHeader: false }, '"x""y",,1\n'],
    [{ outBom: true, outLineEnd: 'crlf' }, '\ufeffa,b,c\r\n"x""y",,1\r\n'],
    [{ outNull: '1' }, 'a,b,c\n"x""y",1,"1"\n'],
    [{ outQuoting: 'all' }, '"a","b","c"\n"x""y",,"1"\n'],
    [{ outQuoting: 'none' }, 'a,b,c\nx"y,,1\n'],
  ])('follows %j', async (options, text) => expect((await fromJson(JSON_ROWS, options)).text).toBe(text));

  test('quotes for a long delimiter only where a reader would find one', async () => {
    expect(await rowOf(['12:30', 'a::b', 'a:', ':a'], { outDelimiter: '::' })).toBe('12:30::"a::b"::"a:":::a\n');
  });

  test('a character that the encoding lacks is an error, and outReplace the way out', async () => {
    const options = { outEncoding: 'cp1252' };
    await expect(fromJson('{"a":"€→"}', options)).rejects.toMatchObject({
      code: 'bad_value',
      message: expect.stringContaining('"→" (U+2192)'),
      details: { column: 'a' },
    });
    await expect(fromJson('{"→":1}', options)).rejects.toMatchObject({ details: { option: 'outEncoding' } });
    const { bytes } = await fromJson('["€→"]', { ...options, outReplace: { '→': '>' } });
    expect([...bytes]).toEqual([0x80, 0x3e, 0x0a]);
  });

  test.each([
    ['shift_jis', '¥'],
    ['shift_jis', '−'],
    ['euc-jp', '‾'],
    ['gb18030', '\ue78d'],
  ])('%s is not given %s, which would read back as another character', async (outEncoding, a) => {
    await expect(fromJson(jsonLines([{ a }]), { outEncoding })).rejects.toMatchObject({ code: 'bad_value' });
    const { bytes } = await fromJson(jsonLines([[a]]), { outEncoding, outReplace: { [a]: '￥' } });
    expect(new TextDecoder(outEncoding).decode(bytes)).toBe('￥\n');
  });

  test.each([
    ['outDelimiter', { outDelimiter: '"' }],
    ['outNull', { outNull: 'a,b' }],
    ['outNull', { outNull: 'a\\', outEscape: 'backslash' }],
    ['outBom', { outBom: true, outEncoding: 'cp1252' }],
    ['outReplace', { outReplace: { '': 'x' } }],
    ['outReplace', { outReplace: { '\ud83d': 'x' } }],
    ['outNumbers', { outNumbers: '0.0E0' }],
    ['outDates', { outDates: 'dd/mm/yyyy' }],
    ['outDates', { outDates: 'yyyy-mm-dd HH:mm' }],
    ['outDates', { outDates: 'yyyy-MM-dd HH:MM' }],
    ['outDates', { outDates: 'yyyy-MM-dd hh:mm' }],
    ['outDelimiter', { outDelimiter: ';', format: 'ndjson' }],
  ])('refuses %s in %j', async (option, options) => {
    await expect(fromFile('a\n1\n', options)).rejects.toMatchObject({ code: 'invalid_option', details: { option } });
  });
});

describe('outQuoting=none', () => {
  test('with backslashes leaves only real delimiters and line ends', async () => {
    const options = { format: 'tsv', outQuoting: 'none', outEscape: 'backslash', outNull: '\\N' };
    expect(await rowOf(['a\tb\r\nc', '"q" \\N', null, ''], options)).toBe('a\\tb\\r\\nc\t"q" \\\\N\t\\N\t\n');
  });

  test.each([
    ['a,b', ','],
    ['a\nb', ','],
    ['"a', ','],
    ['a|', '||'],
  ])('without them refuses %j between %j', async (value, outDelimiter) => {
    await expect(rowOf([value, 'z'], { outQuoting: 'none', outDelimiter })).rejects.toMatchObject({
      code: 'bad_value',
    });
  });
});

describe('outDialect=source', () => {
  test.each([
    ['a BOM, semicolons and CRLF', Buffer.from('\ufeffid;note\r\n1;"a;b"\r\n2;c\r\n'), {}],
    ['UTF-16', Buffer.from('\ufeffid\tnote\r\n1\té\r\n', 'utf16le'), {}],
    ['a legacy encoding', Buffer.from('id|note\n1|café\n', 'latin1'), { encoding: 'cp1252' }],
    ['no header, and a word for null', Buffer.from('1,NULL\n2,"NULL"\n'), { header: false, nullValue: 'NULL' }],
    ['no quotes', Buffer.from('id\tnote\n1\t"a" b\n'), { quote: 'none' }],
  ])('keeps %s', async (_, file, options) => {
    expect((await fromFile(file, { ...options, outDialect: 'source' })).bytes).toEqual(file);
  });

  test('gives way to a stated option', async () => {
    expect((await fromFile('a;b\r\n1;2\r\n', { outDialect: 'source', outLineEnd: 'lf' })).text).toBe('a;b\n1;2\n');
  });
});

describe('numbers and dates', () => {
  test.each([
    [{ outNumbers: '0.0###' }, '[1,1.23456,0.99995,-0.00001,1e-2]', '1.0,1.2346,1.0,0.0,0.01'],
    [{ outNumbers: '000' }, '[2.5,-2.5,999.5]', '003,-003,1000'],
    [{ outNumbers: '#,##0.00' }, '[12345678901234567890.125]', '"12,345,678,901,234,567,890.13"'],
    [{ outNumbers: '#,##0.00', outLocale: 'de', outDelimiter: ';' }, '[-1234.5,"1.5"]', '-1.234,50;1.5'],
    [{ outLocale: 'de' }, '[1234.50,7]', '"1234,50",7'],
  ])('%j writes %s as %s', async (options, json, text) => {
    expect((await fromJson(json, options)).text).toBe(`${text}\n`);
  });

  test.each([
    ['iso', '1969-12-31,2024-04-03T10:00:00.5Z,09:30:00'],
    ['%d.%m.%Y %H:%M', '31.12.1969 00:00,03.04.2024 10:00,09:30:00'],
    ['M/d/yyyy', '12/31/1969,4/3/2024,09:30:00'],
    ['yyyy-MM-ddTHH:mmzzz', '1969-12-31T00:00,2024-04-03T10:00+00:00,09:30:00'],
    ['unix', '-86400,1712138400.5,09:30:00'],
    ['unix-ms', '-86400000,1712138400500,09:30:00'],
    ['unix-us', '-86400000000,1712138400500000,09:30:00'],
    ['ticks', '621355104000000000,638477352005000000,09:30:00'],
  ])('outDates=%s writes %s', async (outDates, text) => {
    const schema = { fields: ['date', 'datetime', 'time'].map((type) => ({ name: type, type })) };
    const row = ['1969-12-31', '2024-04-03T12:00:00.5+02:00', '09:30'];
    expect(await rowOf(row, { schema, outDates, outHeader: false })).toBe(`${text}\n`);
  });
});

test('outReplace changes text alone, in one pass, before quotes and formulas are judged', async () => {
  const outReplace = { '\r': '', '\n': ' ', a: 'b', b: 'a', ab: '$&,', 1: '2', '"': "'" };
  expect(await rowOf(['x\r\ny', 'ba', 'ab', '\r', '\r=x', 1, '1', 'x"'], { outReplace })).toBe(
    `x y,ab,"$&,","",'=x,1,2,x'\n`,
  );
});

describe('formulas', () => {
  test.each(['=1+1', '+a', '-2+3', '-A1', '@SUM(1)', '\t=1', ' =1', '-1e', '--5'])('%j is escaped', async (text) => {
    expect(await rowOf([text])).toBe(`'${text}\n`);
    expect(await rowOf([text], { outFormulas: 'keep' })).toBe(`${text}\n`);
  });

  test.each(['-5', '+5', '-0.5', '-.5', '-1e-3', '-5%', '-', 'a=1', "'=1"])('%j is left alone', async (text) => {
    expect(await rowOf([text])).toBe(`${text}\n`);
  });

  test('are escaped inside the quotes and in names, and counted once', async () => {
    expect(await fromFile('=a,b\n"=x(""y"")",-5\n=skipped\n', { header: true, onError: 'skip' })).toMatchObject({
      text: `'=a,b\n"'=x(""y"")",-5\n`,
      counts: { formulas_escaped: 2 },
    });
  });

  test('keep their field whole where the apostrophe is the quote or the delimiter', async () => {
    expect(await rowOf(['=1'], { outQuote: "'" })).toBe("'''=1'\n");
    expect(await rowOf(['=1', 'a'], { outDelimiter: "'" })).toBe(`"'=1"'a\n`);
  });
});
