import { storeGrammar } from '../../../workers/structs/grammar.js';
import { storePlanInSteps } from '../../../workers/structs/plan.js';
import { inSlices } from '../../base/time-slices.js';
import { tableOf } from '../../detect/footer/tail-record.js';
import type { Plan } from '../../plan/plan.js';
import type { ParseContext } from './context.js';
import { DetectedFooter } from './detected-footer.js';
import { holdBackFooter } from './footer.js';
import { Merge } from './merge.js';
import { RowCounts } from './row-counts.js';
import { type Chunk, Splitter } from './splitter.js';
import { utf8Text } from './text.js';
import { TranscodedText } from './transcoded-text.js';
import { seek, skipLeadingRecords, upTo } from './window.js';

/** A parse's memory and threads. */
export type Runtime = Pick<ParseContext, 'arena' | 'pool'>;

/**
 * One run of the engine over one input: text → splitter → window → footer → workers → merge.
 * Whoever opens it must close it, and may do so at any moment.
 */
export class Parse {
  readonly plan: Plan;
  readonly rowCounts: RowCounts;
  readonly #context: ParseContext;
  readonly #splitter: Splitter;
  readonly #chunks: AsyncGenerator<Chunk, void>;
  readonly #detectedFooter: DetectedFooter | undefined;

  /** Seeks to `from`, so that an invalid one fails before any output. `base` is the offset of the first byte. */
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

  private constructor(context: ParseContext) {
    const { encoding } = context.plan.layout.dialect;
    const text =
      encoding === 'utf-8' ? utf8Text(context.source, context.start.offset) : new TranscodedText(context, encoding);
    this.plan = context.plan;
    this.rowCounts = new RowCounts(context.start);
    this.#context = context;
    this.#splitter = new Splitter(context, text);
    this.#chunks = this.#splitter.chunks();
    const table = tableOf(this.plan.layout.dialect, this.plan.layout.sourceColumns);
    this.#detectedFooter = table && new DetectedFooter(context, table);
  }

  /** For a writer that has tasks of its own. */
  get runtime(): Runtime {
    return this.#context;
  }

  async #seek(base: number): Promise<void> {
    const { layout, window } = this.plan;
    const pass = (chunk: Chunk): void => (this.#detectedFooter ? this.#detectedFooter.pass(chunk) : chunk.release());
    if (window.from < layout.dataStart.offset) Object.assign(this.rowCounts, skipLeadingRecords(layout, window, base));
    else this.rowCounts.next = await seek(this.#context, this.#splitter, this.#chunks, pass);
  }

  /** The records as finished output, in order. Each piece is valid until the next is asked for, or the parse closed. */
  async *pieces(): AsyncGenerator<Buffer, void> {
    this.#context.arena.throwIfCancelled();
    yield* this.#readWindow();
    if (this.plan.window.isProvisional) this.rowCounts.done = false;
  }

  /** The same without empty pieces. */
  async *filledPieces(): AsyncGenerator<Buffer, void> {
    for await (const piece of this.pieces()) if (piece.length > 0) yield piece;
  }

  async *#readWindow(): AsyncGenerator<Buffer, void> {
    const { rowCounts } = this;
    const { layout, window } = this.plan;
    const start = Math.max(rowCounts.next.offset, this.#context.start.offset);
    if (start >= window.to || (window.limit === 0 && rowCounts.next.offset < start)) {
      rowCounts.done = Math.max(rowCounts.next.offset, layout.head.offsets[0] ?? start) >= window.to;
      return;
    }

    const { arena, grammar, settings } = this.#context;
    const planStruct = await arena.use(async () =>
      arena.adopt(await inSlices(storePlanInSteps(this.plan, grammar, settings))),
    );
    const chunks = layout.dialect.skipFooter
      ? holdBackFooter(this.#context, this.#chunks, rowCounts.footer)
      : (this.#detectedFooter?.rows(this.#chunks) ?? this.#chunks);
    const consumedAll = yield* new Merge(this.#context, planStruct, rowCounts).pieces(upTo(window.to, chunks));
    if (consumedAll) this.#detectedFooter?.consume(rowCounts);
    rowCounts.done = rowCounts.next.offset >= window.to;
    if (consumedAll && !rowCounts.done && this.#splitter.reachedFileEnd) {
      rowCounts.next = this.#splitter.next;
      rowCounts.done = true;
    }
  }

  /** Makes `pieces` fail soon, even if it is waiting. A piece that is still being sent stays valid. */
  cancel(): void {
    this.#context.arena.cancel();
    void this.#context.source.close().catch(() => {});
  }

  close(): Promise<void> {
    return close(this.#context);
  }
}

async function close({ source, arena }: Pick<ParseContext, 'source' | 'arena'>): Promise<void> {
  await Promise.all([arena.close(), source.close()]);
}
