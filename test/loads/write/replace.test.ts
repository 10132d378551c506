import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { completeSpec } from '../../../src/loads/spec.js';
import { createJob } from '../../support/jobs.js';
import { countRows, postLoad, startLoading } from '../../support/loads.js';
import { createDatabase } from '../../support/postgres.js';
import { readJsonLines, runCommand, temporaryFolder } from '../../support/service.js';

const REPLACE = { mode: 'replace' };
const TABLE = 'create table t (id int primary key check (id > 0)); insert into t values (7)';
const OLD_ROWS = [{ id: 7 }];

test('a replace with all or most rows rejected keeps the table and lists them, wherever they were found', async () => {
  const { load, query } = await startLoading(TABLE);
  const allowed = { ...REPLACE, allowEmpty: true, allowMostlyRejected: true };
  // By the parser, by the column's type, by a constraint.
  for (const bad of ['1,1', 'x', '0']) {
    const failure = { code: 'too_many_errors', message: expect.stringContaining('Every row') };
    const errors = [{ line: 2 }, { line: 3 }];
    expect(await load(`id\n${bad}\n${bad}\n`, allowed)).toMatchObject({
      state: 'failed',
      rejected: 2,
      errors,
      failure,
    });
  }
  const most = 'id\n1\nx\n0\n1\n2\n';
  const failed = await load(most, { ...REPLACE, allowEmpty: true });
  expect(failed).toMatchObject({
    state: 'failed',
    rows: 0,
    rejected: 3,
    errors: [{ line: 3 }, { line: 4 }, { line: 5 }],
  });
  expect(failed.failure.message).toMatch(/3 of the file's 5 rows .* allowMostlyRejected/);
  expect(await load('id\n0\n0\n1\n2\n', { ...REPLACE, maxErrors: 1 })).toMatchObject({
    errors: [{ line: 2 }],
    failure: { line: 3 },
  });
  expect((await load('id\n', { ...REPLACE, allowMostlyRejected: true })).failure.message).toContain('allowEmpty');
  expect(await query('table t')).toEqual(OLD_ROWS);

  expect(await load(most, allowed)).toMatchObject({ state: 'done', rows: 2, rejected: 3 });
  expect(await load('id\n5\nx\n', REPLACE)).toMatchObject({ state: 'done', rows: 1 });
  expect(await query('table t')).toEqual([{ id: 5 }]);
});

test('the command exits with 1, prints the rejects, and judges each row anew on its next run', async () => {
  const { url, query } = await createDatabase();
  await query(TABLE);
  const path = join(temporaryFolder(), 'ids.csv');
  writeFileSync(path, 'id\n1\n0\n1.5\n');
  const run = (...flags: string[]) =>
    runCommand(['load', path, '--url', url, '--table', 't', '--mode', 'replace', ...flags]);
  const failed = await run();
  expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining('--allow-mostly-rejected') });
  expect(readJsonLines(failed.stdout)).toMatchObject([{ line: 3 }, { line: 4 }]);
  expect(await query('table t')).toEqual(OLD_ROWS);
  expect(await run('--allow-mostly-rejected')).toMatchObject({ code: 0 });
  expect(await query('table t')).toEqual([{ id: 1 }]);
  writeFileSync(path, 'id\n');
  expect(await run('--allow-empty')).toMatchObject({ code: 0 });
  expect(await countRows(query)).toBe(0);
});

test('an order that allows nothing is stored as it was before there were such options', async () => {
  const order = completeSpec({ table: 't', mode: 'replace', allowEmpty: false });
  expect(JSON.stringify(order)).toBe('{"table":"t","create":false,"mode":"replace","key":[]}');
  const { url } = await startLoading();
  const response = await postLoad(await createJob(url, 'id\n1\n'), { allowEmpty: true });
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining('allowEmpty has no effect')]);
});

test('replace spares the tables that inherit from its own, and the rows that refer to those', async () => {
  const { load, query } = await startLoading(`${TABLE};
    create table heir (primary key (id)) inherits (t); insert into heir values (8);
    create table notes (id int references heir on delete cascade); insert into notes values (8)`);
  expect(await load('id\n1\n', REPLACE)).toMatchObject({ state: 'done', rows: 1 });
  expect(await query('select id from t order by id')).toEqual([{ id: 1 }, { id: 8 }]);
  expect(await query('table notes')).toEqual([{ id: 8 }]);
});

test('replace is refused where it would keep old rows, store no new ones, or change another table', async () => {
  const { load, query } = await startLoading(`${TABLE}; create table other as select 7 as id;
    create function skip() returns trigger language plpgsql as 'begin return null; end'`);
  const skipping = (event: string) => `create trigger it before ${event} on t for each row execute function skip()`;
  for (const [setUp, words, undo] of [
    [
      'alter table other add constraint it foreign key (id) references t on delete set null',
      'foreign key',
      'alter table other drop constraint it',
    ],
    ['create rule it as on delete to t do also delete from other', 'rule "it"', 'drop rule it on t'],
    ['create rule it as on insert to t do instead insert into other values (new.id)', 'rule "it"', 'drop rule it on t'],
    [skipping('delete'), 'trigger such as "it"', 'drop trigger it on t'],
    [skipping('insert'), 'skipped by a trigger', 'drop trigger it on t'],
  ]) {
    await query(setUp);
    expect((await load('id\n1\n', REPLACE)).failure?.message, setUp).toContain(words);
    expect([await query('table t'), await query('table other')]).toEqual([OLD_ROWS, OLD_ROWS]);
    await query(undo);
  }
});
