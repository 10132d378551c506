// The programs of docs/client.md, run as printed against a real service.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { numberedFile } from '../support/numbered-file.js';
import { saveExamples } from '../support/page-examples.js';
import { eventually, readJsonLines, startService } from '../support/service.js';

const ROWS = 1500;
const FILE = numberedFile(ROWS);
const IDS = Array.from({ length: ROWS }, (_, index) => index);

const SHOP = `
import { appendFileSync } from 'node:fs';
export const save = (rows) => appendFileSync('saved', rows.map(({ id }) => JSON.stringify(id) + '\\n').join(''));`;

async function openGuide(faultOf = () => false) {
  const { url } = await startService({ token: 'secret' });
  const proxy = await startFaultyProxy(url, faultOf, '');
  const { folder, start } = saveExamples('docs/client.md', proxy.url);
  writeFileSync(join(folder, 'shop.mjs'), SHOP);
  const begin = (name: string, JOB = '') => start(name, { ROWMARK_TOKEN: 'secret', JOB });
  const run = async (name: string, job?: string) => {
    const { exited, output } = begin(name, job);
    expect(await exited, output.stderr).toBe(0);
    return output;
  };
  const saved = () => readJsonLines(readFileSync(join(folder, 'saved'), 'utf8'));
  return { client: new Client(url, { token: 'secret' }), folder, begin, run, saved };
}

test('an upload that is killed goes on in the next process', async () => {
  let isStuck = true;
  const { client, folder, begin, run } = await openGuide(
    ({ headers }) => isStuck && headers['upload-offset'] > 0 && { hang: true },
  );
  writeFileSync(join(folder, 'orders.csv'), FILE);
  const first = begin('upload.mjs');
  await eventually(() => expect(first.output.stderr).toContain('262144 of'));
  first.child.kill('SIGKILL');
  await first.exited;

  isStuck = false;
  const { stdout, stderr } = await run('upload.mjs');
  expect(stderr).toMatch(/^262144 of/);
  expect((await client.listJobs()).jobs).toMatchObject([{ id: stdout.trim(), state: 'ready', rows: ROWS }]);
});

test('the consumer saves typed rows and reports the bad record', async () => {
  const { client, run, saved } = await openGuide();
  const { id } = await client.upload(new Blob([FILE, 'short\n']));
  expect((await run('consume.mjs', id)).stderr).toContain(`Line ${ROWS + 2}: Expected 2 fields, found 1.`);
  expect(saved()).toEqual(IDS);
});

test('the workers save each row once, and the jump finds the record around an offset', async () => {
  const { client, run, saved } = await openGuide();
  const { id } = await client.upload(FILE);
  await run('workers.mjs', id);
  expect(saved().sort().map(Number)).toEqual(IDS);
  expect((await run('jump.mjs', id)).stdout).toBe('6\n');
});
