// Cuts a detected footer off the chunks, so that no worker sees it.
//
// The chunks that reach into the last 64 KiB read so far are held back, unexamined: more input usually clears them. If
// the input pauses, the records that cannot be in a footer go ahead. If it ends, the tail is judged. A read then takes
// the footer in one step, so no mark, checkpoint or commit falls inside it.

import { kernel, withBlock } from '../../../workers/memory/heap.js';
import type { Address } from '../../../workers/memory/kernel-instance.js';
import { type HeapText, lenientValues, RecordCursor } from '../../../workers/record-cursor.js';
import { SAMPLE_BYTES } from '../../detect/detect.js';
import { findFooter, settledEnd } from '../../detect/footer/find-footer.js';
import { boundaryFrom, TAIL_BYTES } from '../../detect/footer/tail.js';
import type { Table } from '../../detect/footer/tail-record.js';
import { RowmarkError } from '../../failures/failure.js';
import type { ParseContext } from './context.js';
import type { FooterRecord } from './footer.js';
import type { RowCounts } from './row-counts.js';
import { type Chunk, offsetIn } from './splitter.js';

/** How long rows wait for more input before they are examined. It adds to the latency of a slow upload. */
const PAUSE_MS = 20;

const PAUSED = Symbol('paused');

/** A record of the footer. A blank record or a comment has no fields. */
type FooterPart = Omit<FooterRecord, 'fields'> & { endLine: number; fields?: string[] };

const sizeOf = ({ start, end }: Chunk): number => end - start;

export class DetectedFooter {
  readonly #context: ParseContext;
  readonly #table: Table;
  readonly #held: Chunk[] = [];
  #heldBytes = 0;
  readonly #parts: FooterPart[] = [];

  constructor(context: ParseContext, table: Table) {
    this.#context = context;
    this.#table = table;
  }

  /** Takes a chunk from before the window, which may hold the footer's start. */
  pass(chunk: Chunk): void {
    for (const cleared of this.#hold(chunk)) cleared.release();
  }

  /** The window's chunks, up to the footer. */
  async *rows(chunks: AsyncIterator<Chunk, void>): AsyncGenerator<Chunk, void> {
    for await (const chunk of this.#upToFooter(chunks)) {
      if (chunk.endOffset > this.#context.plan.window.from) yield chunk;
      else chunk.release();
    }
  }

  /** Counts the footer's records that are in the window. Call it once every row has been consumed. */
  consume(rowCounts: RowCounts): void {
    const { from, to } = this.#context.plan.window;
    const parts = this.#parts.filter(({ start }) => start >= from && start < to);
    for (const { start, end, line, endLine, fields } of parts) {
      rowCounts.skipped++;
      rowCounts.next = { offset: end, line: endLine };
      if (!fields) continue;
      rowCounts.footer.push({ start, end, line, fields });
      rowCounts.note('footer_skipped', { count: 1, start });
    }
    rowCounts.footerStart = parts[0]?.start;
  }

  async *#upToFooter(chunks: AsyncIterator<Chunk, void>): AsyncGenerator<Chunk, void> {
    let timer: NodeJS.Timeout | undefined;
    let pause: Promise<typeof PAUSED> | undefined;
    let next: Promise<IteratorResult<Chunk, void>> | undefined;
    try {
      while (true) {
        next ??= chunks.next();
        const result = await (pause ? Promise.race([next, pause]) : next);
        if (result === PAUSED) {
          pause = undefined;
          yield* this.#takeSettled();
          continue;
        }
        if (result.done) break;
        next = undefined;
        const cleared = this.#hold(result.value);
        if (sizeOf(result.value) >= TAIL_BYTES) pause = undefined;
        yield* cleared;
        // A trickle of small chunks must not put the examination off for ever.
        pause ??= new Promise((resolve) => {
          clearTimeout(timer);
          timer = setTimeout(resolve, PAUSE_MS, PAUSED);
        });
      }
    } catch (error) {
      const isOversized = error instanceof RowmarkError && error.code === 'record_too_large';
      yield* isOversized ? this.#take(this.#heldBytes) : this.#takeSettled();
      throw error;
    } finally {
      clearTimeout(timer);
    }
    yield* this.#context.endsFile ? this.#takeLastRows() : this.#takeSettled();
  }

  /** Returns the chunks that are then clear of the tail. */
  #hold(chunk: Chunk): Chunk[] {
    this.#held.push(chunk);
    this.#heldBytes += sizeOf(chunk);
    let bytes = 0;
    for (const held of this.#held) {
      if (this.#heldBytes - bytes - sizeOf(held) < TAIL_BYTES) break;
      bytes += sizeOf(held);
    }
    return this.#take(bytes);
  }

  #takeSettled(): Chunk[] {
    const { plan, settings } = this.#context;
    return this.#take(
      this.#withTail((tail, origin) => settledEnd(tail, plan.layout.dialect, this.#table, settings) - origin),
    );
  }

  #takeLastRows(): Chunk[] {
    const { plan, settings } = this.#context;
    // Detection checks a label against the sum, but only in a file that fits the sample.
    const isSumUnknown = (this.#held.at(-1)?.endOffset ?? 0) > SAMPLE_BYTES;
    const { rowBytes, doubtAt } = this.#withTail((tail, origin) => {
      const { start = tail.end, doubtful, labelled } = findFooter(tail, plan.layout.dialect, this.#table, settings);
      const doubt = doubtful ?? (isSumUnknown ? labelled : undefined);
      return { rowBytes: start - origin, doubtAt: doubt === undefined ? undefined : doubt - origin };
    });
    const rows = this.#take(doubtAt ?? 0);
    const [last] = this.#held;
    if (last && doubtAt !== undefined) last.doubtfulRow = last.offset;
    rows.push(...this.#take(rowBytes - (doubtAt ?? 0)));
    for (const chunk of this.#take(this.#heldBytes)) {
      this.#readParts(chunk);
      chunk.release();
    }
    return rows;
  }

  /** Runs `work` on a copy of the tail in one piece. `origin` is where the held bytes would start before it. */
  #withTail<Result>(work: (tail: HeapText, origin: Address) => Result): Result {
    const { arena, plan, settings } = this.#context;
    arena.throwIfCancelled();
    const { start = 0, end = 0 } = this.#held[0] ?? {};
    const tailAt = start + Math.max(0, this.#heldBytes - TAIL_BYTES);
    const before = boundaryFrom({ start, end, endsFile: true }, tailAt, plan.layout.dialect, settings) - start;
    return withBlock(this.#heldBytes - before, (block) => {
      let at = block.start;
      for (const [index, chunk] of this.#held.entries()) {
        at = kernel.write(kernel.bytes.subarray(chunk.start + (index === 0 ? before : 0), chunk.end), at);
      }
      return work({ start: block.start, end: at, endsFile: true }, block.start - before);
    });
  }

  /** Removes the first `bytes` of what is held, which end at a boundary. */
  #take(bytes: number): Chunk[] {
    const taken: Chunk[] = [];
    this.#heldBytes -= bytes;
    for (let left = bytes, first = this.#held[0]; first && left > 0; first = this.#held[0]) {
      this.#held.shift();
      const [head, rest] = left < sizeOf(first) ? this.#split(first, first.start + left) : [first];
      if (rest) this.#held.unshift(rest);
      taken.push(head);
      left -= sizeOf(head);
    }
    return taken;
  }

  #split(chunk: Chunk, at: Address): [Chunk, Chunk] {
    kernel.exports.split(this.#context.grammar.start, chunk.start, at, true, chunk.end, true);
    const lineEnds = kernel.exports.splitLineEnds.value;
    const [offset, line] = [offsetIn(chunk, at, lineEnds), chunk.line + lineEnds];
    const lineOffsets = chunk.lineOffsets && chunk.lineOffsets + 8 * lineEnds;
    let owners = 2;
    const release = (): void => {
      if (--owners === 0) chunk.release();
    };
    return [
      { ...chunk, end: at, footerStart: at, endOffset: offset, endLine: line, release },
      { ...chunk, start: at, offset, line, lineOffsets, release },
    ];
  }

  #readParts(chunk: Chunk): void {
    const { plan, settings } = this.#context;
    const { dialect } = plan.layout;
    RecordCursor.over({ start: chunk.start, end: chunk.end, endsFile: true }, dialect, settings, (cursor) => {
      for (let lineEnds = 0; cursor.next(); lineEnds += cursor.lineEnds) {
        this.#parts.push({
          start: offsetIn(chunk, cursor.start, lineEnds),
          end: offsetIn(chunk, cursor.end, lineEnds + cursor.lineEnds),
          line: chunk.line + lineEnds,
          endLine: chunk.line + lineEnds + cursor.lineEnds,
          fields: cursor.hasContent ? lenientValues(cursor, dialect, settings) : undefined,
        });
      }
    });
  }
}
