// `skipFooter`: a record is known not to be in the footer only once enough others have followed it.

import { lenientValues, RecordCursor } from '../../../workers/record-cursor.js';
import { isSliceOver, isSliceOverAt, yieldToEventLoop } from '../../base/time-slices.js';
import { describeBytes, KiB } from '../../base/units.js';
import { RowmarkError } from '../../failures/failure.js';
import type { ParseContext } from './context.js';
import { type Chunk, offsetIn } from './splitter.js';

export interface FooterRecord {
  start: number;
  end: number;
  line: number;
  fields: string[];
}

/** A record of this size can have so many fields that the time slice is checked right after it. */
const LONG_RECORD_BYTES = KiB;

interface HeldChunk {
  chunk: Chunk;
  /** Its records that could be in a footer, counted no further than the footer's length. */
  records: number;
}

/** Holds chunks back until they are clear of the footer. At the file's end, marks it and adds it to `footer`. */
export async function* holdBackFooter(
  context: ParseContext,
  chunks: AsyncIterable<Chunk>,
  footer: FooterRecord[],
): AsyncGenerator<Chunk, void> {
  const length = context.plan.layout.dialect.skipFooter ?? 0;
  const held: HeldChunk[] = [];
  let heldRecords = 0;
  for await (const chunk of chunks) {
    const records = await countRecords(context, chunk, length);
    held.push({ chunk, records });
    heldRecords += records;
    for (
      let first = held[0];
      first && (first.records === 0 || heldRecords - first.records >= length);
      first = held[0]
    ) {
      held.shift();
      heldRecords -= first.records;
      yield first.chunk;
    }
    // All but the first of the chunks that are still held belong to the footer so far.
    if (chunk.endOffset - (held[0]?.chunk.endOffset ?? chunk.endOffset) > context.settings.maxRecordBytes)
      throw footerTooLarge(context);
  }
  if (!context.endsFile) return;

  let wanted = length;
  for (const { chunk } of held.toReversed()) {
    const records = await markFooter(
      context,
      chunk,
      Math.max(0, (await countRecords(context, chunk, Infinity)) - wanted),
    );
    wanted -= records.length;
    footer.unshift(...records);
  }
  if ((footer.at(-1)?.end ?? 0) - (footer[0]?.start ?? 0) > context.settings.maxRecordBytes)
    throw footerTooLarge(context);
  for (const { chunk } of held) yield chunk;
}

/** Visits the chunk's records in time slices, for as long as `visit` gives true. */
async function visitRecords(
  context: ParseContext,
  chunk: Chunk,
  visit: (cursor: RecordCursor) => boolean,
): Promise<void> {
  const rest = { start: chunk.start, end: chunk.end, endsFile: true };
  const visitSlice = (cursor: RecordCursor): boolean => {
    for (let count = 0; cursor.next() && visit(cursor); count++) {
      rest.start = cursor.end;
      if (cursor.end - cursor.start > LONG_RECORD_BYTES ? isSliceOver() : isSliceOverAt(count)) return true;
    }
    return false;
  };
  while (RecordCursor.over(rest, context.plan.layout.dialect, context.settings, visitSlice)) {
    await yieldToEventLoop();
    context.arena.throwIfCancelled();
  }
}

async function countRecords(context: ParseContext, chunk: Chunk, maxCount: number): Promise<number> {
  let count = 0;
  await visitRecords(context, chunk, (cursor) => !cursor.hasContent || ++count < maxCount);
  return count;
}

/** Makes all but the chunk's first `kept` records part of the footer. */
async function markFooter(context: ParseContext, chunk: Chunk, kept: number): Promise<FooterRecord[]> {
  const records: FooterRecord[] = [];
  let [lineEnds, passed] = [0, 0];
  await visitRecords(context, chunk, (cursor) => {
    if (cursor.hasContent && passed++ >= kept) {
      chunk.footerStart = Math.min(chunk.footerStart, cursor.start);
      records.push({
        start: offsetIn(chunk, cursor.start, lineEnds),
        end: offsetIn(chunk, cursor.end, lineEnds + cursor.lineEnds),
        line: chunk.line + lineEnds,
        fields: lenientValues(cursor, context.plan.layout.dialect, context.settings),
      });
    }
    lineEnds += cursor.lineEnds;
    return true;
  });
  return records;
}

function footerTooLarge({ settings }: ParseContext): RowmarkError {
  return new RowmarkError(
    'footer_too_large',
    `The records that skipFooter must hold back are together larger than the record limit of ${describeBytes(settings.maxRecordBytes)}. Lower skipFooter, or raise --max-record-bytes.`,
  );
}
