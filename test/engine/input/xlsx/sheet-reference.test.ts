import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellName } from '../../../../src/engine/input/xlsx/sheet-failures.js';
import { holds } from '../../../support/generators.js';
import { referenceSheetText } from '../../../support/reference-sheet.js';
import { sheetText } from '../../../support/sheet-text.js';

const joined = (part: fc.Arbitrary<string>, maxLength: number) =>
  fc.array(part, { maxLength }).map((all) => all.join(''));

const text = joined(
  fc.constantFrom(
    ...[
      'a',
      'sixteen bytes long',
      ' ',
      'é',
      '日本',
      '😀',
      '\t',
      '\n',
      '\r\n',
      '\r',
      '\\',
      '\\N',
      '"',
      "'",
      '>',
      '_',
      '_x',
      '0041_',
    ],
    ...['&amp;', '&lt;', '&gt;', '&quot;', '&apos;', '&#10;', '&#13;', '&#x1F600;', '&#95;'],
    ...['_x000D_', '_x005F_', 'x000D_', '_x0000_', '_x001a_', '_xD83D_', '_xDE00_', '_x00e9_'],
    ...['<![CDATA[<row>&amp;\r\n]] ]]>', '<!-- <row r="1"> -->', '<?pi </row> ?>'],
  ),
  6,
);
const gap = fc.constantFrom('', '', '', '\r\n  ', '<!-- </sheetData><row> -->');

const richText = fc.oneof(
  text.map((each) => `<~t xml:space="preserve">${each}</~t>`),
  joined(
    fc.oneof(
      text.map((each) => `<~r><~rPr><~b/><~sz val='1>1'/></~rPr><~t>${each}</~t></~r>`),
      fc.constantFrom(
        '<~rPh sb="0" eb="1"><~t>ニホン</~t></~rPh>',
        '<~phoneticPr fontId="1"/>',
        '<~r><~t/></~r>',
        '\n',
      ),
    ),
    4,
  ),
);

const double = fc.double({ min: -1e300, max: 1e300, noNaN: true }).filter((value) => Math.abs(value) > 1e-300);
const number = fc.oneof(
  double.map((value) => value.toExponential(16).toUpperCase()),
  fc.tuple(fc.integer(), fc.integer({ min: 1, max: 1e6 })).map(([top, bottom]) => (top / bottom).toPrecision(17)),
  fc.tuple(fc.integer(), fc.integer({ min: -20, max: 25 })).map(([digits, power]) => `${digits}e${power}`),
  fc.bigInt({ min: -(10n ** 25n), max: 10n ** 25n }).map(String),
  fc.integer({ min: -3e6, max: 6e6 }).map((count) => String(count / 86_400)),
  fc.integer({ min: -700_000, max: 3_000_000 }).map(String),
  fc.constantFrom('0', '-0', '0.0', '59', '60', '60.5', '61', '0.99999999999999989', '45000.999999999', ' 7 '),
);

const STRING_COUNT = 3;
const content = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.tuple(
      fc.constantFrom(undefined, 'n'),
      number.map((each) => `<~v>${each}</~v>`),
    ),
  },
  fc.nat(STRING_COUNT - 1).map((index) => ['s', `<~v>${index}</~v>`]),
  richText.map((each) => ['inlineStr', `<~is>${each}</~is>`]),
  text.map((each) => ['str', `<~f>A1&amp;"x"</~f><~v>${each}</~v>`]),
  fc
    .date({ min: new Date('1900-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
    .map((date) => ['d', `<~v>${date.toISOString()}</~v>`]),
  fc.constantFrom(['b', '<~v>1</~v>'], ['b', '<~v>0</~v>'], ['e', '<~v>#N/A</~v>'], ['n', ''], ['n', '<~f/><~v/>']),
);

/** A step of 0 leaves out the reference. */
const step = fc.constantFrom(0, 1, 1, 1, 2, 30);
const cell = fc.record({ step, content, style: fc.option(fc.nat(6), { nil: undefined }), isOdd: fc.boolean(), gap });
const row = fc.record({ step, cells: fc.array(cell, { maxLength: 5 }), gap });

function element(name: string, attributes: Record<string, unknown>, inside: string, isOdd = false): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const written = isOdd
    ? given.reverse().map(([key, value]) => `\n${key} = '${value}' `)
    : given.map(([key, value]) => ` ${key}="${value}"`);
  return `<~${name}${written.join('')}${inside ? `>${inside}</~${name}${isOdd ? ' ' : ''}>` : '/>'}`;
}

const workbook = fc
  .record({
    rows: fc.array(row, { maxLength: 8 }),
    strings: fc.array(richText, { minLength: STRING_COUNT, maxLength: STRING_COUNT }),
    prefix: fc.constantFrom('', 'x:'),
    date1904: fc.boolean(),
  })
  .map(({ rows, strings, prefix, date1904 }) => {
    let rowNumber = 0;
    const data = rows.map((each) => {
      rowNumber += each.step || 1;
      let column = 0;
      const cells = each.cells.map(({ step, content: [t, inside], style, isOdd, gap }) => {
        column += step || 1;
        return gap + element('c', { r: step ? cellName(rowNumber, column) : undefined, s: style, t }, inside, isOdd);
      });
      return each.gap + element('row', { r: each.step ? rowNumber : undefined, spans: '1:2' }, cells.join(''));
    });
    const part = (xml: string) => `<?xml version="1.0"?>\r\n${xml.replaceAll('~', prefix)}\n`;
    const after = '<~controls><from><xdr:row>5</xdr:row></from></~controls>';
    return {
      sheet: part(`<~worksheet><~dimension ref="A1"/>${element('sheetData', {}, data.join(''))}${after}</~worksheet>`),
      strings: part(element('sst', { count: 1 }, strings.map((each) => element('si', {}, each)).join(''))),
      date1904,
    };
  });

test('a sheet gives the reference reader’s text, wherever its pieces are cut', async () => {
  await holds(
    200,
    { xml: workbook, chunkBytes: fc.constantFrom(67, 65_536, 65_536, 65_536) },
    async ({ xml, chunkBytes }) => {
      expect(await sheetText(xml, chunkBytes)).toBe(referenceSheetText(xml));
    },
  );
});
