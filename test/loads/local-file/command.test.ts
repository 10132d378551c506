import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { toRowmarkError } from '../../../src/loads/postgres/errors.js';
import { startLink } from '../../support/link.js';
import {
  closeGate,
  countRows,
  expectEachNoteOnce,
  FLAWED_NOTES,
  NOTE_COUNT,
  NOTES_TABLE,
  notesFile,
} from '../../support/loads.js';
import { createDatabase } from '../../support/postgres.js';
import { readJsonLines, runCommand, startCommand, temporaryFolder } from '../../support/service.js';

async function prepare(content: string | Buffer = FLAWED_NOTES) {
  const { url, query } = await createDatabase();
  await query(NOTES_TABLE);
  const path = join(temporaryFolder(), 'notes.csv');
  writeFileSync(path, content);
  const words = ['load', path, '--target', 'main', '--table', 't', '--chunk-bytes', '64', '--workers', '1'];
  const variables = { ROWMARK_TARGET_MAIN: url };
  const start = (...flags: string[]) => startCommand([...words, ...flags], variables);
  const run = (...flags: string[]) => runCommand([...words, ...flags], '', variables);
  const killMidway = async (...flags: string[]) => {
    const gate = await closeGate(query, 300);
    const { child, exited } = start(...flags);
    await gate.reached();
    child.kill('SIGKILL');
    await exited;
    await gate.open();
  };
  return { url, query, path, start, run, killMidway };
}

test.each([
  ['a file', FLAWED_NOTES],
  ['gzip', gzipSync(FLAWED_NOTES)],
])('goes on after kill -9, and prints the rejects of both runs: %s', async (_, content) => {
  const { query, run, killMidway } = await prepare(content);
  await killMidway();
  const loaded = await countRows(query);
  const { code, stdout, stderr } = await run();
  expect([code, stderr]).toEqual([0, expect.stringMatching(`Resuming at offset \\d+, after ${loaded} rows`)]);
  expect(readJsonLines(stdout)).toMatchObject([
    { line: 200, error: { raw: 'x,refused' } },
    { line: 1001, error: { raw: 'x,refused' } },
    { summary: { rows: NOTE_COUNT, rejected: 2, bytes: Buffer.byteLength(FLAWED_NOTES) } },
  ]);
  await expectEachNoteOnce(query, NOTE_COUNT);
});

test('a file that is loaded is not loaded again, until --restart or a new table', async () => {
  const { url, query, run } = await prepare(notesFile(5));
  await run();
  const piped = await runCommand(['load', '-', '--url', url, '--table', 'public.t'], notesFile(5));
  expect(piped).toMatchObject({ code: 0, stderr: expect.stringContaining('has this file already') });
  expect(await countRows(query)).toBe(5);
  await run('--restart');
  expect(await countRows(query)).toBe(10);
  await query('drop table t');
  await run('--create');
  expect(await countRows(query)).toBe(5);
});

test('does not go on with a file that has changed before its last commit', async () => {
  const { query, path, run, killMidway } = await prepare();
  await killMidway();
  const loaded = await countRows(query);
  writeFileSync(path, FLAWED_NOTES.replace('\n99,', '\n98,'));
  expect(await run()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Its ${loaded} rows are in the table`),
  });
  expect(await countRows(query)).toBe(loaded);
  await query('truncate t');
  expect((await run('--restart')).code).toBe(0);
  expect(await countRows(query)).toBe(NOTE_COUNT);
});

test('tells large files apart by one byte, whatever their times', async () => {
  const file = notesFile(100_000);
  const { query, path, run } = await prepare(file);
  const counts = [];
  for (const content of [file, file, file.replace('\n99999,', '\n99998,')]) {
    writeFileSync(path, content);
    await run('--chunk-bytes', '16384');
    counts.push(await countRows(query));
    if (content === file) await expectEachNoteOnce(query, 100_000);
  }
  expect(counts).toEqual([100_000, 100_000, 200_000]);
});

test('stops if the file changes while it is loaded', async () => {
  const { query, path, start } = await prepare(notesFile(60_000));
  const gate = await closeGate(query, 10);
  const { exited, output } = start();
  await gate.reached();
  appendFileSync(path, '0,late\n');
  await gate.open();
  expect([await exited, output.stderr]).toEqual([1, expect.stringContaining('The file changed')]);
});

test('a replace can be repeated, and drops the stage of one that was killed', async () => {
  const { query, path, run, killMidway } = await prepare();
  await killMidway('--mode', 'replace');
  writeFileSync(path, notesFile(5));
  await run('--mode', 'replace');
  await query('delete from t where id = 1');
  await run('--mode', 'replace');
  await expectEachNoteOnce(query, 5);
  expect(await query(`select from pg_tables where tablename like 'stage%'`)).toEqual([]);
});

test('a load that maxErrors has stopped goes on under a higher one', async () => {
  const { query, run } = await prepare();
  const stopped = await run('--max-errors', '1');
  expect(stopped).toMatchObject({ code: 1, stderr: expect.stringMatching(/Line 1001: .*too_many_errors/) });
  expect(readJsonLines(stopped.stdout)).toMatchObject([{ line: 200 }]);
  expect((await run('--max-errors', '2')).code).toBe(0);
  await expectEachNoteOnce(query, NOTE_COUNT);
});

test('does not go on into an unlogged table that has lost its rows', async () => {
  const { query, run } = await prepare();
  await query('alter table t set unlogged');
  await run('--max-errors', '0');
  expect((await run('--max-errors', '1')).stderr).toContain('Line 1001');
  await query('truncate t');
  expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('has lost the rows') });
  await run('--restart');
  await expectEachNoteOnce(query, NOTE_COUNT);
});

test('two commands at once share one load', async () => {
  const { query, start } = await prepare();
  const gate = await closeGate(query, 300);
  const commands = [start(), start()];
  await gate.reached(2);
  await gate.open();
  expect(await Promise.all(commands.map(({ exited }) => exited))).toEqual([0, 0]);
  await expectEachNoteOnce(query, NOTE_COUNT);
});

test('a login that cannot work fails at once, with one line of advice', async () => {
  const { url, password } = await createDatabase();
  const complaintAbout = async (given: string) =>
    (await runCommand(['load', '-', '--url', given, '--table', 't'], 'a\n1\n', { PGPASSWORD: '' })).stderr;
  expect(await complaintAbout(url.replace(`:${password}`, ''))).toMatch(/^rowmark: .* URL has none.*\n$/);
  expect(await complaintAbout(`${url}?sslmode=require`)).toMatch(/^rowmark: .* does not support SSL.*\n$/);
  expect(toRowmarkError(new Error('self-signed certificate in certificate chain'), false).code).toBe('target_refused');
});

test('gives up on a database that stays away', async () => {
  const link = await startLink((await createDatabase()).url);
  link.cut();
  const words = ['load', '-', '--url', link.url, '--table', 't', '--retry-seconds', '1'];
  const stderr = expect.stringMatching(/Trying again.*target_unavailable/s);
  expect(await runCommand(words, 'a\n1\n')).toMatchObject({ code: 1, stderr });
});
