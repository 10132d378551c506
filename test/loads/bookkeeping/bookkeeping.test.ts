import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { countRows } from '../../support/loads.js';
import { createDatabase } from '../../support/postgres.js';
import { readJsonLines, runCommand } from '../../support/service.js';

async function prepareFormat1() {
  const { url, query } = await createDatabase();
  await query(readFileSync(new URL('../../fixtures/target-format-1.sql', import.meta.url), 'utf8'));
  const load = (as: string, file: string) =>
    runCommand(['load', '-', '--url', as, '--table', 't', '--max-errors', '0'], `id,note\n${file}`);
  const version = async () => (await query('select version from rowmark_loads.format'))[0].version;
  return { url, query, load, version };
}

test('a role that does not own format 1 loads under it, and the owner migrates all that is there', async () => {
  const { url, query, load, version } = await prepareFormat1();
  const guest = Object.assign(new URL(url), { username: `guest_${randomBytes(6).toString('hex')}`, password: 'guest' });
  await query(`create role ${guest.username} login password 'guest';
    grant usage on schema rowmark_loads to ${guest.username};
    grant all on all tables in schema rowmark_loads, public to ${guest.username}`);
  const oldLoad = `select id, state, bytes, line, rows, rejected from rowmark_loads.loads where fingerprint is null`;
  const before = await query(oldLoad);

  expect((await load(guest.href, '3,a\nx,b\ny,c\n')).stderr).toContain('Line 3');
  expect((await load(guest.href, '3,a\n4,b\ny,c\n')).stderr).toContain('Line 4');
  expect(await version()).toBe(1);
  expect(readJsonLines((await load(url, '3,a\n4,b\n5,c\n')).stdout)).toMatchObject([{ summary: { rows: 3 } }]);
  expect([await version(), await countRows(query), await query(oldLoad)]).toEqual([2, 5, before]);
  expect(await countRows(query, 'rowmark_loads.rejects')).toBe(1);
});

test('the migration does not hold up a load while the tables are being dumped', async () => {
  const { url, query, load, version } = await prepareFormat1();
  await query('begin; lock table rowmark_loads.loads, rowmark_loads.format in access share mode');
  expect(await load(url, '3,a\n')).toMatchObject({ code: 0, stderr: '' });
  await query('commit');
  expect([await version(), await countRows(query)]).toEqual([1, 3]);
});
