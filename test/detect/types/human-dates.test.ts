import { expect, test } from 'vitest';
import { COLUMN, columnFile, inspectionOf, readColumn, streamOf } from '../../support/typed-reading.js';

const HUMAN = { types: 'human' };
const cellsOf = (written: string) => written.split(' ; ');
const asJson = (values: string[]) => values.map((value) => JSON.stringify(value));

async function read(file: string, options = {}) {
  const { meta, records } = await streamOf(file, { ...HUMAN, header: true, shape: 'array', ...options });
  return { first: records[0].data, warned: meta.warnings.map(({ code }) => code) };
}

test.each([
  ['3/30/31 ; 2/20/19', '2031-03-30 2019-02-20'],
  ['23-Jan-15 ; 14-FEB-99', '2015-01-23 1999-02-14'],
  ['Oct-05-26', '2026-10-05'],
  ['05JAN2031', '2031-01-05'],
  ["Jan 5 '31", '2031-01-05'],
  ['29.12.24, 13:56 ; 15.03.24, 09:19', '2024-12-29T13:56:00 2024-03-15T09:19:00'],
  ['99/12/31 ; 98/01/05', '1999-12-31 1998-01-05'],
  ['2031.04.19.', '2031-04-19'],
  ['2031. 4. 19. 오후 3:05:00', '2031-04-19T15:05:00'],
  ['19. 4. 2031', '2031-04-19'],
  ['2031年4月19日', '2031-04-19'],
  ['2031年4月19日(土) 9時05分', '2031-04-19T09:05:00'],
  ['2031/4/19 上午 12:30:00 ; 2031/4/19 下午 12:30:00', '2031-04-19T00:30:00 2031-04-19T12:30:00'],
  ['2031년 4월 19일', '2031-04-19'],
  ['Jan. 28, 2031, 12:13 AM ; Sept. 3, 2031, 1:40 p.m.', '2031-01-28T00:13:00 2031-09-03T13:40:00'],
  ['May 5, 2031 at 10:10pm', '2031-05-05T22:10:00'],
  ['Saturday, April 19th, 2031 ; Thursday, May 1st, 2031', '2031-04-19 2031-05-01'],
  ['2 mars 2031 ; 1er août 2031 ; 3 FEVR. 2031', '2031-03-02 2031-08-01 2031-02-03'],
  ['3. Jan 2031 ; 4. Mrz 2031 ; 5. März 2031 ; 6. Okt. 2031', '2031-01-03 2031-03-04 2031-03-05 2031-10-06'],
  ['Sa., 19.04.2031 10:30 Uhr', '2031-04-19T10:30:00'],
  ['19 de abril de 2031', '2031-04-19'],
  ['mar, 4 mar 2031 ; mié, 1 ene 2031', '2031-03-04 2031-01-01'],
  ['19 апреля 2031 г. ; 9 мая 2031 г.', '2031-04-19 2031-05-09'],
  ['19 października 2031 ; 1 lip 2031', '2031-10-19 2031-07-01'],
  ['1. června 2031 ; 1. července 2031', '2031-06-01 2031-07-01'],
  ['19 NİSAN 2031 ; 1 Mayıs 2031 ; 2 ARALIK 2031', '2031-04-19 2031-05-01 2031-12-02'],
  ['2031. április 19.', '2031-04-19'],
  ['19.4.2031 klo 9.05', '2031-04-19T09:05:00'],
  ['19/04/2031 à 9h05', '2031-04-19T09:05:00'],
  ['2031-04-19 10:00:00,25', '2031-04-19T10:00:00.25'],
  ['Sat, 19 Apr 2031 10:00:00 +0200', '2031-04-19T08:00:00Z'],
  ['Sat Apr  5 10:00:00 CEST 2031', '2031-04-05T08:00:00Z'],
  ['19/Apr/2031:10:00:00 -0700', '2031-04-19T17:00:00Z'],
  ['Jan 1, 2031 1:00:00 AM PST ; Jul 1, 2031 1:00:00 AM PDT', '2031-01-01T09:00:00Z 2031-07-01T08:00:00Z'],
  ['2031-04-19 10:00 GMT+5:30 ; 2031-04-19 10:00 UTC-3', '2031-04-19T04:30:00Z 2031-04-19T13:00:00Z'],
  ['2031-04-19 10:00:00 +0000 UTC', '2031-04-19T10:00:00Z'],
  [
    '2031-04-19 ; 2031-04-19 10:30 ; 2031-04-19 10:30:05',
    '2031-04-19T00:00:00 2031-04-19T10:30:00 2031-04-19T10:30:05',
  ],
  ['4/19/2031 3:00:00 PM ; 4/20/2031', '2031-04-19T15:00:00 2031-04-20T00:00:00'],
  ['19-APR-31 10.30.00.500000 PM +01:00', '2031-04-19T21:30:00.5Z'],
  ['2031-04-19-10.30.00.123456', '2031-04-19T10:30:00.123456'],
  ['Apr  5 2031 10:30:00:120PM', '2031-04-05T22:30:00.12'],
  ['2031:04:19 10:30:00', '2031-04-19T10:30:00'],
  ['2031-04-19;10:30:00', '2031-04-19T10:30:00'],
  ['4/19/2031 3 PM', '2031-04-19T15:00:00'],
  ['Thu 03/04/2031', '2031-04-03'],
  ['2031年4月19日土曜日', '2031-04-19'],
  ['segunda-feira, 21 de abril de 2031', '2031-04-21'],
  ['20310419T103000Z', '2031-04-19T10:30:00Z'],
  ['9:30 a.m. ; 9:30 p. m.', '09:30:00 21:30:00'],
])('reads %s, and so does its schema when it is sent back', async (written, values) => {
  const cells = cellsOf(written);
  const { schema, warnings } = await inspectionOf(columnFile(cells), { ...COLUMN, ...HUMAN });
  expect(warnings).toEqual([]);
  expect(await readColumn(cells, HUMAN)).toEqual(asJson(values.split(' ')));
  expect(await readColumn(cells, { schema })).toEqual(asJson(values.split(' ')));
});

test.each([
  ['versions', '1.2.10 ; 1.13.11'],
  ['versions with a year', '2024.1.2 ; 2023.3.4'],
  ['durations', '12:30 ; 3:45'],
  ['timecodes', '10:30:15:12'],
  ['versions with a v', 'v2031.04.20'],
  ['a code before a date', 'PO 19/04/2031'],
  ['a sort code', '11-22-33 ; 11-22-33'],
  ['months without a day', 'Jan 2031 ; Feb 2031'],
  ['days without a year', '19 Apr ; 20 Apr'],
  ['addresses', '12 Main 2031'],
  ['years of an era', '6年4月19日'],
  ['Buddhist years', '19 Apr. 2574'],
  ['zones that have several meanings', '2031-04-19 10:00:00 IST ; 2031-04-19 10:00:00 CST'],
  ['dates among instants', '2031-04-19 10:00:00Z ; 2031-04-19'],
  ['both day orders', '13/01/24 ; 01/13/24'],
])('leaves %s as written', async (_name, written) => {
  expect(await readColumn(cellsOf(written), HUMAN)).toEqual(asJson(cellsOf(written)));
});

test.each([
  '09:00-17:00',
  '08:00-12:00',
  '08:00-12',
  '08:00 -12:00',
  '09:00-1700',
  '09:00:00-17:00',
  '8:00 AM-11:00',
  '2031-04-19 08:00-12:00',
  '19.04.2031 22:00-06:00',
  '2031-04-19T09:00-17:00',
])('the end of the span %s is no zone', async (cell) => {
  for (const types of ['infer', 'human']) expect(await readColumn([cell], { types })).toEqual(asJson([cell]));
});

test('an offset to the west is still a zone', async () => {
  for (const cell of ['2031-04-19T08:00-05:00', '2031-04-19 08:00:00-05', '2031-04-19 08:00 -05:00']) {
    expect(await readColumn([cell], { types: 'infer' })).toEqual(['"2031-04-19T13:00:00Z"']);
  }
});

test.each([
  ['03/04/24 ; 05/06/24', { dateOrder: 'mdy' }, '2024-03-04'],
  ['24/01/01 ; 25/01/01', { dateOrder: 'ymd' }, '2024-01-01'],
  ['24/12/05 ; 25/01/07', { locale: 'ja' }, '2024-12-05'],
  ['1 lip 2031', { locale: 'hr' }, '2031-06-01'],
])('%s stays text with a warning, until %o', async (written, wayOut, value) => {
  const file = columnFile(cellsOf(written));
  expect(await read(file, COLUMN)).toEqual({
    first: ['filler words', cellsOf(written)[0]],
    warned: ['ambiguous_dates'],
  });
  expect(await read(file, { ...COLUMN, ...wayOut })).toEqual({ first: ['filler words', value], warned: [] });
});

test('a two-digit year that may be in either century stays text until the schema has a firstYear', async () => {
  expect(await read('id,start\n1,3/30/55\n')).toEqual({ first: [1, '3/30/55'], warned: ['ambiguous_century'] });
  expect(await read('id,Birth date\n1,3/30/41\n')).toEqual({ first: [1, '3/30/41'], warned: ['ambiguous_century'] });
  const schema = { fields: [{ name: 'v', type: 'date', format: '%m/%d/%y', firstYear: 1930 }] };
  expect(await readColumn(['3/30/30', '3/30/29'], { schema })).toEqual(['"1930-03-30"', '"2029-03-30"']);
});

test('another column settles the order only if it has the same shape, and none contradicts it', async () => {
  expect((await read('a,b\n03/04/2031,04/19/2031 10:00\n')).first[0]).toBe('2031-03-04');
  expect((await read('a,b\n03/04/31,19/04/2031\n')).first[0]).toBe('2031-04-03');
  for (const others of ['19.04.2031,x', '19/04/2031,04/19/2031', '19 Apr 2031,x']) {
    expect(await read(`a,b,c\n03/04/2031,${others}\n`)).toMatchObject({ warned: ['ambiguous_dates'] });
  }
});

test('dotted dates are day first beside decimal commas, and not beside decimal points', async () => {
  expect((await read('a;b\n02.03.31;-17,22\n')).first).toEqual(['2031-03-02', -17.22]);
  expect((await read('a;b\n02.03.2031;-17.22\n')).first).toEqual(['02.03.2031', -17.22]);
});

test('what looks like a version is a date under a name that says so', async () => {
  expect((await read('Datum;Version;Betrag\n1.2.24;1.2.24;4,10\n')).first).toEqual(['2024-02-01', '1.2.24', 4.1]);
});

test('eight digits are a date only under a name that says so, or if many differ', async () => {
  const firstOf = async (name: string, cells: number[]) =>
    (await read(`k,${name}\nx,${cells.join('\nx,')}\n`)).first[1];
  const counter = Array.from({ length: 20 }, (_, index) => 20310401 + index);
  expect(await firstOf('TradeDate', [20310419])).toBe('2031-04-19');
  expect(await firstOf('v', [...counter, 20310501])).toBe('2031-04-01');
  expect(await firstOf('v', counter)).toBe(20310401);
  expect(await firstOf('Invoice No', [...counter, 20310501])).toBe(20310401);
  expect(await firstOf('date', [20310419, 20310432])).toBe(20310419);
});
