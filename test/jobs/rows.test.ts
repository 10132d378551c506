import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createJob, getJson, getText } from '../support/jobs.js';
import { numberedFile, startOfRow } from '../support/numbered-file.js';
import { postParse, startService } from '../support/service.js';

test.each([
  ['plain', (file) => file],
  ['gzip', gzipSync],
])("a %s job's rows are the bytes that a parse gives, across segments", async (_, pack) => {
  const { url } = await startService();
  const file = numberedFile(20_000);
  const jobUrl = await createJob(url, pack(file));
  expect(await getJson(jobUrl)).toMatchObject({
    state: 'ready',
    size: file.length,
    indexed: file.length,
    rows: 20_000,
  });
  for (const query of ['', 'limit=3', `from=${startOfRow(8100)}&limit=200`, `from=${file.length}`]) {
    const parsed = await (await postParse(url, file, query)).text();
    expect((await getText(`${jobUrl}/rows?${query}`)) === parsed, query).toBe(true);
  }
});
