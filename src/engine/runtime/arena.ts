import { allocate, canAllocate, free, kernel, type Range, shrink } from '../../../workers/memory/heap.js';
import { cancelled } from '../../failures/cancelled.js';
import { countAsBuffered, countAsProgress, type MemoryBudget } from './memory-budget.js';
import type { Permit } from './soft-semaphore.js';

/** A reference-counted block of the heap. */
export interface Block extends Range {
  hold(): void;
  release(): void;
  /** Frees all but `[start, end)`, which may move. Returns where those bytes are afterwards. */
  keepOnly(start: number, end: number): Range;
  /** Counts the block, at its present size, as a writer's buffer, which does not hold back reading ahead. */
  markBuffered(): void;
}

/**
 * The heap memory of one parse. However the parse ends, `close` frees it all, but only once no worker and no read can
 * still write to it.
 */
export class Arena {
  readonly budget: MemoryBudget;
  readonly #blocks = new Set<Range>();
  readonly #pendingWork = new Set<Promise<unknown>>();
  #cancelled = false;
  #bufferedBytes = 0;
  /** One permit covers all of a parse's large blocks, so no parse waits for a permit while it holds one. */
  #large: { permit: Permit; blocks: number } | undefined;
  /** Acquired with the first block, and held until the parse is closed. */
  #startPermit: Permit | undefined;

  constructor(budget: MemoryBudget) {
    this.budget = budget;
  }

  async allocate(bytes: number): Promise<Block> {
    const isLarge = this.budget.needsPermit(bytes);
    if (isLarge || this.budget.startPermits) await this.#acquirePermits(isLarge);
    return this.#allocateBlock(bytes, isLarge);
  }

  /**
   * Runs a task in a new block, which the caller must release. `bytesForPermit` decides whether it needs a large-block
   * permit, since `bytes` can exceed the normal block size even for ordinary records.
   */
  async runTask<Result>(
    bytes: number,
    bytesForPermit: number,
    task: (block: Block) => Promise<Result>,
  ): Promise<Result> {
    const isLarge = this.budget.needsPermit(bytesForPermit);
    // Permit first: a task that waits for one must not reserve memory that permit holders need.
    if (isLarge) await this.#acquirePermits(isLarge);
    return this.budget.withTaskMemory(bytes, async () => {
      const block = await this.#allocateBlock(bytes, isLarge);
      return countAsProgress(() => task(block));
    });
  }

  async #acquirePermits(isLarge: boolean): Promise<void> {
    this.throwIfCancelled();
    this.#startPermit ??= this.budget.startPermits?.acquire();
    if (this.#startPermit) await this.#startPermit.granted;
    this.throwIfCancelled();
    if (!isLarge) return;
    this.#large ??= { permit: this.budget.largeBlockPermits.acquire(), blocks: 0 };
    this.#large.blocks++;
    await this.#large.permit.granted;
  }

  async #allocateBlock(bytes: number, isLarge: boolean): Promise<Block> {
    let range = await this.budget.allocate(bytes, () => this.throwIfCancelled());
    if (this.#cancelled) free(range);
    this.throwIfCancelled();
    this.adopt(range);
    let refCount = 1;
    let holdsPermit = isLarge;
    let bufferedBytes = 0;
    const releasePermit = (): void => {
      if (holdsPermit && this.#large && --this.#large.blocks === 0) this.#releaseLargePermit();
      holdsPermit = false;
    };
    return {
      start: range.start,
      end: range.end,
      hold: () => refCount++,
      release: () => {
        if (--refCount > 0 || !this.#blocks.delete(range)) return;
        free(range);
        releasePermit();
        this.#countBuffered(-bufferedBytes);
      },
      markBuffered: () => {
        if (!this.#blocks.has(range)) return;
        this.#countBuffered(range.end - range.start - bufferedBytes);
        bufferedBytes = range.end - range.start;
      },
      keepOnly: (start, end) => {
        if (!this.#blocks.delete(range)) return { start, end };
        range = this.adopt(compact(range, start, end));
        if (range.end - range.start <= this.budget.normalBlockBytes / 2) releasePermit();
        return { start: range.end - (end - start), end: range.end };
      },
    };
  }

  /** Takes ownership of a block that was allocated elsewhere, so that `close` frees it. */
  adopt<Owned extends Range>(block: Owned): Owned {
    this.#blocks.add(block);
    return block;
  }

  /** Runs work that touches the arena's memory later or from another thread. `close` waits for it. */
  async use<Result>(work: () => Promise<Result>): Promise<Result> {
    this.throwIfCancelled();
    const pending = work();
    this.#pendingWork.add(pending);
    try {
      const result = await pending;
      this.throwIfCancelled();
      return result;
    } finally {
      this.#pendingWork.delete(pending);
    }
  }

  /** Call this after every `await`: by then the arena's memory may belong to another parse. */
  throwIfCancelled(): void {
    if (this.#cancelled) throw cancelled();
  }

  /** Refuses all further work at once. What was handed out stays valid until `close`. */
  cancel(): void {
    this.#cancelled = true;
    this.#startPermit?.cancel();
    this.#large?.permit.cancel();
  }

  async close(): Promise<void> {
    this.cancel();
    await Promise.allSettled(this.#pendingWork);
    for (const block of this.#blocks) free(block);
    this.#blocks.clear();
    this.#countBuffered(-this.#bufferedBytes);
    this.#releaseLargePermit();
    this.#startPermit?.release();
  }

  #countBuffered(bytes: number): void {
    this.#bufferedBytes += bytes;
    countAsBuffered(bytes);
  }

  #releaseLargePermit(): void {
    this.#large?.permit.release();
    this.#large = undefined;
  }
}

/**
 * Frees as much of `block` as it can, and returns a block that ends with the bytes of `[start, end)`. A small remainder
 * moves to a block of its own. Left in place, it would fragment the heap: each paused parse would leave a hole that is
 * just too small for the next task.
 */
function compact(block: Range, start: number, end: number): Range {
  const kept = kernel.bytes.subarray(start, end);
  if (kept.length <= (block.end - block.start) / 4 && canAllocate(kept.length)) {
    const moved = allocate(kept.length);
    kernel.write(kept, moved.start);
    free(block);
    return moved;
  }
  const keptEnd = kept.length <= start - block.start ? kernel.write(kept, block.start) : end;
  shrink(block, keptEnd - block.start);
  return block;
}
