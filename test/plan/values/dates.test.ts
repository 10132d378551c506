import { tableFromIPC } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { writeIso } from '../../../src/plan/values/calendar.js';
import { typeReader } from '../../../src/plan/values/readers.js';
import { checked } from '../../support/engine.js';
import { bytesOf, COLUMN, columnFile, readColumn, schemaOf } from '../../support/typed-reading.js';

const LOCAL = { type: 'datetime', format: '%Y-%m-%d %H:%M' };
const read = async (field, cells: string[], options = {}) =>
  (await readColumn(cells, { schema: schemaOf(field), ...options })).map((value) =>
    value.startsWith('!') ? '!' : JSON.parse(value),
  );

test('a serial date counts days as a spreadsheet does', async () => {
  expect(await read({ type: 'date', format: 'excel' }, ['1', '59', '60', '61', '45000.9', '0', '2958466'])).toEqual([
    ...['1900-01-01', '1900-02-28', '!', '1900-03-01', '2023-03-15', '!', '!'],
  ]);
  expect(await read({ type: 'datetime', format: 'excel-1904' }, ['0', '43538,3333333333'])).toEqual([
    ...['1904-01-01T00:00:00', '2023-03-15T08:00:00'],
  ]);
  expect(await read({ type: 'time', format: 'excel' }, ['0.75'])).toEqual(['18:00:00']);
});

test.each([
  ['%Y-%m-%d%[ %H:%M', 'do not pair up'],
  ['%Y-%m%[-%d%]', 'year, month or day'],
  [`%Y${'%[a%]'.repeat(7)}`, 'more than 6 optional parts'],
])('the pattern %s is refused', (format, cause) => {
  expect(() => checked({ schema: schemaOf({ type: 'datetime', format }) })).toThrow(cause);
});

test.each([
  ['Europe/Berlin', '2031-01-15 12:00', '2031-01-15T11:00:00Z'],
  ['Europe/Berlin', '2031-03-30 01:59', '2031-03-30T00:59:00Z'],
  ['Europe/Berlin', '2031-03-30 02:30', '2031-03-30T01:30:00Z'],
  ['Europe/Berlin', '2031-03-30 03:00', '2031-03-30T01:00:00Z'],
  ['Europe/Berlin', '2031-10-26 01:59', '2031-10-25T23:59:00Z'],
  ['Europe/Berlin', '2031-10-26 02:00', '2031-10-26T01:00:00Z'],
  ['Europe/Berlin', '1700-01-01 00:00', '1699-12-31T23:06:32Z'],
  ['Europe/Berlin', '9000-07-01 12:00', '9000-07-01T10:00:00Z'],
  ['Europe/Berlin', '0001-01-01 00:00', '!'],
  ['Pacific/Apia', '2011-12-30 12:00', '2011-12-30T22:00:00Z'],
  ['America/St_Johns', '1985-01-01 00:00', '1985-01-01T03:30:00Z'],
])('in %s, %s is %s', async (timeZone, cell, instant) => {
  expect(await read(LOCAL, [cell], { timeZone })).toEqual([instant]);
});

test('timeZone leaves dates, times, counts and values with a zone alone, and holds for bounds', async () => {
  const zone = { timeZone: 'Asia/Tokyo' };
  expect(await read({ type: 'date' }, ['2031-01-15'], zone)).toEqual(['2031-01-15']);
  expect(await read({ type: 'time' }, ['01:00:00'], zone)).toEqual(['01:00:00']);
  expect(await read({ type: 'datetime', format: 'unix' }, ['0'], zone)).toEqual(['1970-01-01T00:00:00Z']);
  expect(await read({ type: 'datetime' }, ['2031-01-15T12:00:00+01:00'], zone)).toEqual(['2031-01-15T11:00:00Z']);
  const bounded = { ...LOCAL, constraints: { minimum: '2031-01-15T09:00:00' } };
  expect(await read(bounded, ['2031-01-15 08:59', '2031-01-15 09:00'], zone)).toEqual(['!', '2031-01-15T00:00:00Z']);
});

test("under timeZone, Arrow's column holds instants in UTC", async () => {
  const options = { ...COLUMN, types: 'infer', format: 'arrow', timeZone: 'Asia/Tokyo' };
  const column = tableFromIPC(await bytesOf(columnFile(['2031-01-15 09:00']), options)).getChild('v');
  expect([column?.type.timezone, column?.get(0)]).toEqual(['UTC', Date.UTC(2031, 0, 15)]);
});

test.each(['Europe/Berlim', 'BST', '+02:00', ''])('the zone "%s" is refused', (timeZone) => {
  expect(() => checked({ timeZone })).toThrow(/timeZone.*IANA/);
});

test('a time read in a zone shows on its clocks, and Intl is not asked for each', () => {
  const timeZone = 'Australia/Lord_Howe';
  const clock = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'short' });
  const minutes = fc.sample(fc.nat(2 * 365 * 1440), { seed: 3, numRuns: 3000, unbiased: true });
  const cells = minutes.map((minute) => clock.format(Date.UTC(2019, 0) + 60_000 * minute));
  const reader = typeReader({ ...LOCAL, timeZone });
  const asked = vi.spyOn(Intl.DateTimeFormat.prototype, 'format', 'get');
  const instants = cells.map((cell) => new Date(writeIso(reader(cell))));
  const calls = asked.mock.calls.length;
  asked.mockRestore();
  expect(instants.map((instant) => clock.format(instant))).toEqual(cells);
  expect(calls).toBeGreaterThan(0);
  expect(calls).toBeLessThan(300);
});
