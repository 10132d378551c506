import { expect, test } from 'vitest';
import { startLoading } from '../../support/loads.js';

const ZONE = { timeZone: 'Europe/Berlin' };

/** A winter's night, the skipped hour and the repeated hour. */
const FILE = 'id,at\n1,15.01.2031 00:30\n2,30.03.2031 02:30\n3,26.10.2031 02:30\n';
const INSTANTS = ['2031-01-14 23:30:00', '2031-03-30 01:30:00', '2031-10-26 01:30:00'];
const schemaWith = (at) => ({ schema: { fields: [{ name: 'id' }, { name: 'at', ...at }] } });
const SCHEMA = schemaWith({ type: 'datetime', format: '%d.%m.%Y %H:%M' });

async function startInNewYork() {
  const { load, query } = await startLoading(
    `do $$ begin execute format('alter database %I set timezone = %L', current_database(), 'America/New_York'); end $$`,
  );
  await query(`set timezone = 'UTC'`);
  return async (type: string | undefined, file: string, body) => {
    await query(`drop table if exists t; ${type ? `create table t (id int, at ${type})` : ''}`);
    const result = await load(file, { ...ZONE, ...body }, 'header=true&delimiter=,');
    expect(result.state, JSON.stringify(result)).toBe('done');
    return (await query('select at::text from t order by id')).map(({ at }) => at);
  };
}

test('a load gives the instants of a parse, typed or not, whatever zone the database has', async () => {
  const load = await startInNewYork();
  const withZone = INSTANTS.map((instant) => `${instant}+00`);
  for (const typing of [{}, { types: 'infer' }, { types: 'human' }, SCHEMA]) {
    expect(await load('timestamptz', FILE, typing)).toEqual(withZone);
    expect(await load('timestamp', FILE, typing)).toEqual(INSTANTS);
    expect(await load('date', FILE, typing)).toEqual(['2031-01-15', '2031-03-30', '2031-10-26']);
  }
  expect(await load(undefined, FILE, { types: 'infer', create: true })).toEqual(withZone);
  // PostgreSQL itself reads a range, and agrees.
  const range = 'id,at\n1,"[2031-03-30 02:30,2031-10-26 02:30)"\n';
  expect(await load('tstzrange', range, {})).toEqual([`["${withZone[1]}","${withZone[2]}")`]);
});

test('under types=human, a date column gets the day as written, and an integer column its digits', async () => {
  const load = await startInNewYork();
  expect(await load('date', 'id,at\n1,15 Jan 2031 00:30 CET\n', { types: 'human' })).toEqual(['2031-01-15']);
  expect(
    await load(
      'bigint',
      'id,at\n1,20310115\n2,20310116\n3,20310117\n4,20310118\n5,20310119\n6,20310120\n7,20310121\n8,20310201\n',
      { types: 'human' },
    ),
  ).toContain('20310115');
});

test("a date starts at the zone's midnight, a value's own zone wins, and a form that is not known is rejected", async () => {
  const load = await startInNewYork();
  const cells = [
    '2031-01-15',
    'Wed Jan 15 2031 1:00 PM',
    '2031-01-15 12:00-03',
    '2031-01-15 12:00 Asia/Tokyo',
    'infinity',
    'J2451187',
  ];
  expect(await load('timestamptz', `id,at\n${cells.map((cell, id) => `${id},${cell}\n`).join('')}`, {})).toEqual([
    ...['2031-01-14 23:00:00+00', '2031-01-15 12:00:00+00', '2031-01-15 15:00:00+00', '2031-01-15 03:00:00+00'],
    'infinity',
  ]);
  expect(await load('timestamptz', 'id,at\n1,2031-01-15\n', schemaWith({ type: 'date' }))).toEqual([
    '2031-01-14 23:00:00+00',
  ]);
});
