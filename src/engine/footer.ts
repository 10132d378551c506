// `skipFooter`: a record is known not to be in the footer only once enough others have followed it.

import { lenientValues, RecordCursor } from '../../workers/record-cursor.js';
import { RowmarkError } from '../schema/failure.js';
import { describeBytes } from '../schema/units.js';
import type { Run } from './run.js';
import { type Chunk, offsetIn } from './splitter.js';

export interface FooterRecord {
  start: number;
  end: number;
  line: number;
  fields: string[];
}

interface Held {
  chunk: Chunk;
  /** Its records that could be in a footer, counted no further than the footer's length. */
  records: number;
}

/** Holds chunks back until they are clear of the footer. At the file's end, marks it and adds it to `footer`. */
export async function* holdBackFooter(
  run: Run,
  chunks: AsyncIterable<Chunk>,
  footer: FooterRecord[],
): AsyncGenerator<Chunk, void> {
  const length = run.plan.layout.dialect.skipFooter ?? 0;
  const held: Held[] = [];
  let heldRecords = 0;
  for await (const chunk of chunks) {
    const records = countRecords(run, chunk, length);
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
    if (chunk.endOffset - (held[0]?.chunk.endOffset ?? chunk.endOffset) > run.settings.maxRecordBytes)
      throw footerTooLarge(run);
  }
  if (!run.endsFile) return;

  let wanted = length;
  for (const { chunk } of held.toReversed()) {
    const records = markFooter(run, chunk, Math.max(0, countRecords(run, chunk, Infinity) - wanted));
    wanted -= records.length;
    footer.unshift(...records);
  }
  if ((footer.at(-1)?.end ?? 0) - (footer[0]?.start ?? 0) > run.settings.maxRecordBytes) throw footerTooLarge(run);
  for (const { chunk } of held) yield chunk;
}

function walk<Result>({ plan, settings }: Run, { start, end }: Chunk, work: (cursor: RecordCursor) => Result): Result {
  return RecordCursor.over({ start, end, endsFile: true }, plan.layout.dialect, settings, work);
}

function countRecords(run: Run, chunk: Chunk, most: number): number {
  return walk(run, chunk, (cursor) => {
    let count = 0;
    while (count < most && cursor.next()) if (cursor.hasContent) count++;
    return count;
  });
}

/** Makes all but the chunk's first `kept` records part of the footer. */
function markFooter(run: Run, chunk: Chunk, kept: number): FooterRecord[] {
  return walk(run, chunk, (cursor) => {
    const records: FooterRecord[] = [];
    for (let lineEnds = 0, passed = 0; cursor.next(); lineEnds += cursor.lineEnds) {
      if (!cursor.hasContent || passed++ < kept) continue;
      chunk.footerStart = Math.min(chunk.footerStart, cursor.start);
      records.push({
        start: offsetIn(chunk, cursor.start, lineEnds),
        end: offsetIn(chunk, cursor.end, lineEnds + cursor.lineEnds),
        line: chunk.line + lineEnds,
        fields: lenientValues(cursor, run.plan.layout.dialect, run.settings),
      });
    }
    return records;
  });
}

function footerTooLarge({ settings }: Run): RowmarkError {
  return new RowmarkError(
    'footer_too_large',
    `The records that skipFooter must hold back are together larger than the record limit of ${describeBytes(settings.maxRecordBytes)}. Lower skipFooter, or raise --max-record-bytes.`,
  );
}
