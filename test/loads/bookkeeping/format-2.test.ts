// test/fixtures/format-2 is a data folder as format 2 wrote it: one job with three loads, of which one was running.
// Every later version must open it and its target. Never write them again: a new format adds others beside them.

import { cpSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { getJson } from '../../support/jobs.js';
import { endOf, expectEachNoteOnce, postLoad, startLoading } from '../../support/loads.js';
import { eventually, startService, temporaryFolder } from '../../support/service.js';

const JOB = '/v1/jobs/1a297db1d55007244ce4ecd2b7c5070d';
const RUNNING = '19766beb692ca4e7150d844eaf92baed';

function copyFolder() {
  const dataDir = temporaryFolder();
  cpSync(new URL('../../fixtures/format-2', import.meta.url), dataDir, { recursive: true });
  return dataDir;
}

test('lists the loads of format 2, and says that the running one lacks its target', async () => {
  const { url } = await startService({ dataDir: copyFolder() });
  await eventually(async () =>
    expect((await getJson(`${url}${JOB}/loads`)).loads).toMatchObject([
      { id: RUNNING, state: 'running', rows: 2, rejected: 1, bytes: 36, waiting: { code: 'target_unavailable' } },
      { state: 'failed', table: 'absent', failure: { code: 'target_refused' } },
      { state: 'done', table: 'copy', rows: 7, bytes: 72, createdAt: '2026-12-21T09:07:29.362Z' },
    ]),
  );
});

test('finishes the running load, which its Idempotency-Key still names', async () => {
  const target = readFileSync(new URL('../../fixtures/target-format-1.sql', import.meta.url), 'utf8');
  const { url, query } = await startLoading(target, { dataDir: copyFolder() });
  const errors = [{ start: 17, end: 27, line: 4, error: { raw: 'x,refused' } }];
  expect(await endOf(`${url}${JOB}/loads/${RUNNING}`)).toMatchObject({ state: 'done', rows: 6, bytes: 72, errors });
  await expectEachNoteOnce(query, 6);

  const body = { schema: { fields: [{ name: 'id' }, { name: 'note' }] }, maxErrors: 5 };
  const again = await postLoad(`${url}${JOB}`, body, { 'idempotency-key': 'notes-1' });
  expect(await again.json()).toMatchObject({ id: RUNNING, state: 'done' });
});
