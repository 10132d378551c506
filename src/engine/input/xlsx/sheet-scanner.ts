import { Halt, Pass, Progress } from '../../../../workers/kernel/xlsx/codes.js';
import { free, kernel, type Range } from '../../../../workers/memory/heap.js';
import { copyOf } from '../../../../workers/memory/kernel-instance.js';
import { PROGRESS_WORDS, type WorkbookTables } from '../../../../workers/tasks/scan-part.js';
import { yieldToEventLoop } from '../../../base/time-slices.js';
import { KiB, MiB } from '../../../base/units.js';
import { Arena } from '../../runtime/arena.js';
import type { MemoryBudget } from '../../runtime/memory-budget.js';
import type { EngineResources } from '../../runtime/resources.js';
import { type ByteSource, copyInSlices, readFully } from '../source.js';
import { cutShort, faultIn, stepTooLarge } from './sheet-failures.js';

/** The most XML of one row or one shared string. A row of 16,384 ordinary cells has under 1 MiB. */
const MAX_STEP_BYTES = 32 * MiB;

/** A part this small is scanned in less time than a round trip to a worker takes. */
const SMALL_PART_BYTES = 16 * KiB;

const BOM_BYTES = 3;

const NO_TABLES: WorkbookTables = { strings: 0, stringCount: 0, styles: 0, styleCount: 0, date1904: false };

/** One reading of a part's XML. */
export interface Scan {
  pass: Pass;
  /** The part, as a message names it. */
  subject: string;
  source: ByteSource;
  /** Indexed by `Progress`, and kept up to date. */
  progress: Uint32Array;
}

export function newProgress(): Uint32Array {
  return new Uint32Array(PROGRESS_WORDS);
}

/**
 * Feeds a workbook's large parts to the kernel, and owns the memory for that. One piece is scanned on a worker while
 * zlib inflates the next. Scanning is about as fast as inflating, so more pieces at once would only wait.
 */
export class SheetScanner {
  tables = NO_TABLES;
  readonly #engine: EngineResources;
  readonly #budget: MemoryBudget;
  readonly #arena: Arena;
  readonly #blocks = new Set<Range>();
  readonly #sources = new Set<ByteSource>();

  constructor(engine: EngineResources) {
    this.#engine = engine;
    this.#budget = engine.budget;
    this.#arena = new Arena(this.#budget);
  }

  /** A block that lasts until `close`. It takes no permit: the parse that reads the text may need one meanwhile. */
  allocate(bytes: number): Promise<Range> {
    return this.#arena.use(async () => {
      const block = await this.#budget.allocate(bytes, () => this.#arena.throwIfCancelled());
      this.#blocks.add(block);
      return block;
    });
  }

  /** Runs work that touches the blocks. `close` waits for it. */
  use<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#arena.use(work);
  }

  /** Yields the output in parts, each valid until the next is asked for. It closes the source. */
  async *scan({ pass, subject, source, progress }: Scan): AsyncGenerator<Buffer, void> {
    const pieceBytes = Math.max(this.#budget.inputBytes, BOM_BYTES);
    const blocks: Partial<Record<'input' | 'workspace' | 'output', Range>> = {};
    const atLeast = async (role: keyof typeof blocks, bytes: number): Promise<Range> => {
      const held = blocks[role];
      if (held && held.end - held.start >= bytes) return held;
      this.#free(held);
      blocks[role] = await this.allocate(bytes);
      return blocks[role];
    };
    const isXml = pass !== Pass.Pad;
    const pieces = new Pieces(source, pieceBytes);
    this.#sources.add(source);
    try {
      let outputBytes = pieceBytes;
      let rest: Uint8Array = new Uint8Array();
      let isFirst = true;
      do {
        if (rest.length > MAX_STEP_BYTES) throw stepTooLarge(subject, pass, progress, MAX_STEP_BYTES);
        // Taking as much again as is left over keeps the time for a huge row linear.
        const parts = [rest, ...(await this.use(() => pieces.take(rest.length)))];
        if (isFirst && isXml && parts[1]) parts[1] = withoutBom(parts[1]);
        const length = parts.reduce((sum, part) => sum + part.length, 0);
        const input = await atLeast('input', length + 1);
        const workspace = await atLeast('workspace', progress.byteLength + length);
        let [start, end] = [input.start, input.start];
        for (const part of parts) {
          await this.use(() => copyInSlices(part, kernel.bytes.subarray(end)));
          end += part.length;
        }
        const cost = isFirst && pieces.ended && length <= SMALL_PART_BYTES ? 'small' : 'usual';
        isFirst = false;

        for (let halt = Halt.NeedsRoom; halt === Halt.NeedsRoom; await yieldToEventLoop()) {
          const output = await atLeast('output', outputBytes);
          const task = {
            pass,
            tables: this.tables,
            progress,
            input: { start, end },
            output,
            workspace: workspace.start,
          };
          const result = await this.use(() => this.#engine.pool.run('scanPart', task, cost));
          progress.set(result.progress);
          ({ halt, position: start } = result);
          if (halt === Halt.FoundValue) {
            progress[Progress.FilledRows] = 1;
            return;
          }
          if (halt >= Halt.Malformed) throw faultIn(subject, pass, halt, progress);
          if (result.outEnd > output.start) {
            yield kernel.bytes.subarray(output.start, result.outEnd);
          } else if (halt === Halt.NeedsRoom) {
            // The kernel wants room for a text's worst case, which is twice its size.
            if (outputBytes > 2 * MAX_STEP_BYTES) throw stepTooLarge(subject, pass, progress, MAX_STEP_BYTES);
            outputBytes *= 2;
          }
        }
        this.#arena.throwIfCancelled();
        rest = copyOf(kernel.bytes.subarray(start, end));
      } while (!pieces.ended);

      // Some writers leave an empty file for the shared strings if there are none.
      const needsRoot = isXml && (pass !== Pass.Strings || rest.length > 0);
      if (progress[Progress.Depth] || (needsRoot && !progress[Progress.HasRoot]))
        throw cutShort(subject, pass, progress);
    } finally {
      for (const block of Object.values(blocks)) this.#free(block);
      if (this.#sources.delete(source)) await source.close();
    }
  }

  async close(): Promise<void> {
    this.#arena.cancel();
    const sources = [...this.#sources];
    this.#sources.clear();
    await Promise.allSettled(sources.map((source) => source.close()));
    await this.#arena.close();
    for (const block of this.#blocks) this.#free(block);
  }

  #free(block: Range | undefined): void {
    if (block && this.#blocks.delete(block)) free(block);
  }
}

/** A source in pieces, read one ahead. */
class Pieces {
  ended = false;
  readonly #source: ByteSource;
  readonly #pieceBytes: number;
  #next: Promise<Buffer> | undefined;
  #lent: Buffer | undefined;
  /** Fresh memory for each piece would cost a page fault every 4 KiB. */
  #spare: Buffer | undefined;

  constructor(source: ByteSource, pieceBytes: number) {
    this.#source = source;
    this.#pieceBytes = pieceBytes;
  }

  /** One piece, or as many as make up `minBytes`. They are valid until the next call. */
  async take(minBytes: number): Promise<Buffer[]> {
    const taken: Buffer[] = [];
    this.#spare = this.#lent;
    do {
      taken.push(await (this.#next ?? this.#read()));
      this.ended = this.#source.ended;
      this.#next = this.ended ? undefined : this.#read();
      // Avoids an unhandled rejection. It is awaited above, unless the scan stops first.
      this.#next?.catch(() => {});
    } while (!this.ended && taken.length * this.#pieceBytes < minBytes);
    this.#lent = taken[0];
    return taken;
  }

  async #read(): Promise<Buffer> {
    const piece = this.#spare ?? Buffer.allocUnsafe(this.#pieceBytes);
    this.#spare = undefined;
    return piece.subarray(0, await readFully(this.#source, piece));
  }
}

function withoutBom(first: Uint8Array): Uint8Array {
  return first[0] === 0xef && first[1] === 0xbb && first[2] === 0xbf ? first.subarray(BOM_BYTES) : first;
}
