// The real service and the real command, for tests. Whatever is started here stops when its test ends.

import { type SpawnOptionsWithoutStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { buildService } from '../../src/http/app.js';
import { SERVICE_SETTINGS, type ServiceSettings } from '../../src/http/settings.js';
import { defaultsOf } from '../../src/plan/settings.js';

export const MAIN = fileURLToPath(new URL('../../dist/rowmark.cjs', import.meta.url));

/** Waits until `check` stops throwing. The deadline is only there to end a test that has failed. */
export function eventually<Result>(check: () => Result | Promise<Result>) {
  return vi.waitFor(check, { timeout: 30_000, interval: 10 });
}

/** Removed when the test ends, after whatever was started later has stopped. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rowmark-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The service in this process, on a free loopback port. */
export async function startService(settings: Partial<ServiceSettings> = {}) {
  const defaults = { ...defaultsOf(SERVICE_SETTINGS), workers: 2, logLevel: 'silent', dataDir: temporaryFolder() };
  const service = await buildService({ ...defaults, ...settings });
  const url = await service.app.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(async () => {
    service.app.server.closeAllConnections();
    await service.app.close();
  });
  return { ...service, url };
}

/** The built command as a child. */
export function startCommand(words: string[], variables: Record<string, string> = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('ROWMARK_'));
  const env = { ...Object.fromEntries(inherited), ROWMARK_DATA_DIR: temporaryFolder(), ...variables };
  return startProcess(process.execPath, [MAIN, ...words], { env });
}

/** `output` grows as it prints; `exited` gives its exit code. */
export function startProcess(program: string, words: string[], options: SpawnOptionsWithoutStdio = {}) {
  const child = spawn(program, words, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  // A command may end before it has read all its input.
  child.stdin.on('error', () => {});
  const exited = once(child, 'close').then(([code]) => code);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, output, exited };
}

export async function runCommand(words: string[], input: string | Buffer = '', variables: Record<string, string> = {}) {
  const { child, output, exited } = startCommand(words, variables);
  child.stdin.end(input);
  return { code: await exited, ...output };
}

/** `rowmark serve` as a child, once it listens. */
export async function startServeCommand(flags: string[] = [], variables: Record<string, string> = {}) {
  const command = startCommand(['serve', ...flags], { ROWMARK_PORT: '0', ROWMARK_WORKERS: '2', ...variables });
  const url = await eventually(() => {
    const [found] = command.output.stdout.match(/http:\/\/127\.0\.0\.1:\d+/) ?? [];
    if (!found) throw new Error(`The service is not listening. ${command.output.stderr}`);
    return found;
  });
  return { ...command, url };
}

export function postParse(url: string, body: string | Buffer, query = '') {
  return fetch(`${url}/v1/parse?${query}`, { method: 'POST', body });
}

export function readJsonLines(text: string) {
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

/** A row stream, taken apart. `records` are its rows and bad records. */
export function readRowStream(text: string) {
  const lines = readJsonLines(text);
  const { summary, fatal } = lines.at(-1) ?? {};
  return { meta: lines[0]?.meta, records: lines.slice(1, summary || fatal ? -1 : undefined), summary, fatal };
}
