import { expect, test } from 'vitest';
import { startLoading } from '../../support/loads.js';
import { useNewRole } from '../../support/roles.js';

async function startSecured() {
  const loading = await startLoading(`
    create table t (id int primary key); insert into t values (7), (8);
    alter table t enable row level security; grant all on t to public`);
  await useNewRole(loading.database);
  const ids = async () => (await loading.query('select id from t order by id')).map(({ id }) => id);
  return { ...loading, ids };
}

test('append works under row-level security, and sets aside the rows that a policy refuses', async () => {
  const { load, query, ids } = await startSecured();
  expect(await load('id\n1\n2\n')).toMatchObject({
    state: 'failed',
    failure: { message: expect.stringContaining('row-level security') },
  });
  await query('create policy adding on t for insert with check (id < 100)');
  expect(await load('id\n1\n2\n')).toMatchObject({ state: 'done', rows: 2 });
  const errors = [
    { line: 3, error: { sqlState: '42501' } },
    { line: 4, error: { column: 'id' } },
  ];
  expect(await load('id\n3\n100\nx\n4\n')).toMatchObject({ state: 'done', rows: 2, errors });
  expect(await ids()).toEqual([1, 2, 3, 4, 7, 8]);
});

test('replace needs policies that let it see and delete every row', async () => {
  const { load, query, ids } = await startSecured();
  await query('create policy adding on t for insert with check (true)');
  for (const [change, lacking] of [
    ['create policy seeing on t for select using (true)', 'DELETE'],
    ['create policy deleting on t for delete using (id = 7)', 'DELETE'],
    ['alter policy deleting on t to pg_monitor using (true)', 'DELETE'],
    ['alter policy deleting on t to public; alter policy seeing on t using (id = 7)', 'SELECT'],
    ['alter policy seeing on t using (true); create policy narrow on t as restrictive using (id = 7)', 'DELETE'],
  ]) {
    await query(change);
    expect((await load('id\n1\n', { mode: 'replace' })).failure?.message, change).toMatch(
      new RegExp(`row-level security .*${lacking}`),
    );
  }
  expect(await ids()).toEqual([7, 8]);
  await query('drop policy narrow on t');
  expect(await load('id\n1\n', { mode: 'replace' })).toMatchObject({ state: 'done' });
  expect(await ids()).toEqual([1]);
});
