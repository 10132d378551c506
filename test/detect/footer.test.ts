import { expect, test } from 'vitest';
import { inspect } from '../../src/index.js';
import { checked, engineParse, engineWith, sourceOf } from '../support/engine.js';

const SETTINGS = { workers: 1 };

const DATED = 'Date,Item,Amount\n2031-01-13,Tea,4.50\n2031-01-14,Jam,2.25\n';
const NAMED = 'Name,Country,Staff\nOrlen,PL,640\nEni,IT,320\n';
const WORDS = 'name,job,city\nAda,pilot,Ely\nBen,cook,Rye\n';

async function read(text: string, options = {}) {
  const file = Buffer.from(text);
  const parse = await engineWith(SETTINGS).open(sourceOf(file), checked(options));
  await parse.close();
  const { lines } = await engineParse(file, options, SETTINGS, undefined);
  const { summary } = lines.at(-1);
  const codes = [...parse.plan.warnings, ...summary.warnings].map(({ code }) => code);
  return { ...summary, codes, data: lines.filter((line) => line.data).map((line) => line.data) };
}

test.each([
  [DATED, 'Total,,6.75\n'],
  [DATED, 'Transactions Total,,$6.75'],
  [DATED, ',Gesamtsumme,6.75\n'],
  [DATED, '合计,,6.75\n'],
  [DATED, 'Итого:,--,6.75\n'],
  [DATED, ',,6.75\n'],
  [DATED, 'Subtotal,,6.75\nVAT,,1.35\nTotal,,8.10\n'],
  [DATED, ',Opening balance,10.00\n,Closing balance,16.75\n'],
  [DATED, ',,\nThis list is for information only.,,\nDownloaded 2031-01-15,,\n'],
  [DATED, '\nDownloaded 2031-01-15\n'],
  [DATED, 'Prices include tax, where it applies, and may change, without notice.\n'],
  [DATED, '\n2 record(s) downloaded,from 2031-01-13\n'],
  [DATED, '\nInstrument,E5\nVersion,2.6.3\n'],
  [DATED, '\nT: tea\nJ: jam\n'],
  [DATED, '-----,-----,-----\n'],
  [DATED, '```\n'],
  [DATED, 'Total,,6.75\n\nPayments\nMethod,Paid\nCard,6.75\n'],
  [NAMED, 'Grand total,,960\n'],
  [NAMED, 'Total,EU,960\n'],
  [NAMED, 'Total staff,,960\n'],
  [NAMED, ',,960\n'],
  ['Who,Task,Hours\nAda,fly,1:30:00\nBen,cook,2:00:00\n', 'Total,,3:30:00\n'],
  [NAMED, '---,---,---\nSUM:,EUR,960\n'],
  [NAMED, '\nvalve,bore,maker\nV7,25,Orin\n'],
  [NAMED, 'Source: annual reports,,\n'],
  [DATED, 'Average,,3.38\n'],
  [NAMED, 'Staff numbers are rounded to the nearest ten.\nhttps://example.org/staff\n'],
  [NAMED, '\nShare of all staff,,\n0.67,,\n'],
  [WORDS, '\ncountry,code,description\nPeru,PE,coast\n'],
  [WORDS, '(2 rows)\n'],
  ['id\n1\n2\n', '\n(2 rows affected)\n'],
])('sets aside the footer of %j: %j', async (table, footer) => {
  const records = footer.replace(/\n$/, '').split('\n');
  const written = records.filter((record) => /[^,]/.test(record));
  const start = table.length + footer.indexOf(written[0]);
  const found = await read(table + footer);
  expect(found).toMatchObject({ rows: 2, errors: 0, skipped: records.length, done: true });
  expect(found.warnings).toEqual([{ code: 'footer_skipped', count: written.length, start }]);
  expect(found.footer.map(({ fields }) => fields.join())).toEqual(written);

  const unskipped = await read(table + footer, { skipFooter: 0, onError: 'report' });
  expect(unskipped.footer).toBeUndefined();
});

test.each([
  [NAMED, 'Total,FR,1010\n'],
  [NAMED, 'Total Wine,US,\n'],
  [NAMED, 'Repsol,,\n'],
  [NAMED, '*NSYNC,,\n'],
  [DATED, 'Processing,Rye,Cancelled\n'],
  [NAMED, '\nRepsol,ES,250\n'],
  [NAMED, 'Repsol,ES,unknown\n'],
  [DATED, '2031-01-15,Total,\n'],
  [DATED, 'Pending,Rye,4.00\n'],
  [DATED, '2031-01-15,,\n'],
  [WORDS, 'Cy,,\n'],
  ['word\nsum\nof\n', 'Total\n'],
])('keeps the last row of %j without a warning: %j', async (table, row) => {
  const found = await read(table + row);
  expect(found).toMatchObject({ rows: 3, errors: 0 });
  expect(found.codes.filter((code) => code.startsWith('footer'))).toEqual([]);
});

test.each([
  [DATED, '2031-01-15,Ry'],
  [DATED, '2031-0'],
  [DATED, '\n2031-01-15,Rye\n'],
  [DATED, '2031-01-15;Rye;4.00\n'],
  [DATED, '2031-01-15 Rye 4.00\n'],
  [DATED, '2031-01-15,"Rye,4.00\n'],
  [DATED, 'Rye,4.00\n'],
  [DATED, 'garbled\n'],
  [NAMED, 'Total,F'],
  [NAMED, 'Royal Dutch Petroleum Company of The Hag'],
  [NAMED, 'Repsol,ES,250,extra\n'],
])('a damaged last row of %j stays a bad record: %j', async (table, row) => {
  expect(await read(table + row, { midTable: 'none' })).toMatchObject({ rows: 2, errors: 1 });
});

test.each([
  ['only an amount, below too few rows to tell', `${DATED},,7.00\n`, 3],
  ['a name that has a word for total', `${NAMED}Sum 41,,\n`, 3],
  ['such a name and no date', `${DATED},Total Wine & More,45.00\n`, 3],
  ['a label, and the value of the only row', 'Item,Amount\nTea,4.50\nTotal,4.50\n', 2],
  ['the sum alone', `${NAMED}Repsol,ES,251\nEurope,EU,1211\n`, 4],
  ['an empty key alone', 'Item,Amount\nTea,4.50\nJam,2.25\n,7.00\n', 3],
  ['a word for a date, and an empty cell', `${DATED}Kaikki,,7.00\n`, 3],
  ['a word and one empty cell', `${NAMED}Total Energies,,1010\n`, 3],
])('keeps a last row with %s, and warns', async (_, text, rows) => {
  expect(await read(text)).toMatchObject({ rows, codes: expect.arrayContaining(['footer_suspected']) });
  expect(await read(text, { skipFooter: 0 })).toMatchObject({ rows, codes: [] });
});

test('a total that only its sum proves is set aside in every window, and cuts no row of another file', async () => {
  const text = `${NAMED}Total,EU,960\n`;
  const { dialect, sourceColumns } = await inspect(Buffer.from(text));
  const resumed = { ...dialect, column: sourceColumns, base: NAMED.indexOf('Eni'), baseLine: 3 };
  expect(await read(text.slice(resumed.base), resumed)).toMatchObject({ rows: 1, codes: ['footer_skipped'] });
  expect(await read(`${NAMED}Repsol,ES,960\n`, dialect)).toMatchObject({ rows: 3, skipped: 0 });
});

test('enough rows with a key make a last record of amounts a total, without the sum', async () => {
  expect(await read(`${DATED}${'2031-01-15,Rye,4.00\n'.repeat(6)},,7.00\n`)).toMatchObject({ rows: 8, skipped: 1 });
});

test('a doubtful last row is warned of once', async () => {
  expect((await read(`${NAMED}Total Energies,,1010\n`)).codes).toEqual(['footer_suspected']);
});

test('balances and small print in columns of their own are a footer', async () => {
  const rows = '1,2031-01-13,Ada,4.50,,\n'.repeat(4);
  const found = await read(`id,day,who,paid,closing,terms\n${rows},,,,18.00,\n,,,,,Call us\n`);
  expect(found).toMatchObject({ rows: 4, skipped: 2, codes: ['footer_skipped'] });
});

test('a total above the rows is set aside if it breaks the profile, and warned of if it is only their sum', async () => {
  const rows = 'a1,Tea,40,0:04:19\nb2,Jam,2,0:06:29\n';
  const withTotal = (title: string) => read(`clip,title,views,length\nTotal,${title},42,0:05:12\n${rows}`);
  expect(await withTotal('')).toMatchObject({ rows: 2, codes: ['subtotal'] });
  expect(await withTotal('all')).toMatchObject({ rows: 3, codes: ['possible_subtotal'] });
});

test('rows below a repeated header are no second table', async () => {
  const { data, footer } = await read(`${DATED}\n${DATED}`);
  expect(footer).toBeUndefined();
  expect(data.filter(({ Item }) => Item === 'Jam')).toHaveLength(2);
});

test.each([
  ['has an empty name', 'Date,,Place,Cost', 'Date,,Place,Cost'],
  ['has one name changed', 'Date,Item,Place,Cost EUR', 'Date,Item,Place,Cost'],
])('rows are no second table below a repeated header that %s', async (_, header, repeat) => {
  const rows = '2031-01-13,Tea,Ely,4.50\n2031-01-14,Jam,Rye,2.25\n';
  expect(await read(`${header}\n${rows}\n${repeat}\n${rows}`)).toMatchObject({ rows: 4 });
});

test('a record of empty quoted fields sets a footer off, and is otherwise a row', async () => {
  expect(await read(`${DATED}"","",""\n"","","","See the terms"\n`)).toMatchObject({ rows: 2, errors: 0, skipped: 2 });
  expect(await read(`${DATED}"","",""\n`)).toMatchObject({ rows: 3, codes: [] });
});

test('types are inferred from the table alone', async () => {
  const { data } = await read(`${DATED}Total,,six\n`, { types: 'infer' });
  expect(data.map(({ Amount }) => Amount)).toEqual([4.5, 2.25]);
});

test('a long legend does not make a short table mostly bad', async () => {
  const legend = 'code means something\n'.repeat(40);
  expect(await read(`${DATED}\n${legend}`, { delimiter: ',' })).toMatchObject({ rows: 2, errors: 0, skipped: 41 });
});

test('one row is too few to make a sparse row below it a total', async () => {
  expect(await read('id,count,day\n1,,2031-01-13\n,1,\n')).toMatchObject({ rows: 2, skipped: 0 });
});
