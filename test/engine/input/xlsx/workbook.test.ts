import { describe, expect, test } from 'vitest';
import { render } from '../../../../src/engine/output/render.js';
import { encode } from '../../../support/encode.js';
import { checked, engineWith, sourceOf } from '../../../support/engine.js';
import { workbookOf, workbookParts } from '../../../support/workbook.js';
import { zipOf } from '../../../support/zip.js';

async function read(file: Buffer, options = {}) {
  const parse = await engineWith({}).open(sourceOf(file), checked({ shape: 'array', ...options }));
  let text = '';
  try {
    for await (const part of render(parse).parts) text += Buffer.from(part).toString();
  } finally {
    await parse.close();
  }
  const [{ meta }, ...records] = text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const { summary } = records.pop();
  const warnings = [...meta.warnings, ...(summary.warnings ?? [])];
  return { meta, records, rows: records.map(({ data, error }) => data ?? error.code), warnings };
}

const NO_HEADER = { header: false };
const named = (name: string, state?: string) => ({ name, state, rows: [[`in ${name}`]] });
const failure = (code: string, words: string) => ({ code, message: expect.stringContaining(words) });

describe('choosing a sheet', () => {
  const file = zipOf(
    workbookParts([
      { name: 'Chart', kind: 'chartsheet' },
      named('Secret', 'veryHidden'),
      { name: 'Blank', rows: [[null, { xml: '<c s="0"><v></v></c>' }, '']] },
      named('Orders'),
      named('2'),
    ]),
  );

  test('reads the first visible sheet that has cells, and names the others that have', async () => {
    const { rows, warnings } = await read(file, NO_HEADER);
    expect(rows).toEqual([['in Orders']]);
    expect(warnings).toEqual([failure('other_sheets', 'cells in "2", "Secret".')]);
  });

  test.each([
    ['Secret', 'Secret'],
    ['ORDERS', 'Orders'],
    ['4', 'Orders'],
    ['2', '2'],
  ])('sheet=%s reads %s, with no warning', async (sheet, name) => {
    expect(await read(file, { ...NO_HEADER, sheet })).toMatchObject({ rows: [[`in ${name}`]], warnings: [] });
  });

  test.each(['Sales', '0', '6', 'Chart'])('refuses sheet=%s with the list', async (sheet) => {
    const list = '"Chart", "Secret", "Blank", "Orders", "2"';
    await expect(read(file, { sheet })).rejects.toMatchObject(failure('unknown_sheet', list));
  });

  test('says so if it must read a hidden sheet', async () => {
    const hidden = zipOf(workbookParts([{ name: 'Blank' }, named('Data', 'hidden')]));
    expect(await read(hidden, NO_HEADER)).toMatchObject({ rows: [['in Data']], warnings: [{ code: 'hidden_sheet' }] });
  });

  test('an empty workbook has no rows', async () => {
    expect((await read(workbookOf([]))).rows).toEqual([]);
  });

  test('a sheet of formulas without results is not passed over', async () => {
    const sums = { name: 'Sums', rows: [[{ xml: '<c><f>1+1</f></c>' }]] };
    const { warnings } = await read(zipOf(workbookParts([sums, named('Notes')])));
    expect(warnings).toContainEqual(failure('other_sheets', 'Only the sheet "Sums"'));
    expect(warnings).toContainEqual(expect.objectContaining({ code: expect.stringContaining('formula') }));
  });
});

describe('finding the parts', () => {
  const parts = workbookParts([{ name: 'A', rows: [['é', { xml: '<c s="1"><v>45000</v></c>' }]] }], [14]);
  const changed = (change: (text: string) => string | Buffer, rename = (name: string) => name) =>
    zipOf(Object.fromEntries(Object.entries(parts).map(([name, text]) => [rename(name), change(text)])));
  const same = (text: string) => text;
  const moved = (text: string) => text.replace('xl/', 'data/').replace('workbook.xml', 'main.xml');
  const extension =
    '<mc:AlternateContent><mc:Choice><xf/></mc:Choice><mc:Fallback>$&</mc:Fallback></mc:AlternateContent>';

  test.each([
    ['absolute targets', changed((text) => text.replace('"worksheets/', '"/xl/worksheets/'))],
    ['targets with dots', changed((text) => text.replace('"worksheets/', '"../xl/./worksheets/'))],
    ['targets from the root', changed((text) => text.replace('"worksheets/', '"xl/worksheets/'))],
    ['names in another case', changed(same, (name) => name.toUpperCase())],
    ['names with backslashes', changed(same, (name) => name.replaceAll('/', '\\'))],
    ['other names', changed(moved, moved)],
    [
      'escaped names',
      changed(
        (text) => text.replace('sheet0', 'my%20sheet'),
        (name) => name.replace('sheet0', 'my sheet'),
      ),
    ],
    ['prefixes', changed((text) => text.replace(/<\/?/g, '$&x:').replace('r:id', 'rel:id'))],
    [
      'strict namespaces',
      changed((text) => text.replace(/schemas.openxmlformats.org(\/\w+)\/2006/g, 'purl.oclc.org/ooxml$1')),
    ],
    ['a BOM', changed((text) => `\ufeff${text}`)],
    ['UTF-16LE', changed((text) => encode(`\ufeff${text}`, 'utf-16le'))],
    ['UTF-16BE', changed((text) => encode(text, 'utf-16be'))],
    ['a style in an extension', changed((text) => text.replace('<xf numFmtId="14"/>', extension))],
    ['formats of other things', changed((text) => text.replace('<cellXfs>', '<cellStyleXfs><xf/></cellStyleXfs>$&'))],
  ])('reads a workbook with %s', async (_, file) => {
    expect((await read(file, NO_HEADER)).rows).toEqual([['é', '2023-03-15']]);
  });

  test.each(['1', 'true'])('counts days from 1904 if date1904 is %s', async (value) => {
    const file = changed((text) => text.replace('<workbookPr', `$& date1904="${value}"`));
    expect((await read(file, NO_HEADER)).rows).toEqual([['é', '2027-03-16']]);
  });

  const inWorkbook = (xml: string) => changed((text) => text.replace('<workbookPr/>', xml));
  test.each([
    ['bad_workbook', 'DOCTYPE', changed((text) => `<!DOCTYPE a [<!ENTITY e "x">]>${text}`)],
    ['bad_workbook', 'not valid XML', inWorkbook('&e;')],
    ['bad_workbook', 'not valid XML', changed((text) => text.replace('</styleSheet>', ''))],
    ['bad_workbook', 'lacks its part', changed(same, (name) => name.replace('sheet0', 'lost'))],
    ['bad_workbook', 'lacks its part', changed(same, (name) => name.replace('styles', 'lost'))],
    ['bad_workbook', 'which part', changed((text) => text.replace('r:id="rId0"', 'r:id="rId9"'))],
    ['archive_too_large', '64 levels', inWorkbook('<a>'.repeat(100))],
    ['archive_too_large', '256 KiB', inWorkbook(`<a b="${'c'.repeat(300_000)}"/>`)],
    ['archive_too_large', '10000 sheets', inWorkbook(`<sheets>${'<sheet/>'.repeat(10_001)}</sheets>`)],
  ])('fails with %s: %s', async (code, words, file) => {
    await expect(read(file)).rejects.toMatchObject(failure(code, words));
  });
});

describe('a sheet is read as a table is', () => {
  const report = workbookOf([
    ['Sales report'],
    [],
    ['name', 'city', 'amount'],
    ['Ann', 'Oslo, "east"', 1.234],
    ['Bo', 'C:\\new', 2.125],
    ['Cy', 'Rome\nItaly', 3.375],
    ['Di', 'Bern', 1.001],
    ['Total', null, 7.735],
  ]);

  test('with its title, header and total found, and its own row numbers', async () => {
    const { records, warnings } = await read(report, { types: 'infer', shape: 'object' });
    expect(records.map(({ line, data }) => [line, data])).toEqual([
      [4, { name: 'Ann', city: 'Oslo, "east"', amount: 1.234 }],
      [5, { name: 'Bo', city: 'C:\\new', amount: 2.125 }],
      [6, { name: 'Cy', city: 'Rome\nItaly', amount: 3.375 }],
      [7, { name: 'Di', city: 'Bern', amount: 1.001 }],
    ]);
    expect(warnings).toContainEqual(expect.objectContaining({ code: 'footer_skipped' }));
  });

  test('and gives the same rows under the dialect that it reported', async () => {
    const second = zipOf(workbookParts([named('A'), named('B')]));
    for (const [file, options] of [[report], [second, { ...NO_HEADER, sheet: 2 }]] as [Buffer, object?][]) {
      const { meta, records } = await read(file, options);
      expect((await read(file, meta.dialect)).records).toEqual(records);
    }
  });

  test.each([{ delimiter: ';' }, { encoding: 'windows-1252' }, { widths: '3,4' }])(
    'but refuses %j',
    async (options) => {
      await expect(read(report, options)).rejects.toMatchObject({ code: 'invalid_option' });
    },
  );

  test.each([
    ['tags', [['<table><tr><td>1</td></tr></table>'], ['b']]],
    ['a drawn table', [['| a | b |'], ['| 1 | 2 |'], ['| 3 | 4 |']]],
    ['aligned words', ['id   name   n', '11   Ann    1', '12   Bob    2', '13   Cyd    3'].map((text) => [text])],
    ['quoted records', [['"a,b"'], ['"1,2"'], ['"3,4"']]],
    ['spaces', [1, 2, 3].map((number) => [` a${number}`, ` b${number}`])],
    [
      'errors',
      [
        ['1', 'a'],
        ['#N/A', 'b'],
        ['3', 'c'],
      ],
    ],
    [
      'errors first',
      [
        ['#N/A', 'a'],
        ['2', 'b'],
        ['3', 'c'],
      ],
    ],
    ['backslashes', [['\\N'], ['\\.'], ['a\\']]],
    ['nothing', [1, 2, 3].map((number) => [null, `${number}`, 'a'])],
  ])('and cells that hold %s stay as they are', async (_, rows) => {
    expect((await read(workbookOf(rows), NO_HEADER)).rows).toEqual(rows);
  });
});

test.each([
  ['date', '%d/%m/%Y', 14, 45355, '07/08/2024', ['2024-03-04', '2024-08-07']],
  ['date', 'excel', 14, 45355, '45511', ['2024-03-04', '2024-08-07']],
  ['time', '%I.%M %p', 20, 0.75, '7.30 PM', ['18:00:00', '19:30:00']],
  ['datetime', 'dd.MM.yyyy HH:mm', 22, 45355.5, '07.08.2024 09:15', ['2024-03-04T12:00:00', '2024-08-07T09:15:00']],
])(
  'a %s field in the format %s reads both cells and typed text',
  async (type, format, style, serial, typed, values) => {
    const rows = [['at'], [{ xml: `<c s="1"><v>${serial}</v></c>` }], [typed], ['2024-02-30']];
    const file = zipOf(workbookParts([{ name: 'Sheet1', rows }], [style]));
    const schema = JSON.stringify({ fields: [{ name: 'at', type, format }] });
    expect((await read(file, { header: true, schema })).rows.flat()).toEqual([...values, 'bad_value']);
  },
);

describe("a cell's number", () => {
  const column = (...cells) => workbookOf([['amount'], ...cells.map((cell) => [cell])]);
  const valuesOf = async (file: Buffer, options: object) =>
    (await read(file, { header: true, ...options })).rows.flat();
  const schemaOf = (field: object) => JSON.stringify({ fields: [{ name: 'amount', type: 'number', ...field }] });

  test.each([
    { types: 'infer' },
    { types: 'infer', locale: 'de' },
    { types: 'human', locale: 'de' },
    { schema: schemaOf({}), locale: 'de' },
    { schema: schemaOf({}), locale: 'fr' },
    { schema: schemaOf({ decimalChar: ',', groupChar: '.', bareNumber: false }) },
  ])('reads one way under %j', async (options) => {
    const file = column(1.234, -12.345, { xml: '<c><v>1.500</v></c>' }, 7);
    expect(await valuesOf(file, options)).toEqual([1.234, -12.345, 1.5, 7]);
  });

  test('is no thousand in a field of integers', async () => {
    const options = { schema: schemaOf({ type: 'integer' }), locale: 'de' };
    expect(await valuesOf(column(1.234, '1.234.567'), options)).toEqual(['bad_value', 1234567]);
  });

  test('may stand beside numbers that were typed as text, which follow the locale', async () => {
    const options = { schema: schemaOf({}), locale: 'de' };
    expect(await valuesOf(column(1.234, '1.234,5', '1.500'), options)).toEqual([1.234, 1234.5, 1500]);
    expect(await valuesOf(column('1.234,5', '1.500'), { types: 'infer', locale: 'de' })).toEqual([1234.5, 1500]);
    expect(await valuesOf(column(1.234, '1.234,5'), { types: 'human', locale: 'de' })).toEqual(['1.234', '1.234,5']);
  });
});
