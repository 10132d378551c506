import { storeGrammar } from '../../../workers/structs/grammar.js';
import { storePlanInSteps } from '../../../workers/structs/plan.js';
import { inSlices } from '../../base/time-slices.js';
import type { Plan } from '../../plan/plan.js';
import type { ParseContext } from './context.js';
import { holdBackFooter } from './footer.js';
import { Merge } from './merge.js';
import { RowCounts } from './row-counts.js';
import { type Chunk, Splitter } from './splitter.js';
import { utf8Text } from './text.js';
import { TranscodedText } from './transcoded-text.js';
import { passHead, seek, upTo } from './window.js';

/**
 * One run of the engine over one input: text → splitter → window → footer → workers → merge.
 * Whoever opens it must close it, and may do so at any moment.
 */
export class Parse {
  readonly plan: Plan;
  readonly rowCounts: RowCounts;
  readonly #run: ParseContext;
  readonly #splitter: Splitter;
  readonly #chunks: AsyncGenerator<Chunk, void>;

  /** Goes as far as `from`, so that a bad one fails before there is any output. `base` is the input's first offset. */
  static async open(parts: Omit<ParseContext, 'grammar'>, base: number): Promise<Parse> {
    try {
      const grammar = parts.arena.adopt(storeGrammar(parts.plan.layout.dialect, parts.settings.maxRecordBytes));
      const parse = new Parse({ grammar, ...parts });
      await parse.#seek(base);
      return parse;
    } catch (error) {
      await close(parts);
      throw error;
    }
  }

  private constructor(run: ParseContext) {
    const { encoding } = run.plan.layout.dialect;
    const text = encoding === 'utf-8' ? utf8Text(run.source, run.start.offset) : new TranscodedText(run, encoding);
    this.plan = run.plan;
    this.rowCounts = new RowCounts(run.start);
    this.#run = run;
    this.#splitter = new Splitter(run, text);
    this.#chunks = this.#splitter.chunks();
  }

  async #seek(base: number): Promise<void> {
    const { layout, window } = this.plan;
    if (window.from < layout.dataStart.offset) Object.assign(this.rowCounts, passHead(layout, window, base));
    else this.rowCounts.next = await seek(this.#run, this.#splitter, this.#chunks);
  }

  /** The records as finished output, in order. Each piece is valid until the next is asked for, or the parse closed. */
  async *pieces(): AsyncGenerator<Buffer, void> {
    this.#run.arena.throwIfCancelled();
    yield* this.#takeWindow();
    if (this.plan.window.isProvisional) this.rowCounts.done = false;
  }

  /** The same without empty pieces. */
  async *filledPieces(): AsyncGenerator<Buffer, void> {
    for await (const piece of this.pieces()) if (piece.length > 0) yield piece;
  }

  async *#takeWindow(): AsyncGenerator<Buffer, void> {
    const { rowCounts } = this;
    const { layout, window } = this.plan;
    const start = Math.max(rowCounts.next.offset, this.#run.start.offset);
    if (start >= window.to || (window.limit === 0 && rowCounts.next.offset < start)) {
      rowCounts.done = Math.max(rowCounts.next.offset, layout.head.offsets[0] ?? start) >= window.to;
      return;
    }

    const { arena, grammar, settings } = this.#run;
    const stored = await arena.use(async () =>
      arena.adopt(await inSlices(storePlanInSteps(this.plan, grammar, settings))),
    );
    const chunks = layout.dialect.skipFooter ? holdBackFooter(this.#run, this.#chunks, rowCounts.footer) : this.#chunks;
    const consumedAll = yield* new Merge(this.#run, stored, rowCounts).pieces(upTo(window.to, chunks));
    rowCounts.done = rowCounts.next.offset >= window.to;
    if (consumedAll && !rowCounts.done && this.#splitter.reachedFileEnd) {
      rowCounts.next = this.#splitter.next;
      rowCounts.done = true;
    }
  }

  /** Makes `pieces` fail soon, even if it is waiting. A piece that is still being sent stays valid. */
  cancel(): void {
    this.#run.arena.cancel();
    void this.#run.source.close().catch(() => {});
  }

  close(): Promise<void> {
    return close(this.#run);
  }
}

async function close({ source, arena }: Pick<ParseContext, 'source' | 'arena'>): Promise<void> {
  await Promise.all([arena.close(), source.close()]);
}
