import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open, readFile, rm } from 'node:fs/promises';
import type { Conversion } from './conversion.js';
import type { CpuTimes } from './cpu-probe.js';
import { cleanEnvironment } from './processes.js';
import { ROWMARK_COMMAND } from './product.js';

/** `rowmark parse INPUT > OUTPUT`, in seconds from its start to its exit. */
export async function timeCommand({ input, output }: Conversion, nodeFlags: string[] = []): Promise<number> {
  const file = await open(output, 'w');
  const began = performance.now();
  const child = spawn(process.execPath, [...nodeFlags, ROWMARK_COMMAND, 'parse', input], {
    env: cleanEnvironment(),
    stdio: ['ignore', file.fd, 'inherit'],
  });
  // The child is then the last to close the file, and pays for that as the peers do.
  const [[code]] = await Promise.all([once(child, 'exit'), file.close()]);
  if (code !== 0) throw new Error(`rowmark parse ${input} failed.`);
  return (performance.now() - began) / 1000;
}

/** Runs the same command for its CPU times. Only Linux keeps them by thread. */
export async function cpuTimesOf(conversion: Conversion): Promise<CpuTimes | undefined> {
  if (process.platform !== 'linux') return undefined;
  const report = `${conversion.output}.cpu`;
  const probe = new URL(`./cpu-probe.js?${new URLSearchParams({ report })}`, import.meta.url);
  await timeCommand(conversion, ['--import', probe.href]);
  await rm(conversion.output);
  return JSON.parse(await readFile(report, 'utf8'));
}
