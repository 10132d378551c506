import { describe, expect, test } from 'vitest';
import { startLoading } from '../../support/loads.js';

const DE = 'header=true&delimiter=;';

/** Each load goes into a new table, in a database whose `DateStyle` is `dateStyle`. */
async function startWith(dateStyle: string, settings = {}) {
  const setUp = `do $$ begin execute format('alter database %I set datestyle = %L', current_database(), '${dateStyle}'); end $$;
    create domain day as date; create domain due as day; create domain amount as numeric`;
  const { load, query } = await startLoading(setUp, settings);
  await query(`set datestyle = 'ISO'; set timezone = 'UTC'`);
  return async (columns: string, lines: string[], body = {}, options = DE) => {
    await query(`drop table if exists t; create table t (place serial, ${columns})`);
    const names = columns.split(', ').map((column) => column.split(' ')[0]);
    const result = await load(`${[names.join(options === DE ? ';' : ','), ...lines].join('\n')}\n`, body, options);
    expect(result.state, JSON.stringify(result)).toBe('done');
    const texts = names.map((name) => `coalesce(${name}::text, 'null')`);
    const rows = await query(`select concat_ws('|', ${texts}) as row from t order by place`);
    return {
      rows: rows.map(({ row }) => row),
      rejected: result.errors.map(({ line }) => line),
      warned: result.warnings.map(({ code }) => code),
      result,
    };
  };
}

const clean = (...rows: string[]) => ({ rows, rejected: [], warned: [] });

describe.each(['ISO, MDY', 'German, DMY', 'SQL, YMD'])('under the DateStyle %s', (dateStyle) => {
  test('a date is read in the stated order, or in the one that the file shows', async () => {
    const load = await startWith(dateStyle);
    const dates = [
      '03/04/2022',
      '3.4.22',
      '03 04 2022',
      'Sun 03/04/2022',
      '03-Apr-22',
      '03/04/2022 23:30',
      '2022-04-03',
    ];
    expect(await load('a due', dates, { dateOrder: 'dmy' })).toMatchObject(clean(...dates.map(() => '2022-04-03')));
    expect(await load('a date', ['04/03/2022', '25/04/2022', '030422'], { locale: 'en-US' })).toMatchObject({
      rows: ['2022-04-03'],
      rejected: [3, 4],
    });
    expect(await load('a date[], r daterange', ['{03/04/2022};[03/04/2022,)'], { locale: 'fr' })).toMatchObject(
      clean('{2022-04-03}|[2022-04-03,)'),
    );
    expect(await load('a date', ['22/04/03'], { dateOrder: 'ymd' })).toMatchObject(clean('2022-04-03'));
    expect(
      await load('a timestamp, b timestamptz', ['03/04/2022 1:30\u202fPM;25/04/2022 10:00 Europe/Berlin']),
    ).toMatchObject(clean('2022-04-03 13:30:00|2022-04-25 08:00:00+00'));
  });
});

test('evidence counts however late it comes, also after rows that needed none', async () => {
  const load = await startWith('ISO, MDY', { chunkBytes: 1024 });
  const lines = [...Array(1000).fill('2022-04-03;1234'), ...Array(1000).fill('03/04/2022;1.234')];
  const { rows, ...rest } = await load('a date, n numeric', [...lines, '25/04/2022;0,5']);
  expect(rest).toMatchObject({ rejected: [], warned: [] });
  expect(rows).toEqual([...Array(2000).fill('2022-04-03|1234'), '2022-04-25|0.5']);
});

test("with no evidence a date is read in the server's order, with a warning", async () => {
  for (const [dateStyle, row] of [
    ['ISO, MDY', '2022-03-04'],
    ['ISO, DMY', '2022-04-03'],
  ]) {
    const load = await startWith(dateStyle);
    const { rows, result } = await load('a date', ['03/04/2022']);
    expect(rows).toEqual([row]);
    expect(result.warnings).toEqual([{ code: 'ambiguous_dates', message: expect.stringContaining('dateOrder') }]);
    expect(await load('a date', ['03/03/2022'])).toMatchObject(clean('2022-03-03'));
    expect(await load('a date', ['25/04/22'])).toMatchObject({ rows: ['2022-04-25'], warned: ['ambiguous_dates'] });
  }
});

test('in a column that contradicts itself the most values win, and the rest are rejected with a warning', async () => {
  const load = await startWith('ISO, MDY');
  expect(await load('a date', ['04/25/2022', '25/04/2022', '26/04/2022', '03/04/2022'])).toMatchObject({
    rows: ['2022-04-25', '2022-04-26', '2022-04-03'],
    rejected: [2],
    warned: ['mixed_dates'],
  });
  expect(await load('n numeric', ['1,5', '2.5', '3.5'])).toMatchObject({
    rows: ['2.5', '3.5'],
    rejected: [2],
    warned: ['mixed_numbers'],
  });
  expect(await load('a date, b date', ['25/04/2022;04/25/2022', '03/04/2022;03/04/2022'])).toMatchObject(
    clean('2022-04-25|2022-04-25', '2022-04-03|2022-03-04'),
  );
});

test('a number is read by the stated locale, or by the one that the file shows', async () => {
  const load = await startWith('ISO, MDY');
  for (const types of [undefined, 'infer']) {
    expect(await load('n numeric, a date', ['1.234;03.04.2024', 'k.A.;offen'], { locale: 'de', types })).toMatchObject({
      rows: ['1234|2024-04-03'],
      rejected: [3],
      warned: [],
    });
  }
  expect(await load('n amount', ['12.50', '-1.234,50', '1 234,5', '1,5e3'], { locale: 'de' })).toMatchObject({
    rows: ['-1234.50', '1234.5', '1500'],
    rejected: [2],
  });
  expect(await load('n float8, i integer', ['1.234;1.234.567', '0,5;1.000'])).toMatchObject(
    clean('1234|1234567', '0.5|1000'),
  );
  expect(await load('n numeric', ['1,234', '1,234.50'])).toMatchObject(clean('1234', '1234.50'));
  expect(await load('m money', ['1.234,50', '(2,00)'], { locale: 'de' })).toMatchObject(clean('$1,234.50', '-$2.00'));
  expect(await load('m money', ['"$1,234"'], {}, 'header=true&delimiter=,')).toMatchObject(clean('$1,234.00'));
});

test('a number that reads two ways in what looks like a European file is warned of', async () => {
  const load = await startWith('ISO, MDY');
  const { rows, rejected, result } = await load('n numeric', ['1.234', '1,234']);
  expect([rows, rejected]).toEqual([['1.234'], [3]]);
  expect(result.warnings).toEqual([{ code: 'ambiguous_numbers', message: expect.stringContaining('locale') }]);
  expect(await load('n numeric, m numeric', ['1.234;12,50'])).toMatchObject({
    rows: ['1234|12.50'],
    warned: ['ambiguous_numbers'],
  });
  expect(await load('n numeric', ['1.234'], {}, 'header=true&delimiter=,')).toMatchObject(clean('1.234'));
});

test('forms that only PostgreSQL knows still load, and so do nulls', async () => {
  const load = await startWith('ISO, MDY');
  const long = '123456789012345678901234567890123456789012345';
  const lines = ['infinity;NaN;t', 'Jan 8 1999;1e5;yes', `19990108;${long};off`, '1999-01-08 04:05 BC;0x1F;0', ';"";'];
  const rows = ['infinity|NaN|true', '1999-01-08|100000|true', `1999-01-08|${long}|false`, '1999-01-08 BC|31|false'];
  for (const body of [{}, { locale: 'de' }, { types: 'infer' }]) {
    expect(await load('a date, n numeric, b boolean', lines, body)).toMatchObject(clean(...rows, 'null|null|null'));
  }
});

test('inference changes no text, and a stated schema does', async () => {
  const load = await startWith('ISO, MDY');
  const columns = 'shift text, n varchar, a text, j json, i interval';
  expect(await load(columns, ['09:00-17:00;1,50;25/04/2022;1e2;10:30'], { types: 'infer' })).toMatchObject(
    clean('09:00-17:00|1,50|25/04/2022|1e2|10:30:00'),
  );
  const fields = [
    { name: 'n', type: 'number' },
    { name: 'a', missingValues: ['-'], constraints: { minLength: 9 } },
  ];
  expect(
    await load('n text, a date', ['1,50;03.04.2022', '2;-', '3;3.4.22'], { schema: { fields }, locale: 'de' }),
  ).toMatchObject({ rows: ['1.50|2022-04-03', '2|null'], rejected: [4] });
});

test('create makes a text column for spans of time', async () => {
  const { load, query } = await startLoading();
  await load('shift\n09:00-17:00\n', { create: true, types: 'infer' });
  expect(await query('select shift from t')).toEqual([{ shift: '09:00-17:00' }]);
});

test('a two-digit year is in the century that PostgreSQL gives it', async () => {
  const load = await startWith('ISO, MDY');
  const { rows } = await load('due date', ['25.04.69', '25.04.70', '25-Apr-69', '25-Apr-70'], { dateOrder: 'dmy' });
  expect(rows).toEqual(['2069-04-25', '1970-04-25', '2069-04-25', '1970-04-25']);
});

test('inferred numbers and booleans reach a JSON column as JSON', async () => {
  const load = await startWith('ISO, MDY');
  const result = await load('n jsonb, b json', ['1,5;TRUE', '2,25;False'], { types: 'infer' });
  expect(result).toMatchObject(clean('1.5|true', '2.25|false'));
});
