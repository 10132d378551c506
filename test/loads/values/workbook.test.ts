import { expect, test } from 'vitest';
import { startLoading } from '../../support/loads.js';
import { workbookOf } from '../../support/workbook.js';

test.each([{ locale: 'de' }, { types: 'human', locale: 'de' }])(
  "a cell's 1.234 is loaded as it is beside typed decimal commas, under %j",
  async (options) => {
    const { load, query } = await startLoading('create table t (cell numeric, typed numeric)');
    const file = workbookOf([
      ['cell', 'typed'],
      [1.234, '1,5'],
      [2.345, '1.234,25'],
    ]);
    expect(await load(file, options, 'header=true')).toMatchObject({ state: 'done', errors: [], warnings: [] });
    expect(await query('select * from t order by cell')).toEqual([
      { cell: '1.234', typed: '1.5' },
      { cell: '2.345', typed: '1234.25' },
    ]);
  },
);

test("without a locale, a cell's 1.234 is loaded with no warning, and a typed comma is rejected", async () => {
  const { load, query } = await startLoading('create table t (amount numeric)');
  const report = await load(workbookOf([['amount'], [1.234], ['1,5']]), {}, 'header=true');
  expect(report).toMatchObject({ errors: [{ line: 3, error: { code: 'bad_value' } }], warnings: [] });
  expect(await query('select * from t')).toEqual([{ amount: '1.234' }]);
});
