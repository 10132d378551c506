// At-least-once delivery: read a page, handle it, then save the checkpoint. A crash can repeat a page but not lose one.

import { BackOff } from './back-off.js';
import type { Call, Connection } from './connection.js';
import { ClientError, fromReported, hasCode } from './failure.js';
import type { ConsumeOptions } from './options.js';
import { AS_ROW_STREAM, PAGE_RECORDS, readPage } from './row-stream.js';
import type { BadRecord, Checkpoint, Page, Row } from './shapes.js';

export type Handler<Data> = (rows: Row<Data>[]) => unknown;

export async function consume<Data>(
  connection: Connection,
  job: string,
  name: string,
  handler: Handler<Data>,
  options: ConsumeOptions,
): Promise<void> {
  const { partition, onBadRecord, onRetry: _, signal, limit = PAGE_RECORDS, shape = 'object', ...output } = options;
  if (limit === 0) throw new ClientError('invalid_option', 'limit is the size of a page. Pass 1 or more.');
  const backOff = new BackOff(connection, options);
  // Each partition needs its own checkpoint, or it would resume from another's offset.
  const path = ['jobs', job, 'checkpoints', partition ? `${name}@${partition.from}-${partition.to}` : name];
  let { offset: saved } = await backOff.retry(() => connection.json<Checkpoint>({ path, signal }));

  for (let isDone = false; !isDone; ) {
    const from = Math.max(saved, partition?.from ?? 0);
    if (partition && from >= partition.to) return;
    const query = { ...output, ...AS_ROW_STREAM, shape, from, to: partition?.to, limit };
    const page = await backOff.retry(() =>
      readIfReady<Data>(connection, { path: ['jobs', job, 'rows'], query, signal }),
    );
    if (!page || (page.summary.next === from && !page.summary.done)) {
      await backOff.idle();
      continue;
    }

    const unhandledRecord = await deliver(page.records, handler, onBadRecord);
    const next = unhandledRecord?.start ?? page.summary.next;
    backOff.reset();
    if (next > from) {
      await backOff.retry((isRepeat) => saveCheckpoint(connection, path, saved, next, isRepeat));
      saved = next;
      backOff.reset();
    }
    if (unhandledRecord) throw badRecordError(unhandledRecord);
    isDone = page.summary.done;
  }
}

async function readIfReady<Data>(connection: Connection, call: Call): Promise<Page<Row<Data> | BadRecord> | undefined> {
  try {
    return await readPage(connection, call);
  } catch (error) {
    if (hasCode(error, 'not_ready')) return undefined;
    throw error;
  }
}

/** Without `onBadRecord`, stops at the first bad record and returns it. The rows before it are delivered. */
async function deliver<Data>(
  records: (Row<Data> | BadRecord)[],
  handler: Handler<Data>,
  onBadRecord: ConsumeOptions['onBadRecord'],
): Promise<BadRecord | undefined> {
  const rows: Row<Data>[] = [];
  let unhandledRecord: BadRecord | undefined;
  for (const record of records) {
    if (!record.error) rows.push(record);
    else if (onBadRecord) await onBadRecord(record);
    else {
      unhandledRecord = record;
      break;
    }
  }
  if (rows.length > 0) await handler(rows);
  return unhandledRecord;
}

/** It takes no signal, so that a consumer that is stopped in its handler still saves that page. */
async function saveCheckpoint(
  connection: Connection,
  path: string[],
  expected: number,
  offset: number,
  isRepeat: boolean,
): Promise<void> {
  try {
    await connection.json({ method: 'PUT', path, body: JSON.stringify({ offset, expected }) });
  } catch (error) {
    const wasAlreadySaved = isRepeat && hasCode(error, 'checkpoint_conflict') && error.details.offset === offset;
    if (!wasAlreadySaved) throw error;
  }
}

function badRecordError({ error, ...place }: BadRecord): ClientError {
  const message = `Line ${place.line}: ${error.message} To continue past bad records, pass onBadRecord.`;
  return fromReported({ ...error, message }, place);
}
