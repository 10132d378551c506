import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { numberedFile, startOfRow } from '../support/numbered-file.js';
import { readRowStream, runCommand, temporaryFolder } from '../support/service.js';

const FILE = numberedFile(3000);
const FROM = startOfRow(2998);

function parse(file, ...flags) {
  const path = join(temporaryFolder(), 'file.csv');
  writeFileSync(path, file);
  return runCommand(['parse', path, ...flags.map(String)]);
}

test('--from gives the same rows with and without --base-line, from a file or a pipe', async () => {
  const [split, ...trusting] = await Promise.all([
    parse(FILE, '--from', FROM),
    parse(FILE, '--from', FROM, '--base-line', 3000),
    runCommand(['parse', '-', '--from', `${FROM}`, '--base-line', '3000'], FILE),
  ]);
  expect(readRowStream(split.stdout).records).toMatchObject([
    { start: FROM, line: 3000, data: { id: '00002998' } },
    { end: FILE.length, line: 3001 },
  ]);
  expect(trusting).toEqual([split, split]);
});

test('--from alone splits what comes before, and with --base-line does not read it', async () => {
  const file = Buffer.from(FILE).fill('x', startOfRow(2000), startOfRow(2100) - 1);
  const flags = ['--from', FROM, '--max-record-bytes', 4096];
  const [split, trusting] = await Promise.all([parse(file, ...flags), parse(file, ...flags, '--base-line', 7)]);
  expect(split).toMatchObject({ code: 1, stderr: expect.stringContaining('record_too_large') });
  expect(readRowStream(trusting.stdout).records.map(({ line }) => line)).toEqual([7, 8]);
});

test('refuses a --from inside a record, and one past the end even with --base-line', async () => {
  const results = [parse(FILE, '--from', FROM + 1), parse(FILE, '--from', FILE.length + 1, '--base-line', 9)];
  for (const result of await Promise.all(results)) {
    expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('not_a_boundary') });
  }
});

test('--base-line counts from --from alone, at the first row and in the header too', async () => {
  const file = 'Orders\nid,note\n1,a\n2,b\n';
  const resumeAt = async ([from, line]) => {
    const { stdout } = await parse(file, '--skip-lines', 1, '--from', from, '--base-line', line);
    return readRowStream(stdout).records.map(({ line }) => line);
  };
  const places = Object.entries({ 7: 2, 15: 3, 19: 4 });
  expect(await Promise.all(places.map(resumeAt))).toEqual([[3, 4], [3, 4], [4]]);
});
