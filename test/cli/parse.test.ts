import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { expectNumberedRows, numberedFile, startOfRow } from '../support/numbered-file.js';
import { postParse, readRowStream, runCommand, startCommand, startService } from '../support/service.js';

const folder = mkdtempSync(join(tmpdir(), 'rowmark-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const LARGE = `${numberedFile(3000)}short\n1,"a\r\n😗"\n`;
const largePath = fileOf('large.csv', LARGE);
const smallPath = fileOf('small.csv', 'id,note\n1,a\n2\n');

test('prints the same bytes as the route, from a file or from standard input', async () => {
  const { url } = await startService();
  const expected = await (await postParse(url, LARGE)).text();
  expect(readRowStream(expected).summary).toMatchObject({ rows: 3001, errors: 1 });
  for (const result of await Promise.all([runCommand(['parse', largePath]), runCommand(['parse', '-'], LARGE)])) {
    expect({ ...result, stdout: result.stdout === expected }).toEqual({ code: 0, stdout: true, stderr: '' });
  }
});

test('takes options as flags, and a lone flag leaves the file name alone', async () => {
  const path = fileOf('titled.csv', 'title\n1\t2\t3\n');
  const flags = '--skip-lines 1 --delimiter tab --header false --select column_3 --select column_1 --bare'.split(' ');
  expect(await runCommand(['parse', ...flags, path])).toMatchObject({
    code: 0,
    stdout: '{"column_3":"3","column_1":"1"}\n',
  });
});

test.each([
  [2, 'an unknown flag', [smallPath, '--delimeter', ','], '--delimiter'],
  [2, 'an invalid option', [smallPath, '--limit', 'few'], 'invalid_option'],
  [2, 'no file', [], 'file'],
  [1, 'a missing file', [join(folder, 'missing.csv')], 'Check the path.'],
  [1, 'a folder', [folder], 'Name a file, not a folder.'],
  [1, 'a bad record that must fail', [smallPath, '--header', '--on-error', 'fail'], 'field_count'],
  [1, 'a limit', [largePath, '--max-upload-bytes', '100'], '--max-upload-bytes'],
])('exits %i for %s, and prints only the reason', async (code, _name, words, reason) => {
  const result = await runCommand(['parse', ...words]);
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(reason) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test('ends the rows with fatal and exits 1 on a late failure', async () => {
  const { code, stdout } = await runCommand(['parse', largePath, '--header', '--on-error', 'fail']);
  const { records, fatal } = readRowStream(stdout);
  expectNumberedRows(records, 3000);
  expect({ code, fatal }).toMatchObject({ code: 1, fatal: { code: 'field_count', next: startOfRow(3000) } });
});

test('puts the warnings of bare output on standard error', async () => {
  const result = await runCommand(['parse', '-', '--header', '--bare'], 'a,b\n1,2\n,\n');
  expect(result).toEqual({ code: 0, stdout: '{"a":"1","b":"2"}\n', stderr: expect.stringContaining('blank_rows') });
});

test('stops quietly when its reader has had enough', async () => {
  const { child, output, exited } = startCommand(['parse', largePath]);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect({ code: await exited, stderr: output.stderr }).toEqual({ code: 0, stderr: '' });
});

test('stops at limit though its input never ends', async () => {
  const { child, output, exited } = startCommand(['parse', '-', '--header', '--limit', '2']);
  child.stdin.write(LARGE);
  expect(await exited).toBe(0);
  expectNumberedRows(readRowStream(output.stdout).records, 2);
});
