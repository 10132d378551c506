import { expect, test } from 'vitest';
import { startLoading } from '../../support/loads.js';

const FILE = 'amount;count;paid;code;note\n1.234,50 €;1.200;ja;="00412";NA\n(3,00 €);k.A.;nein;="00077";x\n';
const OPTIONS = 'header=true&delimiter=;';

test('values as people write them reach the columns of an existing table', async () => {
  const { load, query } = await startLoading(
    'create table t (amount numeric, count int, paid boolean, code text, note text)',
  );
  expect(await load(FILE, { types: 'human' }, OPTIONS)).toMatchObject({ state: 'done', errors: [], warnings: [] });
  expect(await query('select * from t order by code desc')).toEqual([
    { amount: '1234.50', count: 1200, paid: true, code: '00412', note: 'NA' },
    { amount: '-3.00', count: null, paid: false, code: '00077', note: 'x' },
  ]);
});

test('create gives them numeric and boolean columns', async () => {
  const { load, query } = await startLoading();
  await load(FILE, { types: 'human', create: true }, OPTIONS);
  expect(await query('select sum(amount)::text as sum, max(count)::int as most, bool_or(paid) as paid from t')).toEqual(
    [{ sum: '1231.50', most: 1200, paid: true }],
  );
});

test('a text column gets such a value as it is written', async () => {
  const { load, query } = await startLoading('create table t (amount text, paid text)');
  await load('amount;paid\n$5.00;yes\n', { types: 'human' }, OPTIONS);
  expect(await query('select * from t')).toEqual([{ amount: '$5.00', paid: 'yes' }]);
});
