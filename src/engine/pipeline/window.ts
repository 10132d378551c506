// `from` and `to`: which records a parse takes.

import { kernel } from '../../../workers/memory/heap.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Layout, Position } from '../../plan/layout.js';
import type { Window } from '../../plan/plan.js';
import type { ParseContext } from './context.js';
import { type Chunk, offsetIn, type Splitter } from './splitter.js';

export function notABoundary(offset: number, previous: number | null, next: number | null): RowmarkError {
  const nearest = [previous, next].filter((boundary) => boundary !== null).join(' or ');
  const place = next === null ? 'past the end of the file' : previous === null ? 'before base' : 'inside a record';
  return new RowmarkError(
    'not_a_boundary',
    `Offset ${offset} is ${place}. Pass a row's end or a summary's next; the nearest is ${nearest}.`,
    { previous, next },
  );
}

/** For a window that starts before the data: how many leading records it skips, and the position after them. */
export function skipLeadingRecords(
  { head, dataStart }: Layout,
  { from, to, limit }: Window,
  base: number,
): { skipped: number; next: Position } {
  const boundaryAt = (index: number): Position => ({
    offset: head.offsets[index] ?? dataStart.offset,
    line: head.lines[index] ?? dataStart.line,
  });
  let index = 0;
  while (boundaryAt(index).offset < from && index < head.offsets.length) index++;
  if (from !== base && from !== boundaryAt(index).offset) {
    const previous = index > 0 ? boundaryAt(index - 1).offset : from < base ? null : base;
    throw notABoundary(from, previous, boundaryAt(index).offset);
  }

  let next = { offset: from, line: boundaryAt(index).line };
  let skipped = 0;
  for (; limit > 0 && index < head.offsets.length && boundaryAt(index).offset < to; index++) {
    if (!head.headerIndexes.includes(index)) skipped++;
    next = boundaryAt(index + 1);
  }
  return { skipped, next };
}

/** Hands the chunks before `from`, which only the splitter has read, to `pass`, and gives the position there. */
export async function seek(
  context: ParseContext,
  splitter: Splitter,
  chunks: AsyncIterator<Chunk, void>,
  pass: (chunk: Chunk) => void,
): Promise<Position> {
  const { from } = context.plan.window;
  while (splitter.next.offset < from) {
    const { value: chunk } = await chunks.next();
    if (!chunk) break;
    if (chunk.endOffset > from) throw notABoundary(from, lastRecordStart(context, chunk), chunk.endOffset);
    pass(chunk);
  }
  // Without the file's end, the boundary may be one that has not arrived yet.
  if (splitter.next.offset < from && splitter.reachedFileEnd) throw notABoundary(from, splitter.next.offset, null);
  if (splitter.next.offset > from) throw notABoundary(from, from - 1, splitter.next.offset);
  return splitter.next;
}

function lastRecordStart({ grammar }: ParseContext, chunk: Chunk): number {
  const { exports } = kernel;
  exports.split(grammar.start, chunk.start, chunk.end - 1, false, chunk.end, true);
  return offsetIn(chunk, exports.splitEnd.value, exports.splitLineEnds.value);
}

export async function* upTo(to: number, chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk, void> {
  for await (const chunk of chunks) {
    yield chunk;
    if (chunk.endOffset >= to) return;
  }
}
