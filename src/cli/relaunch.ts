// Under `ulimit -v`, the heap fits only if Node was started with a flag. The command starts itself again with it.

import { once } from 'node:events';
import { constants } from 'node:os';
import { fitsGuardRegions, NO_GUARD_REGIONS_FLAG } from '../../workers/memory/address-space.js';

const FORWARDED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Marks the child, whose IPC channel closes when its parent dies. */
const CHILD_VARIABLE = 'RELAUNCHED_BY_ROWMARK';

/** Returns if the command can run in this process. Otherwise it runs in a child, and this process ends as that does. */
export async function relaunchIfAddressSpaceIsLimited(): Promise<void> {
  if (process.env[CHILD_VARIABLE]) return dieWithParent();
  if (fitsGuardRegions() || process.execArgv.includes(NO_GUARD_REGIONS_FLAG)) return;

  const { spawn } = await import('node:child_process');
  const words = process.argv.slice(1);
  const child = spawn(process.execPath, [NO_GUARD_REGIONS_FLAG, ...process.execArgv, ...words], {
    stdio: [...descriptorsFor(words), 'ipc'],
    env: { ...process.env, [CHILD_VARIABLE]: 'true' },
  });
  for (const name of FORWARDED_SIGNALS) process.on(name, () => child.kill(name));
  const [code, signal] = (await once(child, 'exit')) as [number, NodeJS.Signals | null];
  if (!signal) process.exit(code);
  process.removeAllListeners(signal).kill(process.pid, signal);
  process.exit(128 + constants.signals[signal]);
}

/** The standard streams, and each descriptor that an argument names, as a shell's `<(…)` does. */
function descriptorsFor(words: string[]): (number | 'ignore')[] {
  const named = words.map((word) => Number(/\/(?:dev|proc\/self)\/fd\/(\d{1,3})$/.exec(word)?.[1] ?? 0));
  return Array.from({ length: Math.max(2, ...named) + 1 }, (_, each) =>
    each <= 2 || named.includes(each) ? each : 'ignore',
  );
}

/** `kill -9` cannot be forwarded, and must not leave a service or a load running. */
function dieWithParent(): void {
  process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.channel?.unref();
}
