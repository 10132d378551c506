import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { rm, stat } from 'node:fs/promises';
import type { Conversion } from './conversion.js';
import { installPolarsBinary } from './polars-binary.js';
import { cleanEnvironment, peerFile, stop } from './processes.js';

export type ConverterName = 'rowmark' | 'duckdb' | 'polars' | 'udsv' | 'papa' | 'library' | 'udsv-objects';

/** Gives the seconds that a conversion took. */
export type Convert = (conversion: Conversion) => Promise<number>;

function start(name: ConverterName): ChildProcess {
  return fork(peerFile(`${name}-converter.js`), {
    env: cleanEnvironment(),
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
}

function ask(name: ConverterName, child: ChildProcess, conversion: Conversion): Promise<number> {
  return new Promise((resolve, reject) => {
    const onExit = (): void => reject(new Error(`The ${name} converter failed.`));
    child.once('exit', onExit).once('message', (seconds) => {
      child.off('exit', onExit);
      resolve(Number(seconds));
    });
    child.send(conversion);
  });
}

/** Keeps one process for each converter while `use` runs, so that start-up is not timed. */
export async function withConverters<Name extends ConverterName, Result>(
  names: Name[],
  use: (converters: Record<Name, Convert>) => Promise<Result>,
): Promise<Result> {
  if (names.some((name) => name === 'polars')) await installPolarsBinary();
  const children: ChildProcess[] = [];
  try {
    const converters = {} as Record<Name, Convert>;
    for (const name of names) {
      const child = start(name);
      children.push(child);
      converters[name] = (conversion) => ask(name, child, conversion);
    }
    return await use(converters);
  } finally {
    await Promise.all(children.map((child) => stop(child, 'SIGKILL')));
  }
}

/** A new process for each conversion, timed from its start to its exit. */
export async function coldConverter(name: ConverterName): Promise<Convert> {
  if (name === 'polars') await installPolarsBinary();
  return async (conversion) => {
    const began = performance.now();
    const child = start(name);
    await ask(name, child, conversion);
    child.disconnect();
    await once(child, 'exit');
    return (performance.now() - began) / 1000;
  };
}

/**
 * Converts once for `check`, and gives the run to time, which counts only if it writes as many bytes. Each output is
 * removed at once, so that no run shares the disk with the one before it.
 */
export async function checkedConversion(
  convert: Convert,
  conversion: Conversion,
  check: (path: string) => Promise<void>,
  sizeTolerance = 0,
): Promise<() => Promise<number>> {
  const { output } = conversion;
  await convert(conversion);
  await check(output);
  const checkedBytes = (await stat(output)).size;
  await rm(output);
  return async () => {
    const seconds = await convert(conversion);
    const { size } = await stat(output);
    await rm(output);
    if (Math.abs(size - checkedBytes) <= sizeTolerance * checkedBytes) return seconds;
    throw new Error(`${output} has ${size} bytes in place of ${checkedBytes}.`);
  };
}
