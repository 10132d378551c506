// How parses share the heap. A running task reserves memory for its worst case, and a semaphore bounds the total. Tasks
// always end, so that wait cannot deadlock. A paused parse may never resume, so under memory pressure it keeps as
// little as possible.

import { setTimeout as delay } from 'node:timers/promises';
import { allocate, canAllocate, heapBytesInUse, heapCapacity, type Range } from '../../../workers/memory/heap.js';
import { GiB, KiB, MiB } from '../../base/units.js';
import { RowmarkError } from '../../failures/failure.js';
import type { EngineSettings } from '../../plan/settings.js';
import { SoftSemaphore } from './soft-semaphore.js';
import { WeightedSemaphore } from './weighted-semaphore.js';

/** What a parse does when the heap is full: the service fails it with `busy`, and the library waits. */
export type WhenFull = 'refuse' | 'wait';

/** Half the heap, for parses that are busy with huge records. */
const LARGE_BLOCKS_BYTES = GiB;

/** A parse at the record limit holds the record twice while it looks ahead, and room for its worst-case output. */
const LARGE_BYTES_PER_RECORD_BYTE = 12;

/** Below about this size, sending a chunk to a worker costs more than parsing it. */
const REDUCED_CHUNK_BYTES = 256 * KiB;

/** Slower, but thousands of paused parses fit. It is above the size that would be parsed on the main thread. */
const MIN_CHUNK_BYTES = 32 * KiB;

/** Well below a connection's idle timeout, so that a waiting client still gets the error. */
const WAIT_TIMEOUT_MS = 30_000;

/** How often a library call checks whether the block that it needs has been freed. */
const RETRY_MS = 50;

/** The fractions of the heap in use at which each measure starts. */
const HeapUsage = {
  /** Finished tasks free their unused memory, and every block over the normal size needs a permit. */
  Moderate: 1 / 8,
  /** Chunks and their output are as small as they get. */
  High: 1 / 4,
  /** The limit on large-block permits becomes a hard one. */
  NoExtraPermits: 3 / 8,
  /** New library parses wait to start. */
  Full: 5 / 8,
};

function usageReaches(share: number, moreBytes = 0): boolean {
  return heapBytesInUse() + moreBytes >= share * heapCapacity();
}

// All engines of a process share the heap, and so these semaphores. Normal tasks do not queue behind large ones.
const normalTasks = new WeightedSemaphore(() => heapCapacity() / 8);
const largeTasks = new WeightedSemaphore(() => heapCapacity() / 4);
let lastProgressAt = 0;
let runningTasks = 0;
let bufferedBytes = 0;

/** A writer's buffers, such as a Parquet row group, have a limit of their own: `MemoryBudget.bufferBytes`. */
export function countAsBuffered(bytes: number): void {
  bufferedBytes += bytes;
}

function pipelineBytesInUse(): number {
  return heapBytesInUse() - bufferedBytes;
}

/** Runs a task that has its memory. It will end, so no wait counts as a deadlock meanwhile, however slow the machine. */
export async function countAsProgress<Result>(task: () => Promise<Result>): Promise<Result> {
  runningTasks++;
  try {
    return await task();
  } finally {
    runningTasks--;
    lastProgressAt = performance.now();
  }
}

/** A library call waits while any parse makes progress. If none does, the program has left its parses paused. */
function deadlockFailure(waitingSince: number): RowmarkError | undefined {
  if (runningTasks > 0 || performance.now() - Math.max(waitingSince, lastProgressAt) < WAIT_TIMEOUT_MS)
    return undefined;
  return new RowmarkError(
    'busy',
    `Open parses hold all the memory, and none was read for ${WAIT_TIMEOUT_MS / 1000} seconds. Read each to its end, or close it with break or return().`,
  );
}

function timeoutFailure(waitingSince: number): RowmarkError | undefined {
  if (performance.now() - waitingSince < WAIT_TIMEOUT_MS) return undefined;
  const message = 'Other parses of very large records hold the memory that this one needs. Try again shortly.';
  return new RowmarkError('busy', message);
}

/** Library parses queue here to start, so that thousands cannot all allocate before heap usage is checked. */
const libraryStartPermits = new SoftSemaphore({
  permits: 64,
  tickMs: 20,
  extraPermitsPerTick: 16,
  hasRoom: () => !usageReaches(HeapUsage.Full),
  timeoutError: deadlockFailure,
});

export class MemoryBudget {
  /** A block up to this size never needs a permit. */
  readonly normalBlockBytes: number;
  readonly whenFull: WhenFull;
  /** Only for the library. The service has its own limit on concurrent parses. */
  readonly startPermits: SoftSemaphore | undefined;
  readonly largeBlockPermits: SoftSemaphore;
  readonly #chunkBytes: number;
  readonly #readAheadLimitBytes: number;
  readonly #maxChunksAhead: number;

  constructor({ workers, chunkBytes, maxRecordBytes }: EngineSettings, whenFull: WhenFull = 'refuse') {
    this.normalBlockBytes = Math.max(4 * MiB, 8 * chunkBytes);
    this.whenFull = whenFull;
    this.startPermits = whenFull === 'wait' ? libraryStartPermits : undefined;
    this.largeBlockPermits = new SoftSemaphore({
      permits: Math.max(1, Math.floor(LARGE_BLOCKS_BYTES / (LARGE_BYTES_PER_RECORD_BYTE * maxRecordBytes))),
      tickMs: 100,
      extraPermitsPerTick: 1,
      hasRoom: () => !usageReaches(HeapUsage.NoExtraPermits),
      timeoutError: whenFull === 'wait' ? deadlockFailure : timeoutFailure,
    });
    this.#chunkBytes = chunkBytes;
    this.#maxChunksAhead = 2 * workers;
    this.#readAheadLimitBytes = 2 * (this.#maxChunksAhead + 2) * this.normalBlockBytes;
  }

  /** Whether a parse may start another chunk. Under pressure each still gets one at a time, so none starves. */
  readonly canReadAhead = (chunksAhead: number): boolean =>
    chunksAhead < this.#maxChunksAhead &&
    pipelineBytesInUse() < this.#readAheadLimitBytes &&
    !usageReaches(HeapUsage.High);

  /** The size of the next block of input. Under pressure it is smaller, so that many parses at once take less memory. */
  get inputBytes(): number {
    if (usageReaches(HeapUsage.High)) return Math.min(this.#chunkBytes, MIN_CHUNK_BYTES);
    const isUnderPressure = pipelineBytesInUse() >= this.#readAheadLimitBytes / 2;
    return isUnderPressure ? Math.min(this.#chunkBytes, REDUCED_CHUNK_BYTES) : this.#chunkBytes;
  }

  /** The most room for a task's output, unless its first record needs more. */
  get outputBytes(): number {
    return usageReaches(HeapUsage.High) ? 0 : this.normalBlockBytes;
  }

  /** How much output a writer may gather before it must write it. */
  get bufferBytes(): number {
    if (usageReaches(HeapUsage.High)) return REDUCED_CHUNK_BYTES;
    return usageReaches(HeapUsage.Moderate) ? this.normalBlockBytes / 2 : Infinity;
  }

  /** A slow upload can hold its permit for a long time, and a record of a megabyte should not wait for that. */
  needsPermit(bytes: number): boolean {
    return (
      bytes > this.normalBlockBytes && (bytes > 4 * this.normalBlockBytes || usageReaches(HeapUsage.Moderate, bytes))
    );
  }

  /** Whether a finished task should free the unused part of its block. */
  shouldCompact(blockBytes: number): boolean {
    return blockBytes > 4 * this.normalBlockBytes || usageReaches(HeapUsage.Moderate);
  }

  /** Allocates a block. If none is free, a service fails with `busy`, and a library waits. */
  async allocate(bytes: number, throwIfCancelled?: () => void): Promise<Range> {
    const waitingSince = performance.now();
    throwIfCancelled?.();
    while (this.whenFull === 'wait' && !canAllocate(bytes)) {
      const failure = deadlockFailure(waitingSince);
      if (failure) throw failure;
      await delay(RETRY_MS);
      throwIfCancelled?.();
    }
    lastProgressAt = performance.now();
    return allocate(bytes);
  }

  /** Runs `task`, which allocates a block of `bytes`, once the tasks that are running leave room for it. */
  withTaskMemory<Result>(bytes: number, task: () => Promise<Result>): Promise<Result> {
    return (bytes > 4 * this.normalBlockBytes ? largeTasks : normalTasks).run(bytes, task);
  }
}
