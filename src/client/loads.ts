import { BackOff, randomKey } from './back-off.js';
import type { Connection } from './connection.js';
import { parseExactly } from './exact-json.js';
import { cutShort } from './failure.js';
import type { LoadOptions } from './options.js';
import { linesOf } from './row-stream.js';
import type { BadRecord, Load } from './shapes.js';

/** Under a key it can be sent again when an answer is lost, and still append the rows only once. */
export function createLoad(connection: Connection, job: string, options: LoadOptions): Promise<Load> {
  const { signal, onRetry: _, idempotencyKey = randomKey(), ...order } = options;
  const headers = { 'idempotency-key': idempotencyKey };
  const call = { method: 'POST', path: ['jobs', job, 'loads'], headers, body: JSON.stringify(order), signal };
  return new BackOff(connection, options).retry(() => connection.json(call));
}

/** This list has no summary, so the load's own count tells whether all of it came. */
export async function* readRejects(
  connection: Connection,
  load: string[],
  signal?: AbortSignal,
): AsyncGenerator<BadRecord, void> {
  let { rejected: due } = await connection.json<Load>({ path: load, signal });
  const { body } = await connection.open({ path: [...load, 'errors'], signal });
  for await (const line of linesOf(body)) {
    due--;
    yield parseExactly(line);
  }
  if (due > 0) throw cutShort();
}
