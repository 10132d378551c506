import { kernel } from '../../../workers/memory/heap.js';
import { copyBytes } from '../../../workers/memory/kernel-instance.js';
import {
  ctrlZBytes,
  safeCut,
  type TranscodeResult,
  transcodeBytes,
  unitBytes,
} from '../../../workers/tasks/transcode.js';
import type { Block } from '../runtime/arena.js';
import { runAhead } from '../runtime/run-ahead.js';
import { isSmallTask, type ParseContext } from './context.js';
import type { Text } from './text.js';

interface SourceBlock {
  block: Block;
  length: number;
}

interface TextBlock extends TranscodeResult {
  block: Block;
  sourceBytes: number;
}

/** The line ends of one block, counted from its start. */
interface Lines extends Pick<TranscodeResult, 'textLineEnds' | 'sourceLineEnds'> {
  position: number;
  offset: number;
  /** How many of them `takeLineOffsets` has consumed. */
  taken: number;
}

/** Text that the workers transcode, block by block and ahead of the splitter. */
export class TranscodedText implements Text {
  ended = false;
  readonly #blocks: AsyncGenerator<TextBlock, void>;
  readonly #encoding: string;
  #current: { block: Block; at: number; end: number } | undefined;
  readonly #lines: Lines[] = [];
  /** The end of the blocks that have been transcoded so far. */
  #endPosition = 0;
  #endOffset: number;
  #lastSourceBytes = 0;

  constructor(context: ParseContext, encoding: string) {
    this.#encoding = encoding;
    this.#endOffset = context.start.offset;
    const transcode = async ({ block: source, length }: SourceBlock): Promise<TextBlock> => {
      const block = await context.arena.allocate(transcodeBytes(Math.ceil(length / unitBytes(encoding))));
      const task = { encoding, start: source.start, end: source.start + length, out: block.start };
      const cost = isSmallTask(context, length) ? 'small' : 'usual';
      const result = await context.arena.use(() => context.pool.run('transcode', task, cost));
      source.release();
      return { ...result, block, sourceBytes: length };
    };
    this.#blocks = runAhead(cutSource(context, encoding), transcode, context.arena.budget.canReadAhead);
  }

  async read(into: Buffer): Promise<number> {
    this.#current ??= await this.#nextBlock();
    const current = this.#current;
    if (!current) return 0;
    const count = copyBytes(
      kernel.bytes.subarray(current.at, Math.min(current.end, current.at + into.length)),
      into,
      0,
    );
    current.at += count;
    if (current.at === current.end) {
      current.block.release();
      this.#current = undefined;
    }
    return count;
  }

  offsetAt(position: number): number {
    if (position === this.#endPosition) return this.#endOffset;
    for (const lines of this.#lines) {
      const index = firstAtLeast(lines.textLineEnds, position - lines.position);
      if (lines.position + (lines.textLineEnds[index] ?? Number.NaN) === position) {
        return lines.offset + (lines.sourceLineEnds[index] ?? 0);
      }
    }
    // The only other boundary is before a last Ctrl-Z.
    return this.#endOffset - ctrlZBytes(this.#encoding, this.#lastSourceBytes);
  }

  positionFor(offset: number): number {
    for (const lines of this.#lines) {
      const lineEnd = lines.textLineEnds[firstAtLeast(lines.sourceLineEnds, offset - lines.offset)];
      if (lineEnd !== undefined) return lines.position + lineEnd;
    }
    return Infinity;
  }

  takeLineOffsets(count: number, into: Float64Array): void {
    let filled = 0;
    for (let lines = this.#lines[0]; lines && filled < count; lines = this.#lines[0]) {
      const { offset, sourceLineEnds } = lines;
      let { taken } = lines;
      while (filled < count && taken < sourceLineEnds.length) into[filled++] = offset + (sourceLineEnds[taken++] ?? 0);
      lines.taken = taken;
      if (taken === sourceLineEnds.length) this.#lines.shift();
    }
  }

  async #nextBlock(): Promise<{ block: Block; at: number; end: number } | undefined> {
    const { value } = await this.#blocks.next();
    if (!value) {
      this.ended = true;
      return undefined;
    }
    const { block, textEnd, textLineEnds, sourceLineEnds, sourceBytes } = value;
    if (textLineEnds.length > 0) {
      this.#lines.push({
        textLineEnds,
        sourceLineEnds,
        position: this.#endPosition,
        offset: this.#endOffset,
        taken: 0,
      });
    }
    this.#endPosition += textEnd - block.start;
    this.#endOffset += sourceBytes;
    this.#lastSourceBytes = sourceBytes;
    return { block, at: block.start, end: textEnd };
  }
}

/** Cuts the source where a block can be transcoded without its neighbours. */
async function* cutSource(
  { source, arena, endsFile }: ParseContext,
  encoding: string,
): AsyncGenerator<SourceBlock, void> {
  let carried = Buffer.alloc(0);
  while (!source.ended) {
    const block = await arena.allocate(arena.budget.inputBytes * unitBytes(encoding));
    const bytes = kernel.bytes.subarray(block.start, block.end);
    let filled = copyBytes(carried, bytes, 0);
    let length = 0;
    while (length === 0 && filled < bytes.length && !source.ended) {
      const read = filled;
      filled += await arena.use(() => source.read(bytes.subarray(read)));
      length = source.ended && endsFile ? filled : safeCut(bytes.subarray(0, filled), encoding);
    }
    carried = Buffer.from(bytes.subarray(length, filled));
    if (length > 0) yield { block, length };
    else block.release();
  }
}

/** The index of the first of the sorted `values` that is at least `least`. */
function firstAtLeast(values: Uint32Array, least: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((values[middle] ?? 0) < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
