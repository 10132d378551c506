// Loaded into a process with `--import`. As that ends, writes its CPU times to the file that `?report=` names.
import { readFileSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

interface Ticks {
  user: number;
  system: number;
}

export interface CpuTimes {
  main: Ticks;
  /** Threads that have ended count too. */
  all: Ticks;
}

/** The times are the 12th and 13th fields after the command's name, which is in brackets and may hold spaces. */
function ticksIn(path: string): Ticks {
  const stat = readFileSync(path, 'utf8');
  const fields = stat.slice(stat.lastIndexOf(') ') + 2).split(' ');
  return { user: Number(fields[11]), system: Number(fields[12]) };
}

const report = new URL(import.meta.url).searchParams.get('report');
if (isMainThread && report) {
  process.on('exit', () => {
    const times: CpuTimes = { main: ticksIn('/proc/thread-self/stat'), all: ticksIn('/proc/self/stat') };
    writeFileSync(report, JSON.stringify(times));
  });
}
