import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { beginUpload, getJson, problemOf } from '../../support/jobs.js';
import { postParse, runCommand, startService, temporaryFolder } from '../../support/service.js';

const pathOf = (name) => fileURLToPath(new URL(`../../fixtures/compressed/${name}`, import.meta.url));
const TABLE = `id,name\n${Array.from({ length: 40 }, (_, index) => `${index + 1},name ${index + 1}\n`).join('')}`;

test.each(['table.zst', 'table.xz', 'table.bz2'])('%s is parsed and stored as its text, unless cut', async (name) => {
  const { url } = await startService();
  const file = readFileSync(pathOf(name));
  expect(await (await postParse(url, file)).text()).toBe(await (await postParse(url, TABLE)).text());
  expect(await problemOf(postParse(url, file.subarray(0, -1)))).toMatchObject({ status: 422, code: 'bad_archive' });

  const whole = await beginUpload(url, file.length);
  await whole.send(0, file.subarray(0, 3));
  await whole.send(3, file.subarray(3));
  await whole.ended();
  expect(await (await fetch(`${whole.jobUrl}/source`)).text()).toBe(TABLE);

  const cut = await beginUpload(url, file.length - 1);
  await cut.send(0, file.subarray(0, -1));
  await cut.ended();
  expect(await getJson(cut.jobUrl)).toMatchObject({ failure: { code: 'bad_archive' } });
});

test('takes Content-Encoding: zstd', async () => {
  const { url } = await startService();
  const request = { method: 'POST', body: readFileSync(pathOf('table.zst')), headers: { 'content-encoding': 'zstd' } };
  expect(await (await fetch(`${url}/v1/parse`, request)).text()).toContain('"rows":40');
});

test('convert reads JSON from zstd, and writes no plain text under a zstd name', async () => {
  const input = pathOf('rows.ndjson.zst');
  expect(await runCommand(['convert', input])).toEqual({ code: 0, stdout: 'id,name\n1,a\n', stderr: '' });
  const { code, stderr } = await runCommand(['convert', input, join(temporaryFolder(), 'a.csv.zst')]);
  expect([code, stderr]).toEqual([2, expect.stringContaining('".zst"')]);
});
