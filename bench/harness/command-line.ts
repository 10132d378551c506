import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open, readFile, rm } from 'node:fs/promises';
import type { Conversion } from './conversion.js';
import type { CpuTimes } from './cpu-probe.js';
import { cleanEnvironment, peerFile } from './processes.js';
import { ROWMARK_COMMAND } from './product.js';

/** `node ARGUMENTS > OUTPUT`, in seconds from its start to its exit. */
async function timeNode(nodeArguments: string[], output: string): Promise<number> {
  const file = await open(output, 'w');
  const began = performance.now();
  const child = spawn(process.execPath, nodeArguments, {
    env: cleanEnvironment(),
    stdio: ['ignore', file.fd, 'inherit'],
  });
  // The child is then the last to close the file, and pays for that as the peers do.
  const [[code]] = await Promise.all([once(child, 'exit'), file.close()]);
  if (code !== 0) throw new Error(`node ${nodeArguments.join(' ')} failed.`);
  return (performance.now() - began) / 1000;
}

export function timeCommand({ input, output }: Conversion, nodeFlags: string[] = []): Promise<number> {
  return timeNode([...nodeFlags, ROWMARK_COMMAND, 'parse', input], output);
}

export function timeNullCommand({ input, output }: Conversion, outputBytes: number): Promise<number> {
  return timeNode([peerFile('null-command.js'), input, String(outputBytes)], output);
}

/** Runs Rowmark's command for its CPU times. Only Linux keeps them by thread. */
export async function cpuTimesOf(conversion: Conversion): Promise<CpuTimes | undefined> {
  if (process.platform !== 'linux') return undefined;
  const report = `${conversion.output}.cpu`;
  const probe = new URL(`./cpu-probe.js?${new URLSearchParams({ report })}`, import.meta.url);
  await timeCommand(conversion, ['--import', probe.href]);
  await rm(conversion.output);
  return JSON.parse(await readFile(report, 'utf8'));
}
