import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { openInput } from '../../../src/cli/input.js';
import { Engine } from '../../../src/engine/engine.js';
import { newId } from '../../../src/jobs/job.js';
import { runLoad } from '../../../src/loads/loader.js';
import { identify } from '../../../src/loads/local-file/identity.js';
import { withLocalFile } from '../../../src/loads/local-file/local-file.js';
import { completeSpec } from '../../../src/loads/spec.js';
import type { Options } from '../../../src/plan/options/options.js';
import { createDatabase } from '../../support/postgres.js';
import { temporaryFolder } from '../../support/service.js';

const engine = new Engine({ workers: 1 });
afterAll(() => engine.close());

/** What the first release detected in these files. */
const EARLIER: Options = {
  encoding: 'utf-8',
  invalidBytes: 'windows-1252',
  delimiter: ',',
  quote: '"',
  escape: 'double',
  padded: false,
  trailingDelimiter: false,
  skipLines: 0,
  header: true,
};

const JOINED = 'id,v\n1,a\n2,b\nid,v\n3,c\n4\n5,e\nid,v\n6,f\n';

async function prepare() {
  const { url, query } = await createDatabase();
  await query('create table t (id text, v text, n serial)');
  const path = join(temporaryFolder(), 'file.csv');
  const spec = completeSpec({ table: 't' });
  const load = async (content: string, options: Options = {}, dialect: Options = {}) => {
    writeFileSync(path, content);
    return withLocalFile(engine, { path, source: await openInput(path), options }, async (detected) => {
      const file = await detected.under(dialect);
      const quiet = { retrySeconds: 0, onProgress() {}, onRetry() {} };
      const command = await identify(file, spec, false);
      return runLoad({ id: newId(), url, spec, input: file.input, command, ...quiet });
    });
  };
  // That release stored only a hash of the layout.
  const forgetLayout = () => query(`update rowmark_loads.loads set details = details::jsonb - 'detected'`);
  const stored = async () => (await query('select id from t order by n')).map(({ id }) => id).join(' ');
  return { load, forgetLayout, stored };
}

test("a load's report counts and locates the records that were set aside", async () => {
  const { load, stored } = await prepare();
  const warnings = [{ code: 'repeated_header', count: 2, start: 13 }];
  expect(await load(JOINED)).toMatchObject({ rows: 5, rejected: 1, skipped: 2, warnings });
  expect(await stored()).toBe('1 2 3 5 6');
});

test('an unfinished load of an earlier release resumes under the rules that it began with', async () => {
  const { load, forgetLayout, stored } = await prepare();
  await expect(load(JOINED, { maxErrors: 0 }, EARLIER)).rejects.toMatchObject({ code: 'too_many_errors' });
  await forgetLayout();
  expect(await load(JOINED)).toMatchObject({ rows: 7, rejected: 1, skipped: 0, warnings: [] });
  expect(await stored()).toBe('1 2 id 3 5 id 6');
});

test('a file that an earlier release loaded keeps its rules as it grows, and another file at its path does not', async () => {
  const { load, forgetLayout, stored } = await prepare();
  await load(JOINED, {}, EARLIER);
  await forgetLayout();
  await load(`${JOINED}7,g\n`);
  await load(`${JOINED}7,g\nid,v\n8,h\n`);
  await load('id,v\n20,a\nid,v\n21,b\n');
  expect(await stored()).toBe('1 2 id 3 5 id 6 7 id 8 20 21');
});
