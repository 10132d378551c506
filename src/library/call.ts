// Option handling and cancellation, shared by `parse`, `inspect` and `write`.

import { Engine } from '../engine/engine.js';
import type { ByteSource } from '../engine/input/source.js';
import { quoted, RowmarkError } from '../failures/failure.js';
import { textOf } from '../plan/options/option-types.js';
import { type Options, readOptions } from '../plan/options/options.js';
import { ENGINE_SETTINGS, type EngineSettings } from '../plan/settings.js';

export interface CallOptions extends Partial<EngineSettings> {
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
}

export interface Call {
  engine: Engine;
  options: Options;
  signal?: AbortSignal;
}

/**
 * One engine for each combination of settings, so that calls share workers. Idle workers do not keep the process alive.
 */
const engines = new Map<string, Engine>();

export function readCall({ signal, ...given }: CallOptions): Call {
  const values = new Map(Object.entries(given).filter(([, value]) => value !== undefined && value !== null));
  const settings: Record<string, number> = {};
  for (const [name, { type, default: defaultText }] of Object.entries(ENGINE_SETTINGS)) {
    const text = textOf(values.get(name) ?? defaultText);
    const value = type.read(text);
    const message = `${name} cannot be ${quoted(text)}. It must be ${type.expects}.`;
    if (value === undefined) throw new RowmarkError('invalid_option', message, { option: name });
    settings[name] = value;
    values.delete(name);
  }
  const options = readOptions(values);

  const key = JSON.stringify(settings);
  const engine = engines.get(key) ?? new Engine(settings, 'wait');
  engines.set(key, engine);
  return { engine, options, signal };
}

/** Runs `work`, which reads `source`, and closes the source to stop it if the signal aborts. */
export async function unlessAborted<Result>(
  { signal }: Call,
  source: ByteSource,
  work: () => Promise<Result>,
): Promise<Result> {
  const stop = (): void => void source.close().catch(() => {});
  signal?.addEventListener('abort', stop);
  try {
    signal?.throwIfAborted();
    return await work();
  } catch (error) {
    stop();
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}
