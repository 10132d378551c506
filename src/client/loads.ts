import { BackOff, randomKey } from './back-off.js';
import type { Connection } from './connection.js';
import { parseExactly } from './exact-json.js';
import { truncatedResponse } from './failure.js';
import type { LoadOptions } from './options.js';
import { linesOf } from './row-stream.js';
import type { BadRecord, Load } from './shapes.js';

/** The idempotency key makes a retry after a lost response safe: the rows are appended only once. */
export function createLoad(connection: Connection, job: string, options: LoadOptions): Promise<Load> {
  const { signal, onRetry: _, idempotencyKey = randomKey(), ...spec } = options;
  const headers = { 'idempotency-key': idempotencyKey };
  const call = { method: 'POST', path: ['jobs', job, 'loads'], headers, body: JSON.stringify(spec), signal };
  return new BackOff(connection, options).retry(() => connection.json(call));
}

/** This list has no summary line, so truncation is detected with the load's own count. */
export async function* readRejects(
  connection: Connection,
  load: string[],
  signal?: AbortSignal,
): AsyncGenerator<BadRecord, void> {
  let { rejected: remaining } = await connection.json<Load>({ path: load, signal });
  const { body } = await connection.open({ path: [...load, 'errors'], signal });
  for await (const line of linesOf(body)) {
    remaining--;
    yield parseExactly(line);
  }
  if (remaining > 0) throw truncatedResponse();
}
