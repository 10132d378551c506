import { allocate, canAllocate, free, kernel, type Range, shrink } from '../../../workers/memory/heap.js';
import { cancelled } from '../input/source.js';
import { countAsProgress, type MemoryBudget } from './memory-budget.js';
import type { Turn } from './soft-semaphore.js';

/** Heap memory that stays as long as one of its holders does. */
export interface Block extends Range {
  hold(): void;
  release(): void;
  /** Frees all but `[start, end)`, which may move. Returns where those bytes are afterwards. */
  keepOnly(start: number, end: number): Range;
}

/**
 * The heap memory of one parse. However the parse ends, `close` frees it all, but only once no worker and no read can
 * still write to it.
 */
export class Arena {
  readonly budget: MemoryBudget;
  readonly #blocks = new Set<Range>();
  readonly #uses = new Set<Promise<unknown>>();
  #closed = false;
  /** One turn covers all of a parse's large blocks, so no parse waits while it holds one. */
  #large: { turn: Turn; blocks: number } | undefined;
  /** Asked for with the first block, and kept until the parse is closed. */
  #start: Turn | undefined;

  constructor(budget: MemoryBudget) {
    this.budget = budget;
  }

  async allocate(bytes: number): Promise<Block> {
    const isLarge = this.budget.needsTurn(bytes);
    if (isLarge || this.budget.starts) await this.#waitForTurns(isLarge);
    return this.#take(bytes, isLarge);
  }

  /**
   * Runs a task in a block of its own, which is then the caller's to release. `weighedBytes` decides whether it needs a
   * turn, as even ordinary records can take more than an ordinary block.
   */
  async runTask<Result>(bytes: number, weighedBytes: number, task: (block: Block) => Promise<Result>): Promise<Result> {
    const isLarge = this.budget.needsTurn(weighedBytes);
    // The turn comes first: one that waits for it must not keep room from the tasks of those who have theirs.
    if (isLarge) await this.#waitForTurns(isLarge);
    return this.budget.withTaskRoom(bytes, async () => {
      const block = await this.#take(bytes, isLarge);
      return countAsProgress(() => task(block));
    });
  }

  async #waitForTurns(isLarge: boolean): Promise<void> {
    this.throwIfCancelled();
    this.#start ??= this.budget.starts?.ask();
    if (this.#start) await this.#start.begun;
    this.throwIfCancelled();
    if (!isLarge) return;
    this.#large ??= { turn: this.budget.largeBlocks.ask(), blocks: 0 };
    this.#large.blocks++;
    await this.#large.turn.begun;
  }

  async #take(bytes: number, isLarge: boolean): Promise<Block> {
    let range = await this.budget.allocate(bytes, () => this.throwIfCancelled());
    if (this.#closed) free(range);
    this.throwIfCancelled();
    this.adopt(range);
    let holders = 1;
    let hasTurn = isLarge;
    const leaveTurn = (): void => {
      if (hasTurn && this.#large && --this.#large.blocks === 0) this.#endLargeTurn();
      hasTurn = false;
    };
    return {
      start: range.start,
      end: range.end,
      hold: () => holders++,
      release: () => {
        if (--holders > 0 || !this.#blocks.delete(range)) return;
        free(range);
        leaveTurn();
      },
      keepOnly: (start, end) => {
        if (!this.#blocks.delete(range)) return { start, end };
        range = this.adopt(compact(range, start, end));
        if (range.end - range.start <= this.budget.ordinaryBytes / 2) leaveTurn();
        return { start: range.end - (end - start), end: range.end };
      },
    };
  }

  /** Makes a block that was allocated elsewhere the lease's to free. */
  adopt<Owned extends Range>(block: Owned): Owned {
    this.#blocks.add(block);
    return block;
  }

  /** Runs work that touches the lease's memory from another thread or at a later time. */
  async use<Result>(work: () => Promise<Result>): Promise<Result> {
    this.throwIfCancelled();
    const use = work();
    this.#uses.add(use);
    try {
      const result = await use;
      this.throwIfCancelled();
      return result;
    } finally {
      this.#uses.delete(use);
    }
  }

  /** For work that goes on after a pause: by then the lease's memory may be another parse's. */
  throwIfCancelled(): void {
    if (this.#closed) throw cancelled();
  }

  /** Refuses all further work at once. What was handed out stays valid until `close`. */
  cancel(): void {
    this.#closed = true;
    this.#start?.withdraw();
    this.#large?.turn.withdraw();
  }

  async close(): Promise<void> {
    this.cancel();
    await Promise.allSettled(this.#uses);
    for (const block of this.#blocks) free(block);
    this.#blocks.clear();
    this.#endLargeTurn();
    this.#start?.end();
  }

  #endLargeTurn(): void {
    this.#large?.turn.end();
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
