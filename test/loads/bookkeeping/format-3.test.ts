// test/fixtures/format-3 is a data folder as format 3 wrote it: one job with a load that is done and one that maxErrors
// has stopped. Every later version must open it and its target. Never write them again.

import { cpSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { getJson } from '../../support/jobs.js';
import { endOf, startLoading } from '../../support/loads.js';
import { createDatabase } from '../../support/postgres.js';
import { runCommand, temporaryFolder } from '../../support/service.js';

const JOB = '/v1/jobs/1a2a784c9dc00302eb75a5d09120735a';
const STOPPED = '1a2a784d0790098ef2eec1e3c41dfe37';
const TARGET = readFileSync(new URL('../../fixtures/target-format-2.sql', import.meta.url), 'utf8');
const PARSED = { skipped: 1, warnings: [{ code: 'blank_rows', count: 1, start: 20 }] };

test('lists the loads of format 3 with their reports, and resumes the one that has stopped', async () => {
  const dataDir = temporaryFolder();
  cpSync(new URL('../../fixtures/format-3', import.meta.url), dataDir, { recursive: true });
  const { url, query } = await startLoading(TARGET, { dataDir });
  expect((await getJson(`${url}${JOB}/loads`)).loads).toMatchObject([
    { id: STOPPED, state: 'failed', rows: 1, warnings: [] },
    { state: 'done', rows: 4, ...PARSED },
  ]);
  await fetch(`${url}${JOB}/loads/${STOPPED}/resume`, { method: 'POST', body: '{"maxErrors":1}' });
  expect(await endOf(`${url}${JOB}/loads/${STOPPED}`)).toMatchObject({ state: 'done', rejected: 1, ...PARSED });
  const dues = (await query('select due::text from t order by id')).map(({ due }) => due);
  expect(dues).toEqual(['2022-04-03', '2022-04-05', '2022-04-25']);
});

test("goes on with a command's load of bookkeeping format 2, in its day order, once the file is corrected", async () => {
  const { url, query } = await createDatabase();
  await query(TARGET);
  await runCommand(['load', '-', '--url', url, '--table', 'piped'], 'id,due\n1,03/04/2022\n,\n2,05/04/2022\n');
  const dues = (await query('select due::text from piped order by id')).map(({ due }) => due);
  expect(dues).toEqual(['2022-04-03', '2022-04-05']);
});
