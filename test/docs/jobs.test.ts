// The programs of docs/jobs.md, run as printed against a real service.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { beginUpload, createJob, getJson, getRows } from '../support/jobs.js';
import { numberedFile, startOfRow } from '../support/numbered-file.js';
import { saveExamples } from '../support/page-examples.js';
import { eventually, readJsonLines, startService } from '../support/service.js';

const ROWS = 2500;
const FILE = Buffer.concat([numberedFile(ROWS), Buffer.from('short\n')]);

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);

/** Notes each record's line, and dies at the one that `DIE_AT` names. */
const HANDLER = `
import { appendFileSync } from 'node:fs';
export function handle({ line }) {
  if (line === Number(process.env.DIE_AT)) process.kill(process.pid, 'SIGKILL');
  appendFileSync('handled', line + '\\n');
}`;

async function openGuide() {
  const { url } = await startService();
  const { folder, start } = saveExamples('docs/jobs.md', url);
  writeFileSync(join(folder, 'handle.mjs'), HANDLER);
  const run = async (name: string, variables = {}) => {
    const { exited, output } = start(name, variables);
    return { code: await exited, ...output };
  };
  return { url, folder, run };
}

function openShop(folder: string) {
  const shop = new Libsql(join(folder, 'shop.db'));
  onTestFinished(() => void shop.close());
  shop.exec('pragma busy_timeout = 5000; create table orders (id text, note text)');
  const column = (query: string) => shop.prepare(query).raw().all().flat().map(Number);
  return { shop, ids: () => column('select id from orders'), rejectedLines: () => column('select line from rejects') };
}

test('a consumer that is killed repeats only the page that it was in', async () => {
  const { url, folder, run } = await openGuide();
  const JOB = await createJob(url, FILE);
  await run('at-least-once.mjs', { JOB, DIE_AT: '1500' });
  expect(await getJson(`${JOB}/checkpoints/billing`)).toMatchObject({ offset: startOfRow(1000) });

  expect(await run('at-least-once.mjs', { JOB })).toMatchObject({ code: 0 });
  const handled = readJsonLines(readFileSync(join(folder, 'handled'), 'utf8'));
  expect(handled).toEqual([...range(2, 1500), ...range(1002, ROWS + 3)]);
  expect(await getJson(`${JOB}/checkpoints/billing`)).toMatchObject({ offset: FILE.length });
});

test('a consumer ends with the failure of its job', async () => {
  const { url, run } = await openGuide();
  const JOB = await createJob(url, FILE, 'onError=fail');
  expect(await run('at-least-once.mjs', { JOB })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('field_count'),
  });
  expect(await getJson(`${JOB}/checkpoints/billing`)).toMatchObject({ offset: startOfRow(ROWS) });
});

test('a consumer that commits its own offset has each row once, after a failure within a page', async () => {
  const { url, folder, run } = await openGuide();
  const { shop, ids, rejectedLines } = openShop(folder);
  const JOB = await createJob(url, FILE);
  shop.exec("create trigger fault before insert on orders when new.id + 0 = 1500 begin select raise(fail, 'no'); end");
  expect(await run('exactly-once.mjs', { JOB })).toMatchObject({ code: 1 });
  expect(ids()).toEqual(range(0, 1000));

  shop.exec('drop trigger fault');
  expect(await run('exactly-once.mjs', { JOB })).toMatchObject({ code: 0 });
  expect([ids(), rejectedLines()]).toEqual([range(0, ROWS), [ROWS + 2]]);
});

test('two such consumers that start before the upload have each row once between them', async () => {
  const { url, folder, run } = await openGuide();
  const { ids } = openShop(folder);
  const { send, jobUrl: JOB } = await beginUpload(url, FILE.length);
  const twins = Promise.all([run('exactly-once.mjs', { JOB }), run('exactly-once.mjs', { JOB })]);
  const cut = startOfRow(1200) + 10;
  await send(0, FILE.subarray(0, cut));
  await eventually(() => expect(ids()).toHaveLength(1200));
  await send(cut, FILE.subarray(cut));
  expect((await twins).map(({ code }) => code)).toContain(0);
  expect(ids()).toEqual(range(0, ROWS));
});

test('the upload prints the URL of its job', async () => {
  const { folder, run } = await openGuide();
  writeFileSync(join(folder, 'orders.csv'), 'id;note\n1;a,b\n');
  const jobUrl = (await run('upload.mjs')).stdout.trim();
  expect(await getJson(`${jobUrl}?wait=30`)).toMatchObject({ state: 'ready', filename: 'orders.csv' });
  expect((await getRows(jobUrl)).records).toMatchObject([{ data: { id: '1', note: 'a,b' } }]);
});
