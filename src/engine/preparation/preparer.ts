// Runs the work before a parse (options, detection, type inference): on the main thread if it is sure to be short, and
// otherwise on a worker.

import { free, heapCapacity, kernel } from '../../../workers/memory/heap.js';
import { inSlices } from '../../base/time-slices.js';
import { KiB, MiB } from '../../base/units.js';
import { detect, SAMPLE_BYTES } from '../../detect/detect.js';
import type { Sample } from '../../detect/sample/sample-text.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Layout } from '../../plan/layout.js';
import { refuseWideSchema } from '../../plan/limit-failures.js';
import { type Options, readOptions } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import { type FoundFraming, findFraming } from '../input/json/framing.js';
import { copyInSlices } from '../input/source.js';
import { hasManyNulls } from '../pipeline/context.js';
import { countAsProgress, type MemoryBudget } from '../runtime/memory-budget.js';
import type { Pool } from '../runtime/pool.js';
import { WeightedSemaphore } from '../runtime/weighted-semaphore.js';
import type { SerializedParts } from './serialization.js';
import type { Outcome, PreparationMessage, Preparations } from './worker.js';

/** The worst samples of these sizes take about 20 ms, and ordinary ones less than a round trip to a worker. */
const SMALL_DETECTION_BYTES = 64 * KiB;
const SMALL_INFERENCE_BYTES = 16 * KiB;
const SMALL_TABLE_COLUMNS = 8192;
const SMALL_OPTIONS_CHARACTERS = 64 * KiB;

/** A cursor over a sample keeps the place of each field in a record, and up to three are open at once. */
const SCRATCH_BYTES_PER_COLUMN = 3 * 12;
/** The text, and a header's values. Inference also lists every cell. */
const SCRATCH_BYTES_PER_BYTE = { detect: 1.5, inferTypes: 14 };
/** Tasks with a larger scratch block run one at a time, in a queue of their own. */
const NORMAL_SCRATCH_BYTES = 32 * MiB;
/** Enough that a worker always has one waiting. */
const TASKS_PER_WORKER = 4;

/** The fraction of the heap that normal scratch blocks may take together. */
const HEAP_SHARE = 1 / 8;
/** Semaphore weights are integer shares of this, so that their sum has no rounding error. */
const SEMAPHORE_CAPACITY = 2 ** 20;

const NO_SAMPLE: Sample = { bytes: Buffer.alloc(0), endsFile: true };

type ArgsOf<Name extends keyof Preparations> =
  Parameters<Preparations[Name]> extends [Sample, ...infer Args] ? Args : never;

export class Preparer {
  readonly #pool: Pool;
  readonly #budget: MemoryBudget;
  readonly #normalTasks = new WeightedSemaphore(() => SEMAPHORE_CAPACITY);
  readonly #largeTasks = new WeightedSemaphore(() => SEMAPHORE_CAPACITY);

  constructor(pool: Pool, budget: MemoryBudget) {
    this.#pool = pool;
    this.#budget = budget;
  }

  async detect(sample: Sample, options: Options, limits: Limits): Promise<Layout | undefined> {
    const isSmall = sample.bytes.length <= SMALL_DETECTION_BYTES && !hasCostlyOptions(options);
    if (isSmall || this.#mayBlockMainThread(sample)) return detect(sample, options, limits);
    refuseWideSchema(options, limits);
    return this.#runOnWorker(
      'detect',
      sample,
      [withoutSchema(options), limits],
      scratchBytesFor('detect', sample, limits),
    );
  }

  async inferTypes(sample: Sample, layout: Layout, options: Options, limits: Limits): Promise<Layout['inferred']> {
    const size = sample.bytes.length + layout.sourceColumns.length;
    if ((size > SMALL_INFERENCE_BYTES || hasCostlyOptions(options)) && !this.#mayBlockMainThread(sample)) {
      const scratchBytes = scratchBytesFor('inferTypes', sample, limits);
      return this.#runOnWorker('inferTypes', sample, [layout, withoutSchema(options), limits], scratchBytes);
    }
    // Loaded here, so that a command that needs no types starts sooner.
    const { inferTypes } = await import('../../detect/types/infer.js');
    return inferTypes(sample, layout, options, limits);
  }

  /** It is slow only where it must parse a long `meta`. */
  async findFraming(head: Buffer): Promise<FoundFraming> {
    const sample = { bytes: head, endsFile: false };
    const isQuick = head.length <= SMALL_DETECTION_BYTES || (head.length <= SAMPLE_BYTES && !head.includes('"meta"'));
    return isQuick || this.#mayBlockMainThread(sample)
      ? findFraming(head)
      : this.#runOnWorker('findFraming', sample, [], KiB);
  }

  /** As `readOptions`, for options of any size that came in a request. */
  async readOptions(given: [string, unknown][]): Promise<Options> {
    return areCostly(given) ? this.#runOnWorker('readOptions', NO_SAMPLE, [given], KiB) : readOptions(given);
  }

  /** A command delays no other request, and an ordinary sample takes less time than starting the workers. */
  #mayBlockMainThread({ bytes }: Sample): boolean {
    return this.#pool.hasOneInput && bytes.length <= SAMPLE_BYTES;
  }

  #throttle<Result>(scratchBytes: number, task: () => Promise<Result>): Promise<Result> {
    if (scratchBytes > NORMAL_SCRATCH_BYTES) return this.#largeTasks.run(SEMAPHORE_CAPACITY, task);
    // With many workers, the heap is what bounds the tasks.
    const share = Math.max(1 / (TASKS_PER_WORKER * this.#pool.size), scratchBytes / (HEAP_SHARE * heapCapacity()));
    return this.#normalTasks.run(Math.floor(share * SEMAPHORE_CAPACITY), task);
  }

  /**
   * Only the main thread allocates, so it lends the worker a scratch block, and retries with twice the size if that
   * runs out.
   */
  async #runOnWorker<Name extends keyof Preparations>(
    name: Name,
    sample: Sample,
    args: ArgsOf<Name>,
    firstScratchBytes: number,
  ): Promise<ReturnType<Preparations[Name]>> {
    const { serializeInSteps, deserializeInSteps } = await import('./serialization.js');
    const serializedArgs = await inSlices(serializeInSteps(args));
    for (let scratchBytes = firstScratchBytes; ; scratchBytes *= 2) {
      const parts = await this.#throttle(scratchBytes, async () => {
        const scratch = await this.#budget.allocate(scratchBytes);
        let copy: typeof scratch | undefined;
        try {
          copy = await this.#budget.allocate(sample.bytes.length);
          await copyInSlices(sample.bytes, kernel.bytes.subarray(copy.start, copy.end));
          const message = { name, sample: { ...copy, endsFile: sample.endsFile }, args: serializedArgs, scratch };
          return await countAsProgress(() =>
            this.#pool.runBundle<PreparationMessage, SerializedParts>('#preparation', message),
          );
        } finally {
          free(scratch);
          if (copy) free(copy);
        }
      });
      const outcome = await inSlices(deserializeInSteps<Outcome<ReturnType<Preparations[Name]>>>(parts));
      if ('result' in outcome) return outcome.result;
      const { code, message, details } = outcome.failure;
      if (code !== 'busy') throw new RowmarkError(code, message, details);
    }
  }
}

function scratchBytesFor(name: keyof typeof SCRATCH_BYTES_PER_BYTE, { bytes }: Sample, { maxColumns }: Limits): number {
  return Math.ceil(SCRATCH_BYTES_PER_BYTE[name] * bytes.length) + SCRATCH_BYTES_PER_COLUMN * maxColumns + 64 * KiB;
}

/** A schema can be megabytes, and says nothing about a sample. */
function withoutSchema({ schema: _, ...options }: Options): Options {
  return options;
}

/** Whether the options make even a tiny file costly, by giving it very many columns or null values. */
export function hasCostlyOptions({ column, fieldCount = 0, widths = '', nullValue }: Options): boolean {
  return Math.max(column?.length ?? 0, fieldCount, widths.length) > SMALL_TABLE_COLUMNS || hasManyNulls(nullValue);
}

/**
 * Whether reading the options may be slow. Even a short `pattern` can be slow to compile, and `\u` escapes may hide
 * that key.
 */
export function areCostly(given: [string, unknown][]): boolean {
  let characters = 0;
  return given.some(([name, value]) => {
    const text = typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
    characters += name.length + text.length;
    return characters > SMALL_OPTIONS_CHARACTERS || (name === 'schema' && /"pattern"|\\u00[67]/.test(text));
  });
}
