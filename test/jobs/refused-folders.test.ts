import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../src/storage/sql/database.js';
import { createJob, getRows } from '../support/jobs.js';
import { runCommand, startService, temporaryFolder } from '../support/service.js';

async function expectRefusal(dataDir: string, cause: string) {
  const result = await runCommand(['serve', '--port', '0', '--data-dir', dataDir]);
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(cause) });
}

test('a second process on a folder is refused, and the first goes on', async () => {
  const dataDir = temporaryFolder();
  const { url } = await startService({ dataDir });
  await expectRefusal(dataDir, 'in use by another Rowmark');
  expect((await getRows(await createJob(url, 'id\n1\n'))).summary).toMatchObject({ rows: 1 });
});

test('a folder of a newer format is refused, and left as it was', async () => {
  const dataDir = temporaryFolder();
  const { app, storage } = await startService({ dataDir });
  const newer = FORMAT_VERSION + 1;
  const name = `${String(newer).padStart(4, '0')}-future`;
  await sql`insert into kysely_migration values (${name}, '2100-01-01')`.execute(storage.database);
  await app.close();

  const before = readFileSync(join(dataDir, 'rowmark.db'));
  await expectRefusal(dataDir, `has format ${newer}, and this Rowmark reads up to format ${FORMAT_VERSION}`);
  expect(readFileSync(join(dataDir, 'rowmark.db')).equals(before)).toBe(true);
});

test('a damaged database is refused, and not replaced by an empty one', async () => {
  const dataDir = temporaryFolder();
  const damaged = 'not a database\n'.repeat(100);
  writeFileSync(join(dataDir, 'rowmark.db'), damaged);
  await expectRefusal(dataDir, 'cannot be opened: file is not a database');
  expect(readFileSync(join(dataDir, 'rowmark.db'), 'utf8')).toBe(damaged);
});
