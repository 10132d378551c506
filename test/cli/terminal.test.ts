import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readRowStream, runCommand, startProcess, temporaryFolder } from '../support/service.js';

test('inspect lines up wide characters, and lets no cell control the terminal', async () => {
  const file = 'name,note\n東京,"\x1b[2J\u009b\n"\nx\nnull,\n';
  const { code, stdout } = await runCommand(['inspect', '--table', '-'], file);
  expect(code).toBe(0);
  expect(stdout).toContain(
    [
      'COLUMN  TYPE    LINE 2               LINE 5',
      'name    string  東京                 "null"',
      'note    string  "\\u001b[2J\\u009b\\n"  null',
      '',
      'Line 4: Expected 2 fields, found 1. (field_count)',
    ].join('\n'),
  );
});

test('suggests the flag that was meant', async () => {
  const { code, stdout, stderr } = await runCommand(['parse', '--delimeter', ';', '-']);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain('Did you mean --delimiter?');
});

test("every command's help has examples and the exit codes", async () => {
  const { stdout: overview } = await runCommand(['--help']);
  const commands = [...overview.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  expect(commands).toContain('parse');
  for (const name of commands) {
    expect((await runCommand([name, '--help'])).stdout).toMatch(
      new RegExp(`Examples:.*rowmark ${name}.*Exit codes:`, 's'),
    );
  }
});

test('on a terminal, progress goes to standard error and is wiped at the end', async () => {
  const folder = temporaryFolder();
  // Node cannot make a terminal, so this says that standard error is one.
  writeFileSync(join(folder, 'terminal.cjs'), 'process.stderr.isTTY = true;');
  const words = ['--require', join(folder, 'terminal.cjs'), 'dist/rowmark.cjs', 'parse', '-'];
  const run = startProcess(process.execPath, words, { env: { ...process.env, TERM: 'xterm' } });
  run.child.stdin.write(`a,b\n${'1,some text that is long enough\n'.repeat(40_000)}`);
  await expect.poll(() => run.output.stderr, { timeout: 50_000 }).toContain('40,000 rows');
  run.child.stdin.end();
  expect(await run.exited).toBe(0);
  const { stdout, stderr } = run.output;
  expect(readRowStream(stdout).summary.rows).toBe(40_000);
  expect(stderr.endsWith('\r\x1b[K')).toBe(true);
});

test.for(['--format=arrow', '--format=npy', '--compress=gzip'])(
  'parse %s spares a terminal its bytes',
  async (flag) => {
    const terminal = join(temporaryFolder(), 'terminal.cjs');
    writeFileSync(terminal, 'process.stdout.isTTY = true;');
    const { code, stdout, stderr } = await runCommand(['parse', '-', flag], 'a\n1\n', {
      NODE_OPTIONS: `--require "${terminal}"`,
    });
    expect([code, stdout, stderr]).toEqual([2, '', expect.stringContaining('Redirect it')]);
  },
);
