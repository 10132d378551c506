// Installs the package elsewhere, as its users would, and tries the command, the library and their types.

import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { numberedFile } from '../support/numbered-file.js';
import { eventually, readRowStream, startProcess, temporaryFolder } from '../support/service.js';

const ROOT = process.cwd();
const OTHER_NODES = ['22', '24'];

/** Enough to reach the workers. */
const ROWS = 5000;

const PROGRAM = `
import { text } from 'node:stream/consumers';
import { inspect, parse, type Row, write } from 'rowmark';
import * as client from 'rowmark/client';

const rows: Row[] = [];
for await (const row of parse('a.csv', { onError: 'fail' })) rows.push(row);
const { dialect } = await inspect('a.csv');
const written = await text(write([{ rows: rows.length, delimiter: dialect.delimiter }]));
process.stdout.write(Object.keys(client).length > 0 ? written : '');
`;

/** `npm run` hands its own project's settings down in variables, and a user's shell has none of them. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

function run(cwd, program, ...words) {
  return execFileSync(program, words, {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
}

function projectWith(source) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'a.csv'), numberedFile(ROWS));
  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source, '@types/node@20');
  run(folder, join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', '--types', 'node', 'program.ts');
  return folder;
}

async function expectToWork(folder, node) {
  const command = join('node_modules', '.bin', 'rowmark');
  // Without a limit, the command would parse a file of this size on its own thread.
  const output = run(folder, node, command, 'parse', 'a.csv', '--limit', String(2 * ROWS));
  expect(readRowStream(output).summary.rows).toBe(ROWS);
  expect(run(folder, node, 'program.js')).toBe(`rows,delimiter\n${ROWS},","\n`);

  const service = startProcess(node, [command, 'serve', '--port', '0'], { cwd: folder });
  await eventually(() => expect(service.output.stdout).toContain('listening'));
  const [url] = service.output.stdout.match(/http:\S+\d/);
  expect((await fetch(`${url}/v1/jobs`, { method: 'POST', body: 'a,b\n1,2\n' })).status).toBe(201);
  for (const page of ['/', '/docs']) expect((await fetch(url + page)).status).toBe(200);
  service.child.kill('SIGTERM');
  expect(await service.exited).toBe(0);
}

test(`works from npm pack, on this Node and on ${OTHER_NODES.join(' and ')}`, async () => {
  const packed = temporaryFolder();
  run(ROOT, 'npm', 'pack', '--pack-destination', packed);
  const folder = projectWith(join(packed, readdirSync(packed)[0]));
  await expectToWork(folder, process.execPath);
  for (const version of OTHER_NODES) {
    const node = run(folder, 'npx', '--yes', `node@${version}`, '-p', 'process.execPath').trim();
    expect(run(folder, node, '--version')).toMatch(`v${version}.`);
    await expectToWork(folder, node);
  }
});

test('builds itself from a git URL', async () => {
  const repository = temporaryFolder();
  const filter = (path) => !['.git', 'node_modules', 'dist', 'rowmark-data'].includes(basename(path));
  cpSync(ROOT, repository, { recursive: true, filter });
  run(repository, 'git', 'init');
  run(repository, 'git', 'add', '--all');
  run(
    repository,
    'git',
    '-c',
    'user.name=Test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--message',
    'Test',
  );
  await expectToWork(projectWith(`git+${pathToFileURL(repository)}`), process.execPath);
});
