import { expect, onTestFinished, test, vi } from 'vitest';
import { sheetHasValues } from '../../../../src/engine/input/xlsx/sheet-text.js';
import { heapBytesInUse } from '../../../../workers/memory/heap.js';
import { engineWith, sourceOf } from '../../../support/engine.js';
import { openSheet, sheetText, worksheet } from '../../../support/sheet-text.js';

const [DATE, TIME, DATETIME, DURATION, ZEROS] = [1, 2, 3, 4, 5].map((style) => `s="${style}"`);
const strings = '<sst><si><t>one</t></si><si><t/></si></sst>';
const textOf = (rows: string) => sheetText({ sheet: worksheet(rows), strings });

// Stored offsets are positions in this text. A change to any of these breaks them.
const GOLDEN_VALUES = [
  ['', '0.30000000000000004', '0.3'],
  ['', '1234567890123', '1234567890123'],
  ['', '12345678901234567890123', '12345678901234567890123'],
  ['', '1.234567890123456E15', '1234567890123456'],
  ['', '1.2345678901234501E+19', '12345678901234500000'],
  ['', '7.0000000000000007E-2', '0.07'],
  ['', '9.9999999999999995E-7', '0.000001'],
  ['', '1.5E-7', '1.5e-7'],
  ['', '-1E+21', '-1e+21'],
  ['', '12.0', '12'],
  ['', '-0', '0'],
  ['', 'NaN', 'NaN'],
  [ZEROS, '501', '00501'],
  [ZEROS, '-12', '-00012'],
  [ZEROS, '1.5', '1.5'],
  [DATE, '1', '1900-01-01'],
  [DATE, '59', '1900-02-28'],
  [DATE, '60', '1900-02-29'],
  [DATE, '61', '1900-03-01'],
  [DATE, '-1', '1899-12-29'],
  [DATE, '45351.5', '2024-02-29T12:00:00'],
  [DATE, '0.25', '06:00:00'],
  [DATE, '2958465', '9999-12-31'],
  [DATE, '2958466', '2958466'],
  [DATETIME, '45351.999999999', '2024-03-01T00:00:00'],
  [DATETIME, '45351.000001423614', '2024-02-29T00:00:00.123'],
  [TIME, '0.43749999999999994', '10:30:00'],
  [TIME, '45351.5', '2024-02-29T12:00:00'],
  [DURATION, '1.5208333333333333', '36:30:00'],
  [DURATION, '-0.5', '-12:00:00'],
  ['t="d"', '2024-02-29T00:00:00.000Z', '2024-02-29'],
  [`t="d" ${DATETIME}`, '2024-02-29', '2024-02-29T00:00:00'],
  [`t="d" ${TIME}`, '13:29:59.99999999999680', '13:30:00'],
  [`t="d" ${TIME}`, '1899-12-30T08:00:00', '08:00:00'],
  ['t="d"', '2024-02-29T10:00:00+02:00', '2024-02-29T10:00:00+02:00'],
  ['t="b"', '1', 'TRUE'],
  ['t="b"', '0', 'FALSE'],
  ['t="e"', '#DIV/0!', '#DIV/0!'],
  ['t="s"', '0', 'one'],
  ['t="str"', ' a_x000D_\r\n\t\\N_x005F_x000D_&#233;&lt;<![CDATA[&]]> ', ' a\\r\\n\\t\\\\N_x000D_é<& '],
];

test('values have the same text in every release, at any piece size', async () => {
  const sheet = worksheet(
    GOLDEN_VALUES.map(([attributes, v]) => `<row><c ${attributes}><v>${v}</v></c></row>`).join(''),
  );
  const expected = GOLDEN_VALUES.map(([, , text]) => `${text}\n`).join('');
  for (const chunkBytes of [67, 65_536]) expect(await sheetText({ sheet, strings }, chunkBytes)).toBe(expected);
});

test('a piece may end at any byte', async () => {
  const rows = `<row r='2'><!-- c --><c t="inlineStr"><is><t>&amp;<![CDATA[]]]>\r\né_x0041_</t></is></c><c r="C2"/></row>`;
  for (let spaces = 0; spaces < 67; spaces++) {
    const sheet = `\ufeff${' '.repeat(spaces)}${worksheet(rows)}`;
    expect(await sheetText({ sheet }, 67)).toBe('\n&]\\néA\n');
  }
});

test('the 1904 system starts on its first day', async () => {
  const sheet = worksheet(`<row><c ${DATE}><v>0</v></c><c ${DATE}><v>60</v></c></row>`);
  expect(await sheetText({ sheet, date1904: true })).toBe('1904-01-01\t1904-03-01\n');
});

test('each row is one line, as wide as the widest, whatever the dimension says', async () => {
  const rows = `<row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2" s="1"/></row><row/><row><c r="C5"><v>3</v></c>
    <c r="Z5" t="s"><v>1</v></c></row><row r="9"><c r="A9" s="1"/></row>`;
  const merges = '<mergeCells><mergeCell ref="A2:B3"/></mergeCells>';
  const sheet = `<worksheet><dimension ref="A1"/><sheetData>${rows}</sheetData>${merges}</worksheet>`;
  expect(await sheetText({ sheet, strings })).toBe('\none\t\t\n\n\n\t\t3\n');
});

test('the last cell of the grid, and a million empty rows, give little text', async () => {
  const first = '<row><c><v>1</v></c></row>';
  const far = await textOf(`${first}<row r="1048576"><c r="XFD1048576"><v>2</v></c></row>`);
  expect(far === `1${'\t'.repeat(16_383)}${'\n'.repeat(1_048_575)}${'\t'.repeat(16_383)}2\n`).toBe(true);
  expect(await textOf(first + '<row s="1"><c s="1"/></row>'.repeat(1_000_000))).toBe('1\n');
});

test('a row may be far larger than a piece', async () => {
  const long = 'x'.repeat(300_000);
  const sheet = worksheet(`<row><c t="s"><v>0</v></c><c t="str"><v>${long}</v></c><c t="s"><v>0</v></c></row>`);
  const text = await sheetText({ sheet, strings: `<sst><si><t>${long}</t></si></sst>` });
  expect(text === `${long}\t${long}\t${long}\n`).toBe(true);
});

test('formulas with no cached result are counted, and an empty text is a result', async () => {
  const cells = '<c><f>1</f><v>1</v></c><c t="str"><f>""</f><v/></c><c><f>2</f></c><c><f>3</f><v></v></c>';
  const { source, warnings } = await openSheet({ sheet: worksheet(`<row r="4">${cells}</row>`) });
  await source.close();
  expect(warnings).toMatchObject([{ count: 2, message: expect.stringContaining('2 formulas, the first in C4') }]);
});

test.each([
  [worksheet('<row r="2"/><row r="2"/>'), 'row 2: the row is repeated or out of order'],
  [worksheet('<row><c r="B1"/><c r="A1"/></row>'), 'cell A1: the cell is repeated, out of order'],
  [worksheet('<row r="1"><c r="A2"/></row>'), 'in another row'],
  [worksheet('<row><c r="XFE1"/></row>'), 'past column XFD'],
  [worksheet('<row><c t="x"><v>1</v></c></row>'), 'cell A1: a type'],
  [worksheet('<row><c t="s"><v>2</v></c></row>'), 'cell A1: the cell refers to a shared string'],
  [worksheet('<row><c t="s"><v>-1</v></c></row>'), 'refers to a shared string'],
  [worksheet('<row><c t="s"><v>4294967296</v></c></row>'), 'refers to a shared string'],
  [worksheet('<row><c><v>&big;</v></c></row>'), 'unknown entity'],
  [worksheet('<row><c><v>1</c></v></row>'), 'malformed'],
  [worksheet('<row><c>1</c></row>'), 'malformed'],
  [worksheet('<row><c><v>1</v><v>2</v></c></row>'), 'does not belong'],
  [worksheet('<row><v>1</v></row>'), 'does not belong'],
  [worksheet('<row><c><v>1\0</v></c></row>'), 'malformed'],
  [worksheet('') + worksheet(''), 'malformed'],
  [`<!DOCTYPE a [<!ENTITY b "c">]>${worksheet('')}`, 'DOCTYPE'],
  ['<a>'.repeat(65), 'nested more than 64 deep'],
])('a faulty sheet fails before any text: %j', async (sheet, message) => {
  const failure = { code: 'bad_workbook', message: expect.stringContaining(message) };
  await expect(openSheet({ sheet, strings })).rejects.toMatchObject(failure);
  expect(heapBytesInUse()).toBe(0);
});

test('a part that is cut anywhere fails', async () => {
  const sheet = worksheet('<row r="1"><c t="s"><v>0</v></c></row><!-- c -->');
  const cuts = (xml: string) => Array.from({ length: xml.length - 1 }, (_, at) => xml.slice(0, at + 1));
  const parts = [
    ...['', ...cuts(sheet)].map((cut) => ({ sheet: cut, strings })),
    ...cuts(strings).map((cut) => ({ sheet, strings: cut })),
  ];
  for (const xml of parts) await expect(openSheet(xml)).rejects.toThrow('ends too soon');
});

test('a stray cell cannot make gigabytes of padding, nor one string a huge row', async () => {
  const rows = `<row><c r="XFD1"><v>1</v></c></row>${'<row><c><v>1</v></c></row>'.repeat(70_000)}`;
  await expect(textOf(rows)).rejects.toThrow('cell XFD1 lies so far to the right');
  const sheet = worksheet(`<row>${'<c t="s"><v>0</v></c>'.repeat(16_000)}</row>`);
  const long = `<sst><si><t>${'x'.repeat(30_000)}</t></si></sst>`;
  await expect(sheetText({ sheet, strings: long })).rejects.toThrow('row 1: one row or string is larger than 32 MiB');
});

test.each(['a temporary folder', 'no temporary folder'])(
  'a late wide row pads a long sheet, with %s',
  async (folder) => {
    if (folder.startsWith('no')) vi.stubEnv('TMPDIR', import.meta.filename);
    onTestFinished(() => void vi.unstubAllEnvs());
    const values = Array.from({ length: 30_000 }, (_, index) => `\ufeff${index}`.padEnd(40 + (index % 17), 'x'));
    const rows = values
      .map((value, index) => `<row r="${2 * index + 1}"><c t="str"><v>${value}</v></c></row>`)
      .join('');
    const text = await sheetText({
      sheet: worksheet(`${rows}<row><c r="C60001"><v>1</v></c></row><row><c><v/></c></row>`),
    });
    expect(text === `${values.map((value) => `${value}\t\t\n\n`).join('')}\t\t1\n`).toBe(true);
    expect((await sheetText({ sheet: worksheet(rows) })) === `${values.join('\n\n')}\n`).toBe(true);
  },
);

test('a text far larger than its XML is whole', async () => {
  const long = 'x'.repeat(30_000);
  const sheet = worksheet(`${'<row><c t="s"><v>0</v></c></row>'.repeat(600)}<row><c/><c><v>1</v></c></row>`);
  const text = await sheetText({ sheet, strings: `<sst><si><t>${long}</t></si></sst>` });
  expect(text === `${`${long}\t\n`.repeat(600)}\t1\n`).toBe(true);
});

test('closing during a read frees the memory, and the text never seems to end', async () => {
  const { source } = await openSheet({ sheet: worksheet('<row><c><v>1</v></c></row>'.repeat(20_000)) });
  const reading = expect(source.read(Buffer.alloc(10))).rejects.toMatchObject({ code: 'cancelled' });
  await source.close();
  await reading;
  expect([heapBytesInUse(), source.ended]).toEqual([0, false]);
});

test('a sheet of styled cells has no values', async () => {
  const has = (rows: string) => sheetHasValues(engineWith({}), 'Data', sourceOf(Buffer.from(worksheet(rows))));
  expect(await has('<row><c s="1"/><c><v/></c></row>')).toBe(false);
  expect(await has('<row><c t="s"><v>7</v></c></row>')).toBe(true);
  expect(await has('<row><c><f>1+1</f></c></row>')).toBe(true);
});
