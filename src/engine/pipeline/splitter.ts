// Cuts the text into chunks of whole records. It is serial and exact: it runs the workers' grammar, and never guesses
// where a record starts.

import { RecordStatus } from '../../../workers/kernel/codes.js';
import { kernel } from '../../../workers/memory/heap.js';
import type { Address } from '../../../workers/memory/kernel-instance.js';
import { heapText } from '../../../workers/record-cursor.js';
import type { Records } from '../../../workers/tasks/parse.js';
import { yieldToEventLoop } from '../../base/time-slices.js';
import { KiB } from '../../base/units.js';
import type { Position } from '../../plan/layout.js';
import { recordTooLarge } from '../../plan/limit-failures.js';
import type { Block } from '../runtime/arena.js';
import { isSmallTask, type ParseContext } from './context.js';
import type { Text } from './text.js';

export interface Chunk extends Records {
  endLine: number;
  /** Its offset, if it starts with a last row that may be a footer. */
  doubtfulRow?: number;
  release(): void;
}

/** An unfinished record is rescanned after each read. Past this size, the rescan waits until it grows by a quarter. */
const CHEAP_RESCAN_BYTES = 64 * KiB;

/** One record may have millions of lines, and the source offset of each is listed. */
const LINES_PER_STEP = 2 ** 19;

export class Splitter {
  /** The boundary after the last chunk; once the file has been split to its end, its size. */
  next: Position;
  reachedFileEnd = false;

  readonly #context: ParseContext;
  readonly #text: Text;
  /** Read but not yet cut: `[#start, #end)` of `#block`, which begins at `#position` of the text. */
  #block: Block | undefined;
  #start: Address = 0;
  #end: Address = 0;
  #position = 0;

  constructor(context: ParseContext, text: Text) {
    this.#context = context;
    this.#text = text;
    this.next = context.start;
  }

  /** Yields every chunk. One ends at the first boundary at or after the window's `from`, and one at its `to`. */
  async *chunks(): AsyncGenerator<Chunk, void> {
    do {
      await this.#readMore();
      for (let chunk = await this.#cut(); chunk; chunk = await this.#cut()) yield chunk;
    } while (!this.#text.ended);

    if (!this.#context.endsFile) return;
    const unread = this.#end - this.#start;
    if (unread > 0) this.next = { ...this.next, offset: this.#text.offsetAt(this.#position + unread) };
    this.reachedFileEnd = true;
  }

  async #cut(): Promise<Chunk | undefined> {
    const { grammar, arena, settings, plan } = this.#context;
    // An in-memory source never yields to the event loop by itself.
    if (!isSmallTask(this.#context, this.#end - this.#start)) await yieldToEventLoop();
    arena.throwIfCancelled();
    const { exports } = kernel;
    const { start, end, endsFile } = heapText(this.#start, this.#end, this.#text.ended && this.#context.endsFile);
    if (end === start) return undefined;

    const windowEdge = [plan.window.from, plan.window.to].find((offset) => offset > this.next.offset) ?? Infinity;
    const stopAt = Math.min(
      end,
      start + settings.chunkBytes,
      start + this.#text.positionFor(windowEdge) - this.#position,
    );
    const status = exports.split(grammar.start, start, stopAt, true, end, endsFile);
    if (exports.splitEnd.value > start) return this.#takeChunk(exports.splitEnd.value, exports.splitLineEnds.value);
    if (status === RecordStatus.TooLarge) throw recordTooLarge(this.next, settings);
    return undefined;
  }

  async #takeChunk(end: Address, lineEnds: number): Promise<Chunk> {
    const start = this.#start;
    const { offset, line } = this.next;
    const block = this.#block;
    block?.hold();
    this.#start = end;
    this.#position += end - start;
    this.next = { offset: this.#text.offsetAt(this.#position), line: line + lineEnds };

    let table: Block | undefined;
    if (this.#text.takeLineOffsets) {
      table = await this.#context.arena.allocate(8 * lineEnds);
      for (let taken = 0; taken < lineEnds; taken += LINES_PER_STEP) {
        if (taken > 0) await yieldToEventLoop();
        this.#context.arena.throwIfCancelled();
        const count = Math.min(LINES_PER_STEP, lineEnds - taken);
        this.#text.takeLineOffsets(count, new Float64Array(kernel.bytes.buffer, table.start + 8 * taken, count));
      }
    }
    return {
      start,
      end,
      offset,
      endOffset: this.next.offset,
      line,
      endLine: this.next.line,
      lineOffsets: table?.start ?? 0,
      footerStart: end,
      release() {
        block?.release();
        table?.release();
      },
    };
  }

  async #readMore(): Promise<void> {
    const { arena, settings } = this.#context;
    const unfinished = this.#end - this.#start;
    if (!this.#block || this.#end === this.#block.end) {
      // Doubling keeps the copying of a long record linear. The limit plus one chunk shows whether a record is too
      // large.
      const block = await arena.allocate(
        Math.min(Math.max(arena.budget.inputBytes, 2 * unfinished), settings.maxRecordBytes + settings.chunkBytes),
      );
      this.#end = kernel.write(kernel.bytes.subarray(this.#start, this.#end), block.start);
      this.#start = block.start;
      this.#block?.release();
      this.#block = block;
    }

    const blockEnd = this.#block.end;
    const wantedEnd = Math.min(blockEnd, this.#end + (unfinished > CHEAP_RESCAN_BYTES ? unfinished / 4 : 1));
    while (this.#end < wantedEnd && !this.#text.ended) {
      const room = kernel.bytes.subarray(this.#end, blockEnd);
      this.#end += await arena.use(() => this.#text.read(room));
    }
  }
}

/** The offset of a boundary in a chunk, `lineEnds` lines past the chunk's start. */
export function offsetIn(chunk: Chunk, at: Address, lineEnds: number): number {
  if (at === chunk.end) return chunk.endOffset;
  if (at === chunk.start || chunk.lineOffsets === 0) return chunk.offset + (at - chunk.start);
  return kernel.bytes.readDoubleLE(chunk.lineOffsets + 8 * (lineEnds - 1));
}
