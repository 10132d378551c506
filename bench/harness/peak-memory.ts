import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { KiB } from './units.js';

/** Where the system keeps no peak, `ps` is asked this often. A shorter spike can be missed. */
const SAMPLE_MILLISECONDS = 50;

/** The most resident memory that a process, with all its threads, has held by the end of `work`. In bytes. */
export async function peakMemory(pid: number, work: Promise<unknown>): Promise<number> {
  if (process.platform !== 'linux') return sampledPeak(pid, work);
  await work;
  const status = await readFile(`/proc/${pid}/status`, 'utf8');
  return Number(/VmHWM:\s*(\d+) kB/.exec(status)?.[1]) * KiB;
}

async function sampledPeak(pid: number, work: Promise<unknown>): Promise<number> {
  const finished = work.then(() => true);
  let peak = 0;
  async function sample(): Promise<false> {
    const { stdout } = await promisify(execFile)('ps', ['-o', 'rss=', '-p', String(pid)]);
    peak = Math.max(peak, Number(stdout) * KiB);
    return sleep(SAMPLE_MILLISECONDS, false);
  }
  while (!(await Promise.race([finished, sample()])));
  await sample();
  return peak;
}
