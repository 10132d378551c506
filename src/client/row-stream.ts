import { type Call, type Connection, chunksOf } from './connection.js';
import { parseExactly } from './exact-json.js';
import { fromReported, notFromRowmark, type ReportedFailure, truncatedResponse } from './failure.js';
import type { Meta, Page, RowStream, Summary } from './shapes.js';

interface Line {
  meta?: Meta;
  summary?: Summary;
  fatal?: ReportedFailure;
}

export const PAGE_RECORDS = 1000;

/** Overrides the output options that a job was uploaded with. */
export const AS_ROW_STREAM = { format: 'ndjson', bare: false } as const;

/** Yields complete lines only. Text after the last line end is a truncated line, and is dropped. */
export async function* linesOf(body: ReadableStream<Uint8Array>): AsyncGenerator<string, void> {
  const decoder = new TextDecoder();
  let partialLine = '';
  for await (const chunk of chunksOf(body)) {
    const lines = decoder.decode(chunk, { stream: true }).split('\n');
    lines[0] = partialLine + lines[0];
    partialLine = lines.pop() ?? '';
    yield* lines;
  }
}

/** A stream is complete only if it has its summary. A proxy can make a truncated one look like a complete response. */
export async function openRowStream<Item>(connection: Connection, call: Call): Promise<RowStream<Item>> {
  const { headers, body } = await connection.open(call);
  if (!headers.get('content-type')?.includes('ndjson')) {
    await body.cancel();
    throw notFromRowmark();
  }
  const lines = linesOf(body);
  const first = await lines.next();
  const meta = first.done ? undefined : parseExactly<Line>(first.value).meta;
  if (!meta) {
    await lines.return();
    throw first.done ? truncatedResponse() : notFromRowmark();
  }

  const stream: RowStream<Item> = {
    meta,
    async *[Symbol.asyncIterator]() {
      for await (const text of lines) {
        call.signal?.throwIfAborted();
        const line = parseExactly<Line>(text);
        if (line.fatal) throw fromReported(line.fatal);
        if (line.summary) stream.summary = line.summary;
        else yield line as Item;
      }
      if (!stream.summary) throw truncatedResponse();
    },
  };
  return stream;
}

export async function readPage<Item>(connection: Connection, call: Call): Promise<Page<Item>> {
  const stream = await openRowStream<Item>(connection, call);
  const records: Item[] = [];
  for await (const record of stream) records.push(record);
  return { meta: stream.meta, records, summary: stream.summary as Summary };
}
