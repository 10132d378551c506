import { inSlices } from '../base/time-slices.js';
import type { Options } from '../plan/options/options.js';
import { OUTPUT_FORMATS } from '../plan/options/output-formats.js';
import { resolveOutput } from '../plan/output.js';
import { type Plan, resolvePlanInSteps } from '../plan/plan.js';
import { defaultsOf, ENGINE_SETTINGS, type EngineSettings } from '../plan/settings.js';
import type { ParseInput } from './input/input.js';
import { withTypes } from './input/sample.js';
import { type ByteSource, prepend, skip } from './input/source.js';
import { readUnpackedSample, unpack } from './input/unpack.js';
import type { Unpacked } from './input/unpacked.js';
import type { Totals } from './pipeline/context.js';
import { Parse } from './pipeline/parse.js';
import { notABoundary } from './pipeline/window.js';
import { applyOverrides, type PlanOverrides } from './plan-overrides.js';
import { Preparer } from './preparation/preparer.js';
import { Arena } from './runtime/arena.js';
import { MemoryBudget, type WhenFull } from './runtime/memory-budget.js';
import { Pool } from './runtime/pool.js';
import { parseSmallFile } from './small-file.js';

export interface OpenSample {
  parse: Parse;
  /** Opens the same bytes again, under another plan. */
  reopen(plan: Plan): Promise<Parse>;
}

interface Sampled extends Pick<Unpacked, 'lateWarnings'> {
  plan: Plan;
  /** All that has been read, and the part of it from the first record of data. */
  bytes: Buffer;
  data: Buffer;
  rest: ByteSource;
}

/** The one engine behind every route and command. It knows no HTTP and no storage. */
export class Engine {
  readonly settings: EngineSettings;
  readonly pool: Pool;
  readonly preparer: Preparer;
  readonly totals: Totals = { bytes: 0, rows: 0, errors: 0 };
  readonly budget: MemoryBudget;

  constructor(settings: Partial<EngineSettings> = {}, whenFull: WhenFull = 'refuse') {
    this.settings = { ...defaultsOf(ENGINE_SETTINGS), ...settings };
    this.pool = new Pool(this.settings.workers);
    this.budget = new MemoryBudget(this.settings, whenFull);
    this.preparer = new Preparer(this.pool, this.budget);
  }

  /**
   * Opens a delimited file, and detects its layout. A failure within the sample is thrown here, before any output.
   * The engine closes the source, even if this throws.
   */
  open(upload: ByteSource | Unpacked, options: Options, overrides: PlanOverrides = {}): Promise<Parse> {
    return this.#withSample(upload, options, overrides, async ({ plan, data, rest, lateWarnings }) => {
      const start = plan.layout.dataStart;
      const source = prepend(data, rest);
      const { base, baseLine } = options;
      if (!base && baseLine && plan.window.from > start.offset) {
        const trusted = { offset: plan.window.from, line: baseLine };
        const size = start.offset + (await skip(source, trusted.offset - start.offset));
        if (size < trusted.offset) throw notABoundary(trusted.offset, size, null);
        return this.resume({ source, start: trusted, endsFile: true, lateWarnings }, plan);
      }
      if (this.#mayFail(plan, data)) {
        await this.dryRun({ source: prepend(data), start, endsFile: rest.ended }, plan, base);
      }
      return this.resume({ source, start, endsFile: true, lateWarnings }, plan, base);
    });
  }

  /** The fast path for a small file in memory: its row stream, or `undefined` if the caller must use `open`. */
  parseSmall(file: Buffer, options: Options): string | undefined {
    return parseSmallFile(file, options, this.settings, this.totals);
  }

  /** As `open`, but reads no further than the sample. Without a schema, its layout always has the inferred types. */
  openSample(upload: ByteSource, options: Options, overrides: PlanOverrides = {}): Promise<OpenSample> {
    return this.#withSample(upload, options, overrides, async ({ plan, bytes, data, rest, lateWarnings }) => {
      const input = { start: plan.layout.dataStart, endsFile: rest.ended, lateWarnings };
      await rest.close();
      const isTyped = options.schema ?? plan.layout.inferred;
      const layout = isTyped ? plan.layout : await withTypes(plan.layout, bytes, options, this.settings, this.preparer);
      return {
        parse: await this.resume({ ...input, source: prepend(data) }, { ...plan, layout }, options.base),
        reopen: (other) => this.#start({ ...input, source: prepend(data) }, other, options.base),
      };
    });
  }

  /** Opens a file whose layout is known, at any boundary from the data's start to the window's `from`. */
  resume(input: ParseInput, plan: Plan, base = 0): Promise<Parse> {
    return this.#start(input, plan, base, this.totals);
  }

  /** The text in an upload that may be compressed, an archive or a workbook. Reads fail past the size limit. */
  async unpack(upload: ByteSource | Unpacked, options: Options): Promise<Unpacked> {
    return 'source' in upload ? upload : unpack(upload, options, this);
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  async #start(input: ParseInput, plan: Plan, base = 0, totals?: Totals): Promise<Parse> {
    const settings = input.limits ? { ...this.settings, ...input.limits } : this.settings;
    const parse = await Parse.open(
      { plan, settings, pool: this.pool, arena: new Arena(this.budget), totals, ...input },
      base,
    );
    parse.rowCounts.inputWarnings = input.lateWarnings;
    return parse;
  }

  async #withSample<Opened>(
    upload: ByteSource | Unpacked,
    options: Options,
    overrides: PlanOverrides,
    open: (sampled: Sampled) => Promise<Opened>,
  ): Promise<Opened> {
    let source = 'source' in upload ? upload.source : upload;
    try {
      resolveOutput(options);
      const unpacked = await this.unpack(upload, options);
      source = unpacked.source;
      const { layout, bytes } = await readUnpackedSample(unpacked, options, this.settings, this.preparer);
      const data = bytes.subarray(layout.dataStart.offset - (options.base ?? 0));
      const plan = applyOverrides(await inSlices(resolvePlanInSteps(layout, options)), overrides);
      return await open({ plan, bytes, data, rest: source, lateWarnings: unpacked.lateWarnings });
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  #mayFail({ output }: Plan, data: Buffer): boolean {
    if (OUTPUT_FORMATS[output.format].isSpooled) return false;
    const mayGrowPastLimit = 3 * data.length > this.settings.maxRecordBytes;
    return output.onError === 'fail' || output.maxErrors < Infinity || mayGrowPastLimit;
  }

  /** Parses the sample and discards the output, to fail early. Buffering the output instead could take unbounded memory. */
  async dryRun(input: ParseInput, plan: Plan, base?: number): Promise<void> {
    const parse = await this.#start(input, plan, base);
    try {
      for await (const _ of parse.pieces());
    } finally {
      await parse.close();
    }
  }
}
