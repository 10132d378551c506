// How parses share the heap. A running task takes room for its worst case, and a semaphore bounds the sum of that: tasks
// always end, so the wait is safe. A paused parse may never go on, so under pressure it is left with little to hold.

import { setTimeout as delay } from 'node:timers/promises';
import { allocate, canAllocate, heapBytesInUse, heapCapacity, type Range } from '../../../workers/memory/heap.js';
import { GiB, KiB, MiB } from '../../base/units.js';
import { RowmarkError } from '../../failures/failure.js';
import type { EngineSettings } from '../../plan/settings.js';
import { TurnQueue } from './soft-semaphore.js';
import { WeightedSemaphore } from './weighted-semaphore.js';

/** What a parse does when others hold the memory: a service refuses it, and a library waits. */
export type WhenFull = 'refuse' | 'wait';

/** Half the heap, for parses that are busy with huge records. */
const LARGE_BLOCKS_BYTES = GiB;

/** A parse at the record limit holds the record twice while it looks ahead, and room for its worst-case output. */
const LARGE_BYTES_PER_RECORD_BYTE = 12;

/** About as small as a chunk can be before its hop to a worker costs more than its parse. */
const PRESSED_CHUNK_BYTES = 256 * KiB;

/** Slower, but thousands of paused parses fit. It is still no small task, which would run on the main thread. */
const CROWDED_CHUNK_BYTES = 32 * KiB;

/** Whoever waits is told so well before its connection counts as idle. */
const PATIENCE_MS = 30_000;

/** How often a library call checks whether the block that it needs has been freed. */
const RETRY_MS = 50;

/** Shares of the heap in use, from which on each measure applies. */
const Fill = {
  /** Finished tasks give back the room that they did not use, and no block over the ordinary size goes without a turn. */
  Busy: 1 / 8,
  /** Chunks and their output are as small as they get. */
  Crowded: 1 / 4,
  /** Only as many parses hold huge records as there are turns. */
  NoExtraTurns: 3 / 8,
  /** No more of a library's parses start. */
  Full: 5 / 8,
};

function isFilledTo(share: number, moreBytes = 0): boolean {
  return heapBytesInUse() + moreBytes >= share * heapCapacity();
}

// All engines of a process share the heap, and so these. Ordinary tasks do not queue behind huge ones.
const ordinaryTasks = new WeightedSemaphore(() => heapCapacity() / 8);
const largeTasks = new WeightedSemaphore(() => heapCapacity() / 4);
let lastProgressAt = 0;
let runningTasks = 0;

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

/** A library waits for as long as any parse moves. When none does, the program itself holds the memory. */
function deadlockFailure(askedAt: number): RowmarkError | undefined {
  if (runningTasks > 0 || performance.now() - Math.max(askedAt, lastProgressAt) < PATIENCE_MS) return undefined;
  return new RowmarkError(
    'busy',
    `Open parses hold all the memory, and none was read for ${PATIENCE_MS / 1000} seconds. Read each to its end, or close it with break or return().`,
  );
}

function timeoutFailure(askedAt: number): RowmarkError | undefined {
  if (performance.now() - askedAt < PATIENCE_MS) return undefined;
  const message = 'Other parses of very large records hold the memory that this one needs. Try again shortly.';
  return new RowmarkError('busy', message);
}

/** A library's parses queue here to start, so that memory is measured before thousands have taken theirs. */
const libraryStarts = new TurnQueue({
  turns: 64,
  tickMs: 20,
  turnsPerTick: 16,
  hasRoom: () => !isFilledTo(Fill.Full),
  refusal: deadlockFailure,
});

export class MemoryBudget {
  /** A block up to this size never needs a turn. */
  readonly ordinaryBytes: number;
  readonly whenFull: WhenFull;
  /** A service has its own limit on parses. */
  readonly starts: TurnQueue | undefined;
  readonly largeBlocks: TurnQueue;
  readonly #chunkBytes: number;
  readonly #comfortableBytes: number;
  readonly #maxChunksAhead: number;

  constructor({ workers, chunkBytes, maxRecordBytes }: EngineSettings, whenFull: WhenFull = 'refuse') {
    this.ordinaryBytes = Math.max(4 * MiB, 8 * chunkBytes);
    this.whenFull = whenFull;
    this.starts = whenFull === 'wait' ? libraryStarts : undefined;
    this.largeBlocks = new TurnQueue({
      turns: Math.max(1, Math.floor(LARGE_BLOCKS_BYTES / (LARGE_BYTES_PER_RECORD_BYTE * maxRecordBytes))),
      tickMs: 100,
      turnsPerTick: 1,
      hasRoom: () => !isFilledTo(Fill.NoExtraTurns),
      refusal: whenFull === 'wait' ? deadlockFailure : timeoutFailure,
    });
    this.#chunkBytes = chunkBytes;
    this.#maxChunksAhead = 2 * workers;
    this.#comfortableBytes = 2 * (this.#maxChunksAhead + 2) * this.ordinaryBytes;
  }

  /** Whether a parse may start another chunk. Under pressure each still gets one at a time, so all go on. */
  readonly hasRoomAhead = (chunksAhead: number): boolean =>
    chunksAhead < this.#maxChunksAhead && heapBytesInUse() < this.#comfortableBytes && !isFilledTo(Fill.Crowded);

  /** The size of the next block of input. Under pressure it is smaller, so that many parses at once take less memory. */
  get inputBytes(): number {
    if (isFilledTo(Fill.Crowded)) return Math.min(this.#chunkBytes, CROWDED_CHUNK_BYTES);
    const isPressed = heapBytesInUse() >= this.#comfortableBytes / 2;
    return isPressed ? Math.min(this.#chunkBytes, PRESSED_CHUNK_BYTES) : this.#chunkBytes;
  }

  /** The most room for a task's output, unless its first record needs more. */
  get outputBytes(): number {
    return isFilledTo(Fill.Crowded) ? 0 : this.ordinaryBytes;
  }

  /** A slow upload can hold its turn for long, and a record of a megabyte should not wait for that. */
  needsTurn(bytes: number): boolean {
    return bytes > this.ordinaryBytes && (bytes > 4 * this.ordinaryBytes || isFilledTo(Fill.Busy, bytes));
  }

  /** Whether a finished task should give back the room that it did not use. */
  wantsRoomBack(blockBytes: number): boolean {
    return blockBytes > 4 * this.ordinaryBytes || isFilledTo(Fill.Busy);
  }

  /** Allocates a block. If none is free, a service fails with `busy`, and a library waits. */
  async allocate(bytes: number, throwIfCancelled?: () => void): Promise<Range> {
    const askedAt = performance.now();
    throwIfCancelled?.();
    while (this.whenFull === 'wait' && !canAllocate(bytes)) {
      const failure = deadlockFailure(askedAt);
      if (failure) throw failure;
      await delay(RETRY_MS);
      throwIfCancelled?.();
    }
    lastProgressAt = performance.now();
    return allocate(bytes);
  }

  /** Runs `task`, which allocates a block of `bytes`, once the tasks that are running leave room for it. */
  withTaskRoom<Result>(bytes: number, task: () => Promise<Result>): Promise<Result> {
    return (bytes > 4 * this.ordinaryBytes ? largeTasks : ordinaryTasks).run(bytes, task);
  }
}
