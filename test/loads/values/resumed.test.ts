import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createDatabase } from '../../support/postgres.js';
import { runCommand, temporaryFolder } from '../../support/service.js';

async function prepare() {
  const { url, query } = await createDatabase();
  await query('create table t (id integer, due date)');
  const path = join(temporaryFolder(), 'dues.csv');
  return {
    query,
    run(rows: string, ...flags: string[]) {
      writeFileSync(path, `id,due\n${rows}`);
      return runCommand(['load', path, '--url', url, '--table', 't', '--workers', '1', ...flags]);
    },
    dues: async () => (await query(`select to_char(due, 'MM-DD') as due from t order by id`)).map(({ due }) => due),
  };
}

const FORGET_CONVERSIONS = `update rowmark_loads.loads set details = (details::jsonb - 'conversions')::json`;

const STOPS_AT_LINE_3 = '1,03/04/2022\nx,\n3,03/04/2022\n';

test("a resumed load keeps its order, though the server's has changed", async () => {
  const { query, run, dues } = await prepare();
  expect((await run(STOPS_AT_LINE_3, '--max-errors', '0')).code).toBe(1);
  await query(`do $$ begin execute format('alter database %I set datestyle = dmy', current_database()); end $$`);
  expect(await run(STOPS_AT_LINE_3)).toMatchObject({ code: 0, stderr: expect.stringContaining('ambiguous_dates') });
  expect(await dues()).toEqual(['03-04', '03-04']);
});

test('a file that has grown is refused if its new rows show that the old ones were misread', async () => {
  const { run, dues } = await prepare();
  await run('1,03/04/2022\n');
  expect(await run('1,03/04/2022\n2,25/04/2022\n')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/"due" was read month first.*day first/),
  });
  expect(await dues()).toEqual(['03-04']);
});

test('a load that was begun with no conversions goes on the same way, and says so', async () => {
  const { query, run, dues } = await prepare();
  const rows = `${STOPS_AT_LINE_3}4,25/04/2022\n`;
  await run(rows, '--max-errors', '0');
  await query(`${FORGET_CONVERSIONS}; update t set due = '2022-03-04'`);
  expect(await run(rows)).toMatchObject({ code: 0, stderr: expect.stringContaining('values_not_converted') });
  expect(await dues()).toEqual(['03-04', '03-04']);
});

test('such a load is converted from there on if none of its rows depends on that', async () => {
  const { query, run, dues } = await prepare();
  const rows = '1,2022-04-03\nx,\n3,03/04/2022\n4,25/04/2022\n';
  await run(rows, '--max-errors', '0');
  await query(FORGET_CONVERSIONS);
  await run(rows);
  expect(await dues()).toEqual(['04-03', '04-03', '04-25']);
});
