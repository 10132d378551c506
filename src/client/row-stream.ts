import { type Call, type Connection, chunksOf } from './connection.js';
import { parseExactly } from './exact-json.js';
import { cutShort, fromReported, notRowmark, type Reported } from './failure.js';
import type { Meta, Page, RowStream, Summary } from './shapes.js';

interface Line {
  meta?: Meta;
  summary?: Summary;
  fatal?: Reported;
}

export const PAGE_RECORDS = 1000;

/** Overrules the output options that a job was uploaded with. */
export const AS_ROW_STREAM = { format: 'ndjson', bare: false } as const;

/** Whole lines only: what follows the last line end was cut. */
export async function* linesOf(body: ReadableStream<Uint8Array>): AsyncGenerator<string, void> {
  const decoder = new TextDecoder();
  let begun = '';
  for await (const chunk of chunksOf(body)) {
    const lines = decoder.decode(chunk, { stream: true }).split('\n');
    lines[0] = begun + lines[0];
    begun = lines.pop() ?? '';
    yield* lines;
  }
}

/** Only the summary ends a stream. A proxy can make a cut one look whole to HTTP. */
export async function openRowStream<Item>(connection: Connection, call: Call): Promise<RowStream<Item>> {
  const { headers, body } = await connection.open(call);
  if (!headers.get('content-type')?.includes('ndjson')) {
    await body.cancel();
    throw notRowmark();
  }
  const lines = linesOf(body);
  const first = await lines.next();
  const meta = first.done ? undefined : parseExactly<Line>(first.value).meta;
  if (!meta) {
    await lines.return();
    throw first.done ? cutShort() : notRowmark();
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
      if (!stream.summary) throw cutShort();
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
