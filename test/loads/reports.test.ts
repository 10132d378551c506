import { expect, test } from 'vitest';
import { createJob } from '../support/jobs.js';
import { beginLoad, countRows, endOf, SMALL_CHUNK_BYTES, startLoading } from '../support/loads.js';
import { createDatabase } from '../support/postgres.js';
import { readJsonLines, runCommand } from '../support/service.js';

const MESSY = '# export\nid,v\n1,a\n,\n2,b\nx,c\n,\n3,d\nsum,3\n';
const FIGURES = { rows: 3, rejected: 1, skipped: 4 };
const BLANK_ROWS = { code: 'blank_rows', count: 2, start: MESSY.indexOf('\n,') + 1 };

test("a load reports its parse's warnings and skipped records, in one pass or resumed", async () => {
  const { url, load } = await startLoading('create table t (id integer, v text); create table u (id text, v text)');
  const options = 'comment=%23&skipFooter=1';
  const schema = { fields: [{ name: 'id' }, { name: 'v' }] };
  expect(await load(MESSY, { table: 'u' }, options)).toMatchObject({ rows: 4, skipped: 4, warnings: [BLANK_ROWS] });

  const loadUrl = await beginLoad(await createJob(url, MESSY, options), { schema, maxErrors: 0 });
  expect(await endOf(loadUrl)).toMatchObject({ state: 'failed', rows: 2 });
  await fetch(`${loadUrl}/resume`, { method: 'POST', body: '{"maxErrors":1}' });
  expect(await endOf(loadUrl)).toMatchObject({ state: 'done', ...FIGURES, warnings: [BLANK_ROWS] });
});

test('the command reports them too, and says each warning once', async () => {
  const { url, query } = await createDatabase();
  await query('create table t (id integer, v text, w text)');
  const schema = JSON.stringify({ fields: [{ name: 'id' }, { name: 'v' }, { name: 'w' }] });
  const words = ['load', '-', '--url', url, '--table', 't', '--comment', '#', '--skip-footer', '1', '--schema', schema];
  const stopped = await runCommand([...words, '--max-errors', '0'], MESSY);
  expect(stopped).toMatchObject({ code: 1, stderr: expect.stringContaining('(missing_columns)') });
  for (const _ of ['resumed', 'finished already']) {
    const { stdout, stderr } = await runCommand(words, MESSY);
    const warnings = [{ code: 'missing_columns' }, BLANK_ROWS];
    expect(readJsonLines(stdout).at(-1)).toMatchObject({ summary: { ...FIGURES, warnings } });
    expect(stderr.match(/\(\w+(: \d+)?\)$/gm)).toEqual(['(missing_columns)', '(blank_rows: 2)']);
  }
});

const SKIPS_TENTHS = `
  create table t (id integer unique, v integer);
  create function skip() returns trigger language plpgsql as 'begin return case when new.id % 10 <> 0 then new end; end';
  create trigger skip before insert on t for each row execute function skip()`;

test.each([{}, { mode: 'upsert', key: 'id' }, { mode: 'replace' }])(
  "rows that a trigger skips show in the server's count: %o",
  async (body) => {
    const { load, query } = await startLoading(SKIPS_TENTHS, { chunkBytes: SMALL_CHUNK_BYTES });
    const rows = Array.from({ length: 300 }, (_, index) => `${index + 1},${index === 154 ? 'x' : 0}\n`);
    const warnings = [{ code: 'rows_skipped_by_trigger', count: 30 }];
    expect(await load(`id,v\n${rows.join('')}`, body)).toMatchObject({ rows: 299, rejected: 1, stored: 269, warnings });
    expect(await countRows(query)).toBe(269);
  },
);

test("an upsert's repeated keys, and keys that it leaves alone, are not taken for skipped", async () => {
  const { load } = await startLoading(SKIPS_TENTHS);
  const upsert = { mode: 'upsert', key: 'id' };
  for (const file of ['id,v\n1,1\n1,2\n2,3\n', 'id\n1\n3\n3\n']) {
    const report = await load(file, upsert);
    expect([report.rows, report.stored, report.warnings]).toEqual([3, undefined, []]);
  }
  expect(await load('id\n1\n4\n10\n', upsert)).toMatchObject({ rows: 3, stored: 2 });
});
