import { expect, test } from 'vitest';
import { startLoading } from '../../support/loads.js';

const MODES = [{ mode: 'append' }, { mode: 'upsert', key: 'id' }, { mode: 'replace', allowMostlyRejected: true }];

const checkWith = (body: string) =>
  `create or replace function checked() returns trigger language plpgsql as $$ begin ${body}; return new; end $$;
   create or replace trigger checked before insert on t for each row execute function checked()`;

test.each(MODES)('a bad value is set aside whatever its error code: $mode', async (order) => {
  const { load } = await startLoading(`
    create table t (id int primary key, words tsvector, class regclass, search text);
    ${checkWith(`if new.id < 0 then raise 'no' using errcode = case new.id when -1 then 'U0001' else '42501' end; end if;
      perform new.search::tsquery`)}`);
  const file = `id,words,class,search\n1,a,t,a\n2,'tis,,\n3,,none,\n-1,,,\n-2,,,\n4,,,a &\n5,,,\n`;
  const errors = ['42601', '42P01', 'U0001', '42501', '42601'].map((sqlState, index) => ({
    line: index + 3,
    error: { sqlState },
  }));
  expect(await load(file, order)).toMatchObject({ state: 'done', rows: 2, errors });
});

test.each(MODES)('a broken trigger fails the load: $mode', async (order) => {
  const { load, query } = await startLoading('create table t (id int primary key)');
  for (const [body, rejected] of [
    ['insert into nowhere values (1)', 0],
    [`execute 'selec 1'`, 0],
    [`raise 'no' using errcode = 'U0001'`, 2],
    ['perform new.id / 0', 2],
  ] as const) {
    await query(checkWith(body));
    expect(await load('id\n1\n2\n', order), body).toMatchObject({ state: 'failed', rows: 0, rejected });
  }
});
