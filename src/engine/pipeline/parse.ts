import { storeGrammar } from '../../../workers/structs/grammar.js';
import { storePlanInSteps } from '../../../workers/structs/plan.js';
import { inSlices } from '../../base/time-slices.js';
import type { Plan } from '../../plan/plan.js';
import type { Run } from './context.js';
import { holdBackFooter } from './footer.js';
import { Merge } from './merge.js';
import { Tally } from './row-counts.js';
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
  readonly tally: Tally;
  readonly #run: Run;
  readonly #splitter: Splitter;
  readonly #chunks: AsyncGenerator<Chunk, void>;

  /** Goes as far as `from`, so that a bad one fails before there is any output. `base` is the input's first offset. */
  static async open(parts: Omit<Run, 'grammar'>, base: number): Promise<Parse> {
    try {
      const grammar = parts.lease.adopt(storeGrammar(parts.plan.layout.dialect, parts.settings.maxRecordBytes));
      const parse = new Parse({ grammar, ...parts });
      await parse.#seek(base);
      return parse;
    } catch (error) {
      await close(parts);
      throw error;
    }
  }

  private constructor(run: Run) {
    const { encoding } = run.plan.layout.dialect;
    const text = encoding === 'utf-8' ? utf8Text(run.source, run.start.offset) : new TranscodedText(run, encoding);
    this.plan = run.plan;
    this.tally = new Tally(run.start);
    this.#run = run;
    this.#splitter = new Splitter(run, text);
    this.#chunks = this.#splitter.chunks();
  }

  async #seek(base: number): Promise<void> {
    const { layout, window } = this.plan;
    if (window.from < layout.dataStart.offset) Object.assign(this.tally, passHead(layout, window, base));
    else this.tally.next = await seek(this.#run, this.#splitter, this.#chunks);
  }

  /** The records as finished output, in order. Each piece is valid until the next is asked for, or the parse closed. */
  async *pieces(): AsyncGenerator<Buffer, void> {
    this.#run.lease.throwIfCancelled();
    yield* this.#takeWindow();
    if (this.plan.window.isProvisional) this.tally.done = false;
  }

  /** The same without empty pieces. */
  async *filledPieces(): AsyncGenerator<Buffer, void> {
    for await (const piece of this.pieces()) if (piece.length > 0) yield piece;
  }

  async *#takeWindow(): AsyncGenerator<Buffer, void> {
    const { tally } = this;
    const { layout, window } = this.plan;
    const start = Math.max(tally.next.offset, this.#run.start.offset);
    if (start >= window.to || (window.limit === 0 && tally.next.offset < start)) {
      tally.done = Math.max(tally.next.offset, layout.head.offsets[0] ?? start) >= window.to;
      return;
    }

    const { lease, grammar, settings } = this.#run;
    const stored = await lease.use(async () =>
      lease.adopt(await inSlices(storePlanInSteps(this.plan, grammar, settings))),
    );
    const chunks = layout.dialect.skipFooter ? holdBackFooter(this.#run, this.#chunks, tally.footer) : this.#chunks;
    const consumedAll = yield* new Merge(this.#run, stored, tally).pieces(upTo(window.to, chunks));
    tally.done = tally.next.offset >= window.to;
    if (consumedAll && !tally.done && this.#splitter.reachedFileEnd) {
      tally.next = this.#splitter.next;
      tally.done = true;
    }
  }

  /** Makes `pieces` fail soon, even if it is waiting. A piece that is still being sent stays valid. */
  cancel(): void {
    this.#run.lease.cancel();
    void this.#run.source.close().catch(() => {});
  }

  close(): Promise<void> {
    return close(this.#run);
  }
}

async function close({ source, lease }: Pick<Run, 'source' | 'lease'>): Promise<void> {
  await Promise.all([lease.close(), source.close()]);
}
