// Waiting for a job or a load to end, across lost connections.

import { BackOff } from './back-off.js';
import type { Connection } from './connection.js';
import { parseExactly } from './exact-json.js';
import { fromReported, type ReportedFailure, truncatedResponse } from './failure.js';
import type { RetryOptions, WaitOptions } from './options.js';
import { linesOf } from './row-stream.js';
import type { Job, Load } from './shapes.js';

/** The longest long poll. Proxies, and Node's own fetch, time out a request that is held for long. */
const LONGEST_HOLD_SECONDS = 25;

function hasEnded({ state }: Job | Load): boolean {
  return state === 'ready' || state === 'done' || state === 'failed';
}

export async function waitFor<Work extends Job | Load>(
  connection: Connection,
  path: string[],
  { wait = 0, ...options }: WaitOptions,
): Promise<Work> {
  const { signal } = options;
  if (!(wait > 0)) return connection.json({ path, signal });
  const deadline = performance.now() + wait * 1000;
  while (true) {
    const work = await new BackOff(connection, options).retry(() => {
      const secondsLeft = Math.max(0, Math.ceil((deadline - performance.now()) / 1000));
      const holdSeconds = Math.min(secondsLeft, LONGEST_HOLD_SECONDS);
      return connection.json<Work>({ path, query: { wait: holdSeconds }, holdSeconds, signal });
    });
    if (hasEnded(work) || performance.now() >= deadline) return work;
  }
}

export async function* follow(connection: Connection, id: string, options: RetryOptions): AsyncGenerator<Job, void> {
  const backOff = new BackOff(connection, options);
  while (true) {
    try {
      const { body } = await connection.open({ path: ['jobs', id, 'events'], signal: options.signal });
      for await (const line of linesOf(body)) {
        if (!line.startsWith('data:')) continue;
        const event = parseExactly<Job | ReportedFailure>(line.slice('data:'.length));
        if ('code' in event) throw fromReported(event);
        backOff.reset();
        yield event;
        if (hasEnded(event)) return;
      }
      throw truncatedResponse();
    } catch (error) {
      await backOff.after(error);
    }
  }
}
