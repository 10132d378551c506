import { describe, expect, test } from 'vitest';
import { detect } from '../../../src/detect/detect.js';
import { describeDialect } from '../../../src/plan/layout.js';
import { defaultsOf, ENGINE_SETTINGS } from '../../../src/plan/settings.js';
import { checked, engineParse } from '../../support/engine.js';

const limits = defaultsOf(ENGINE_SETTINGS);
const layoutOf = (text, options = {}) => detect({ bytes: Buffer.from(text), endsFile: true }, checked(options), limits);
const fileOf = (lines) => `${lines.join('\n')}\n`;

/** The names, then each row with `|` between its values, or the code of each bad record. */
async function read(text, options = {}) {
  const { lines } = await engineParse(Buffer.from(text), { shape: 'array', ...options }, { workers: 2 });
  return lines.flatMap((line) => (line.meta?.sourceColumns ?? line.data)?.join('|') ?? line.error?.code ?? []);
}

describe('aligned columns are read by their widths', () => {
  test.each([
    [
      'values with spaces',
      ['id   Full name     age', '101  Ola Brandt    41', '102  Mei Tan       29'],
      ['id|Full name|age', '101|Ola Brandt|41', '102|Mei Tan|29'],
    ],
    [
      'empty cells',
      ['item    in    out', 'nails   40    15', 'glue          3', 'tape    12', 'wire    8     2'],
      ['item|in|out', 'nails|40|15', 'glue||3', 'tape|12|', 'wire|8|2'],
    ],
    [
      'numbers aligned right',
      [
        'Town        Unit price   n',
        'New York      1,204.50  12',
        'Ayr               4.00   7',
        'Rye              14.00 130',
      ],
      ['Town|Unit price|n', 'New York|1,204.50|12', 'Ayr|4.00|7', 'Rye|14.00|130'],
    ],
    [
      'words that line up by chance',
      ['when              who        n', '2031-01-01 10:00  Ann Lee    1', '2031-01-02 11:30  Bob Kay    2'],
      ['when|who|n', '2031-01-01 10:00|Ann Lee|1', '2031-01-02 11:30|Bob Kay|2'],
    ],
    [
      'characters of several bytes',
      ['name      town       n', 'Zoë Roe   São Paulo  1', 'Al 😗      Ayr        2'],
      ['name|town|n', 'Zoë Roe|São Paulo|1', 'Al 😗|Ayr|2'],
    ],
    [
      'a title',
      ['Stock of the north depot', '', 'item       left', 'wood glue     3', 'tape         12'],
      ['item|left', 'wood glue|3', 'tape|12'],
    ],
    [
      'no header',
      ['101  Ola Brandt  41', '102  Mei         29', '103  Ivo Petrak  35'],
      ['column_1|column_2|column_3', '101|Ola Brandt|41', '102|Mei|29', '103|Ivo Petrak|35'],
    ],
  ])('with %s', async (_, lines, expected) => {
    const text = fileOf(lines);
    const layout = layoutOf(text);
    expect(layout.warnings.map(({ code }) => code)).toContain('widths_guessed');
    expect(await read(text)).toEqual(expected);
    expect(await read(text, describeDialect(layout.dialect))).toEqual(expected);
  });

  test('that a dashed rule gives', () => {
    const lines = [
      'id  full name town',
      '--- --------- ----',
      '  1 Ann Marie Ayr',
      ' 22 Bob Allen Rye',
      '',
      '(2 rows affected)',
    ];
    expect(layoutOf(fileOf(lines)).dialect.widths).toBe('4,10,4');
  });
});

test.each([
  ['single words', ' ', ['name   town   n', 'Jo     Ayr    1', 'Alice  Deal  22']],
  ['numbers one space apart', ' ', ['   x    y', '1000 2000', '   1    2', '  10   20']],
  ['quoted values', ' ', ['id  name      n', '1   "Jo Doe"  2', '2   "Al Roe"  3']],
  ['padded commas', ',', ['id  , name    , n', '1   , Jo Doe  , 2', '2   , Al      , 3']],
  ['a line that crosses the columns', ' ', ['a    b    c', '1    2    3', '1234567 8901234 5', '4    5    6']],
  ['a last line that was cut off', ' ', ['a  b  c', ...Array(20).fill('1  2  3'), '7  8']],
  ['padded commas below a title', ',', ['Some stock', 'id   ,name  ', '1    ,Jo    ', '2    ,Al    ']],
  ['sentences', ',', ['note', 'It rained.  We left', 'It snowed.  We stayed in', 'It hailed.  So what']],
])('no widths are guessed for %s', (_, delimiter, lines) => {
  expect(layoutOf(fileOf(lines)).dialect).toMatchObject({ delimiter, widths: undefined });
});

test('detected widths are reported with an empty delimiter, which only widths allow', () => {
  const { dialect } = layoutOf(fileOf(['id   Full name', '101  Ola Brandt', '102  Mei Tan']));
  expect(describeDialect(dialect)).toMatchObject({ delimiter: '', widths: '5,10', columnGap: 2 });
  expect(() => checked({ delimiter: '' })).toThrow('delimiter is empty');
});

test('a stated delimiter turns the guess off', () => {
  const text = fileOf(['id   Full name', '101  Ola Brandt', '102  Mei Tan']);
  expect(layoutOf(text).dialect.widths).toBe('5,10');
  expect(layoutOf(text, { delimiter: ' ' }).dialect.widths).toBeUndefined();
});

test('past the sample, the last column may grow, and a value that runs into the next column is a bad record', async () => {
  const row = `1    Jo Doe   ${'x'.repeat(200)}`;
  const late = [`2    Al       ${'y'.repeat(300)}`, '3    Alexandra Lopez  z', '4    Isabella Lopez  z'];
  const found = await read(fileOf(['id   name     note', ...Array(5000).fill(row), ...late]));
  expect(found.slice(-3)).toEqual([`2|Al|${'y'.repeat(300)}`, 'field_count', 'field_count']);
});
