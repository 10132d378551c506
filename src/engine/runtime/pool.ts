import { createRequire } from 'node:module';
import type { Worker } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { WORKER_CODE_BYTES, workersThatFit } from '../../../workers/memory/address-space.js';
import { kernel, kernelParts } from '../../../workers/memory/heap.js';
import { type ResultOf, runTask, type TaskMessage, type TaskName, type TaskOf } from '../../../workers/tasks/tasks.js';
import { MiB } from '../../base/units.js';
import { RowmarkError } from '../../failures/failure.js';

/** A task whose worker dies this many times is taken to be the cause. */
const MAX_ATTEMPTS = 3;

/**
 * Tasks queued at each worker. The main thread dispatches only once per event loop iteration. With hundreds of
 * connections an iteration is so long that a worker with a short queue would mostly be idle.
 */
const TASKS_PER_WORKER = 32;

/** A smaller file is usually parsed in less time than the workers take to start. */
const MIN_BYTES_FOR_WORKERS = 64 * MiB;

/** Gzip or a rare dialect can make a small file slow. After about twice their startup time, workers take over. */
const MAX_MAIN_THREAD_MS = 200;

/** A small task is quicker than a round trip to a worker. A slow one may take seconds, so it always goes to one. */
export type TaskCost = 'small' | 'usual' | 'slow';

/** The worker threads. They start with the first task that needs one, so a small file never pays for them. */
export class Pool {
  readonly size: number;
  /** True for a command that reads one file, where blocking the main thread delays no other request. */
  hasOneInput = false;
  #piscina: Piscina | undefined;
  #mainThreadMsLeft = 0;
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
    if (cost === 'usual' && this.#mainThreadMsLeft > 0) return this.#runOnMainThread(message);
    return this.#onWorker(() => this.start().run(message));
  }

  /** Calls the default export of another bundle on a worker, and again if that dies. `bundle` is a subpath import. */
  runBundle<Message, Result>(bundle: `#${string}`, message: Message): Promise<Result> {
    const filename = createRequire(import.meta.url).resolve(bundle);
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

  #runOnMainThread<Name extends TaskName>(message: TaskMessage<Name>): ResultOf<Name> {
    const startedAt = performance.now();
    const result = runTask(kernel, message);
    this.#mainThreadMsLeft -= performance.now() - startedAt;
    return result;
  }

  /** Retries run one at a time, so that a task that kills its worker does not use up the attempts of other tasks. */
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

  /** For a command with one input. If that is known to be large, the workers start during detection. */
  expectOneInput(inputBytes: number | undefined): void {
    this.hasOneInput = true;
    if (inputBytes === undefined) return;
    if (inputBytes < MIN_BYTES_FOR_WORKERS) this.#mainThreadMsLeft = MAX_MAIN_THREAD_MS;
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
