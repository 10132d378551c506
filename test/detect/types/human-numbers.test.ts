import { expect, test } from 'vitest';
import { COLUMN, columnFile, inspectionOf, readColumn, streamOf } from '../../support/typed-reading.js';

const HUMAN = { types: 'human' };

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

async function valuesOf(file: string, options = {}) {
  const { records } = await streamOf(file, { ...HUMAN, header: true, shape: 'array', ...options });
  return records.map(({ data }) => data);
}

test.each([
  ['$20.00 ; -$1,259.59 ; ($85.00) ; $ -', '20.00 -1259.59 -85.00 0', '$'],
  ['1.234,50 € ; -3,00 EUR ; 12,- €', '1234.50 -3.00 12', '€'],
  ['R$\u00a01.234,50 ; R$ -0,99', '1234.50 -0.99', 'R$'],
  ["CHF 1'234.50 ; CHF -2.00", '1234.50 -2.00', 'CHF'],
  ['1\u202f234,50 zł ; −2,00 zł', '1234.50 -2.00', 'zł'],
  ['$20.00 CAD ; $3.00 CAD', '20.00 3.00', 'CAD'],
  ['₹12,34,567.00 ; ₹5.00', '1234567.00 5.00', '₹'],
  ['$1,234 ; $12', '1234 12', '$'],
  ['１，２００円 ; ３００円', '1200 300', '円'],
  ['87% ; +4.6 % ; 0', '87 4.6 0', '%'],
  ['14.75- ; 2.00', '-14.75 2.00', undefined],
  ['12.00 CR ; 1,005.00 DR', '12.00 -1005.00', undefined],
  ['1,250 ; 12 ; 3,417 ; 45,002', '1250 12 3417 45002', undefined],
  ['4.125% ; 3.875%', '4.125 3.875', '%'],
  ['+5 ; -3', '5 -3', undefined],
  ['-000012,50 ; +000100,00', '-12.50 100.00', undefined],
  ['1 234 567 ; 980', '1234567 980', undefined],
  ['N/A ; 1.5 ; #DIV/0! ; -', 'null 1.5 null null', undefined],
  ['-- ; 2031-01-13', 'null "2031-01-13"', undefined],
  ['Yes ; no ; n/a', 'true false null', undefined],
  ['t ; f', 'true false', undefined],
  ['WAHR ; WAHR', 'true true', undefined],
  ['Sí ; No', 'true false', undefined],
  ['да ; Нет', 'true false', undefined],
  ['12 ; ="00412"', '"12" "00412"', undefined],
])('reads %s, and so does the schema that inspect shows', async (list, values, unit) => {
  const cells = list.split(' ; ');
  const { schema, columns, warnings } = await inspectionOf(columnFile(cells), { ...COLUMN, ...HUMAN });
  expect((await readColumn(cells, HUMAN)).join(' ')).toBe(values);
  expect((await readColumn(cells, { schema })).join(' ')).toBe(values);
  expect([schema.fields[1].unit, columns[1].unit, warnings]).toEqual([unit, unit, []]);
});

test.each([
  '$20.00 ; €3.10',
  '$20.00 ; A$3.10',
  '$2.00 USD ; $3.00 CAD',
  '50% ; 0.5',
  '007 ; 104 ; N/A',
  '+4930123456 ; +4940123456',
  '(030) 123456 ; (040) 654321',
  '612 345 678 ; 699 111 222',
  '555-1234 ; 555-9876',
  '192.168.100.200 ; -',
  '18 ; 65+',
  '(1) ; (2)',
  '2019- ; 2020-',
  '50.00 ; 20.00 CR',
  'TOP10 ; TOP20',
  'CR123 ; CR124',
  'RM 101 ; RM 102',
  '12 kg ; 3 kg',
  '$1.5M ; $2M',
  '<5 ; 12',
  'ZA ; NA ; BW',
  'NO ; NA',
  'F ; F',
  'N ; S',
  'NA ; -',
  '1,234 ; 12',
  '1.234 € ; 12 €',
])('leaves %s as text', async (list) => {
  const cells = list.split(' ; ');
  expect(await readColumn(cells, HUMAN)).toEqual(cells.map((cell) => JSON.stringify(cell)));
});

test('the file settles what a column leaves open, and otherwise the column warns', async () => {
  expect(await valuesOf('a;b\n1.234;0,5\n12;N/A\n', { delimiter: ';' })).toEqual([
    [1234, 0.5],
    [12, null],
  ]);
  expect(await valuesOf('a,b\n"1,234",$0.50\n')).toEqual([[1234, 0.5]]);
  expect(await valuesOf('a;b\n1,234;25.04.2031\n', { delimiter: ';' })).toEqual([[1.234, '2031-04-25']]);
  for (const file of ['a;b\n1.234;25.04.2031\n', 'a;b;c\n1.234;0,5;0.5\n', 'a;b\n1,234 €;x\n']) {
    const inspection = await inspectionOf(file, { ...HUMAN, header: true, delimiter: ';' });
    expect([inspection.schema.fields[0].type, codesOf(inspection)], file).toEqual(['string', ['ambiguous_numbers']]);
  }
  expect(await readColumn(['1.234 €'], { ...HUMAN, locale: 'de' })).toEqual(['1234']);
});

test('column names in a script that writes decimal points settle a comma', async () => {
  expect(await valuesOf('金額,店\n"12,800",a\n')).toEqual([[12_800, 'a']]);
});

test.each([
  ['a list of codes', 'a,b\n47.123,"1,3"\n'],
  ['a version in a German file', 'a;b;c\n1.234;1.5;25.04.2031\n'],
  ['prices beside coordinates', 'lat;b\n52.520;0,5\n'],
  ['a fraction beside whole thousands', 'a;b\n1.250;0.5\n12;1\n3.417;1\n45.002;1\n'],
])('%s does not settle another column', async (_, file) => {
  const { schema } = await inspectionOf(file, { ...HUMAN, header: true, delimiter: file.includes(';') ? ';' : ',' });
  expect(schema.fields[0].type).toBe('string');
});

test('a row of units gives each column its unit, but never a time its precision', async () => {
  const file = 'at,volts,cost\nUTC,V,EUR\n2031-01-13 10:00:00,240,€1.50\n';
  const { schema, columns } = await inspectionOf(file, { ...HUMAN, header: true, unitRows: 1 });
  expect(schema.fields.map(({ unit }) => unit)).toEqual([undefined, 'V', '€']);
  expect(columns.map(({ unit }) => unit)).toEqual(['UTC', 'V', '€']);
});

test('past the sample a null word is null, and another currency is a bad value', async () => {
  const values = await readColumn([...Array(60_000).fill('$12.50'), 'N/A', '($1,000.00)', '€3.10'], HUMAN);
  expect(values.slice(-3)).toEqual(['null', '-1000.00', expect.stringMatching(/^!.*another currency/)]);
});

test('infer names the columns that human would type, and only when it is asked for', async () => {
  const file = 'a,b,c,d\n$1.50,x,007,yes\n$2.00,y,012,no\n';
  expect((await inspectionOf(file, { types: 'infer' })).warnings).toEqual([
    { code: 'human_values', message: expect.stringMatching(/^Columns "a", "d" stay.*types=human.*"\$1.50"/) },
  ]);
  expect((await inspectionOf(file)).warnings).toEqual([]);
});

test('where commas mark thousands, 1,3 is no fraction', async () => {
  for (const types of ['infer', 'human']) {
    expect(await readColumn(['4', '1,3'], { types, locale: 'en-US' })).toEqual(['"4"', '"1,3"']);
  }
});

test.each([
  ['v', '4.00638E+12 ; 5012345678900', true],
  ['v', '4,00638E+12 ; 40123455 ; 5012345678900', true],
  ['Product EAN', '4.00638E+12 ; 5.01235E+12', true],
  ['v', '4.00638E+12 ; 5.01235E+12', false],
  ['gdp', '4.00638E+12 ; 98765432101 ; 3400000000000', false],
  ['v', '4.00638E+12 ; 5012345678900 ; 2.5', false],
  ['v', '1e+12 ; 5012345678901', false],
])('in a column %s, %s are rounded codes: %s', async (name, list, areCodes) => {
  for (const types of ['infer', 'human']) {
    const inspection = await inspectionOf(`${name}\n${list.replaceAll(' ; ', '\n')}\n`, { ...COLUMN, types });
    expect([inspection.schema.fields[0].type, codesOf(inspection)]).toEqual(
      areCodes ? ['string', ['rounded_codes']] : ['number', []],
    );
  }
});
