import { createRequire } from 'node:module';
import type { Worker } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { WORKER_CODE_BYTES, workersThatFit } from '../../../workers/memory/address-space.js';
import { kernel, kernelParts } from '../../../workers/memory/heap.js';
import { type ResultOf, runTask, type TaskMessage, type TaskName, type TaskOf } from '../../../workers/tasks/tasks.js';
import { MiB } from '../../base/units.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Parcel } from '../preparation/parcel.js';
import type { PreparationMessage } from '../preparation/worker.js';

/** A task that outlives this many workers is what kills them. */
const MAX_ATTEMPTS = 3;

/**
 * Tasks that wait at a worker. The main thread hands out more only once a turn of its event loop, and with hundreds of
 * connections a turn is so long that a worker with just a few would mostly be idle.
 */
const TASKS_PER_WORKER = 32;

/** Less than this is as a rule parsed sooner than the threads start. */
const WORTH_WORKERS_BYTES = 64 * MiB;

/** Gzip or a rare dialect can make such a file slow. After about twice their start's cost, workers take over. */
const MAX_TIME_HERE_MS = 200;

/** A small task takes less than the hop to a worker. A slow one may take seconds, and must not hold the main thread. */
export type TaskCost = 'small' | 'usual' | 'slow';

/** The worker threads. They start with the first task that needs one, so a small file never pays for them. */
export class Pool {
  readonly size: number;
  /** Whether it serves a command that reads one file, and so keeps no one else waiting. */
  hasOneInput = false;
  #piscina: Piscina | undefined;
  #timeLeftHere = 0;
  #depth = 0;
  #lastRetry: Promise<unknown> = Promise.resolve();

  constructor(size: number) {
    this.size = size;
  }

  /** Tasks that run on a worker or wait for one. */
  get depth(): number {
    return this.#depth;
  }

  get threads(): Worker[] {
    return this.#piscina?.threads ?? [];
  }

  /** Runs a task on this thread or on a worker, as its cost suggests, and again if its worker dies. */
  async run<Name extends TaskName>(name: Name, task: TaskOf<Name>, cost: TaskCost): Promise<ResultOf<Name>> {
    const message: TaskMessage<Name> = { name, task, memoryBytes: kernel.bytes.length };
    if (cost === 'small') return runTask(kernel, message);
    if (cost === 'usual' && this.#timeLeftHere > 0) return this.#runOnThisThread(message);
    return this.#onWorker(() => this.start().run(message));
  }

  /** Runs a task of `preparation/worker.ts` on a worker, and again if that dies. */
  prepare(message: PreparationMessage): Promise<Parcel> {
    const filename = createRequire(import.meta.url).resolve('#preparation');
    return this.#onWorker(() => this.start().run(message, { filename }));
  }

  async #onWorker<Result>(run: () => Promise<Result>): Promise<Result> {
    this.#depth++;
    try {
      return await run();
    } catch {
      return await this.#retry(run);
    } finally {
      this.#depth--;
    }
  }

  #runOnThisThread<Name extends TaskName>(message: TaskMessage<Name>): ResultOf<Name> {
    const began = performance.now();
    const result = runTask(kernel, message);
    this.#timeLeftHere -= performance.now() - began;
    return result;
  }

  /** One at a time, so that a task that kills its worker does not use up the attempts of those that waited there. */
  #retry<Result>(run: () => Promise<Result>): Promise<Result> {
    const retry = this.#lastRetry.then(async () => {
      for (let attempt = 2; ; attempt++) {
        try {
          return await run();
        } catch (cause) {
          if (attempt < MAX_ATTEMPTS) continue;
          const detail = `A worker failed ${MAX_ATTEMPTS} times on one part of the file. Send the rest again.`;
          throw new RowmarkError('worker_failed', detail, {}, { cause });
        }
      }
    });
    this.#lastRetry = retry.catch(() => {});
    return retry;
  }

  /** For a command with one input, if its size is known. For a large one, the workers start while it is being detected. */
  prepareFor(inputBytes: number | undefined): void {
    this.hasOneInput = true;
    if (inputBytes === undefined) return;
    if (inputBytes < WORTH_WORKERS_BYTES) this.#timeLeftHere = MAX_TIME_HERE_MS;
    else this.start();
  }

  start(): Piscina {
    if (this.#piscina) return this.#piscina;
    const require = createRequire(import.meta.url);
    const library: { Piscina: typeof Piscina } = require('piscina');
    const workerData = kernelParts();
    const maxThreads = workersThatFit();
    const threads = Math.min(this.size, maxThreads);
    this.#piscina = new library.Piscina({
      filename: require.resolve('#worker'),
      workerData,
      minThreads: threads,
      maxThreads: threads,
      ...(maxThreads < Infinity && { resourceLimits: { codeRangeSizeMb: WORKER_CODE_BYTES / MiB } }),
      concurrentTasksPerWorker: TASKS_PER_WORKER,
      // The flags of the program that uses Rowmark, such as --input-type, are not meant for these threads.
      execArgv: [],
      recordTiming: false,
    });
    // An idle worker's death is reported here. Piscina replaces it, and no task is lost.
    this.#piscina.on('error', () => {});
    return this.#piscina;
  }

  async close(): Promise<void> {
    await this.#piscina?.close();
    this.#piscina = undefined;
  }
}
