// Loaded into a server with `--import`. Keeps the most CPU time that the main thread has used between two turns of its
// event loop. On SIGUSR2 it writes that to the server's folder, and starts again.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

/** Unlike the clock, this does not count the time that other processes have the core. */
function threadCpuMs(): number {
  return Number.parseInt(readFileSync('/proc/thread-self/schedstat', 'latin1'), 10) / 1e6;
}

const report = new URL(import.meta.url).searchParams.get('report');
if (isMainThread && report) {
  let [last, longest] = [threadCpuMs(), 0];
  const endTurn = (): void => {
    const now = threadCpuMs();
    [last, longest] = [now, Math.max(longest, now - last)];
  };
  setInterval(endTurn, 1).unref();
  process.on('SIGUSR2', () => {
    endTurn();
    writeFileSync(`${report}.part`, String(longest));
    renameSync(`${report}.part`, report);
    longest = 0;
  });
}
