import { allocate, free, heapBytesInUse, type Range } from '../../workers/heap.js';
import { RowmarkError } from '../schema/failure.js';
import type { EngineSettings } from '../schema/settings.js';
import { GiB, KiB, MiB } from '../schema/units.js';
import { cancelled } from './source.js';

/** Heap memory that stays as long as one of its holders does. */
export interface Block extends Range {
  hold(): void;
  release(): void;
}

/** Half the heap, for parses that are busy with huge records. */
const LARGE_BLOCKS_BYTES = GiB;

/** A parse at the record limit holds the record twice while it looks ahead, and room for its worst-case output. */
const LARGE_BYTES_PER_RECORD_BYTE = 12;

/** While the heap holds less than this, a block of a few times the ordinary size needs no turn. */
const ROOMY_HEAP_BYTES = 256 * MiB;

/** About as small as a chunk can be before its hop to a worker costs more than its parse. */
const PRESSED_CHUNK_BYTES = 256 * KiB;

/** Turns can be held by uploads that trickle in. Whoever waits is told so well before its connection counts as idle. */
const TURN_PATIENCE_MS = 30_000;

function withinPatience(turn: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const message = 'Other parses of very large records hold the memory that this one needs. Try again shortly.';
    const timer = setTimeout(() => reject(new RowmarkError('busy', message)), TURN_PATIENCE_MS);
    void turn.then(resolve).finally(() => clearTimeout(timer));
  });
}

/** How the parses of one engine share the heap. */
export class MemoryBudget {
  /** A block up to this size never needs a turn. */
  readonly ordinaryBytes: number;
  readonly #chunkBytes: number;
  readonly #comfortableBytes: number;
  readonly #maxChunksAhead: number;
  #freeTurns: number;
  readonly #waiting = new Set<() => void>();

  constructor({ workers, chunkBytes, maxRecordBytes }: EngineSettings) {
    this.ordinaryBytes = Math.max(4 * MiB, 8 * chunkBytes);
    this.#chunkBytes = chunkBytes;
    this.#maxChunksAhead = 2 * workers;
    this.#comfortableBytes = 2 * (this.#maxChunksAhead + 2) * this.ordinaryBytes;
    this.#freeTurns = Math.max(1, Math.floor(LARGE_BLOCKS_BYTES / (LARGE_BYTES_PER_RECORD_BYTE * maxRecordBytes)));
  }

  /** Whether a parse may start another chunk. Under pressure each still gets one at a time, so all go on. */
  readonly hasRoomAhead = (chunksAhead: number): boolean =>
    chunksAhead < this.#maxChunksAhead && heapBytesInUse() < this.#comfortableBytes;

  /** The size of the next block of input. Under pressure it is smaller, so that many parses at once take less memory. */
  get inputBytes(): number {
    const isPressed = heapBytesInUse() >= this.#comfortableBytes / 2;
    return isPressed ? Math.min(this.#chunkBytes, PRESSED_CHUNK_BYTES) : this.#chunkBytes;
  }

  /** A slow upload can hold its turn for long, and a record of a megabyte should not wait for that. */
  needsTurn(bytes: number): boolean {
    const isRoomy = heapBytesInUse() + bytes < ROOMY_HEAP_BYTES;
    return bytes > (isRoomy ? 4 : 1) * this.ordinaryBytes;
  }

  /** Calls `begin` when it is the caller's turn to hold large blocks. */
  askForTurn(begin: () => void): void {
    if (this.#freeTurns === 0) {
      this.#waiting.add(begin);
      return;
    }
    this.#freeTurns--;
    begin();
  }

  /** Ends a turn, or the wait for one. */
  endTurn(begin: () => void): void {
    if (this.#waiting.delete(begin)) return;
    this.#freeTurns++;
    const [next] = this.#waiting;
    if (!next) return;
    this.#waiting.delete(next);
    this.askForTurn(next);
  }
}

/**
 * The heap memory of one parse. However the parse ends, `close` frees it all, but only once no worker and no read can
 * still write to it.
 */
export class Lease {
  readonly budget: MemoryBudget;
  readonly #blocks = new Set<Range>();
  readonly #uses = new Set<Promise<unknown>>();
  #closed = false;
  /** One turn covers all of a parse's large blocks, so no parse waits while it holds one. */
  #turn: { begun: Promise<void>; begin: () => void; blocks: number } | undefined;

  constructor(budget: MemoryBudget) {
    this.budget = budget;
  }

  /** `weighedBytes` decides whether it needs a turn, where even ordinary records take more than an ordinary block. */
  async allocate(bytes: number, weighedBytes = bytes): Promise<Block> {
    const isLarge = this.budget.needsTurn(weighedBytes);
    if (isLarge && !this.#closed) await this.#joinTurn();
    this.throwIfCancelled();

    const range = this.adopt(allocate(bytes));
    let holders = 1;
    return {
      start: range.start,
      end: range.end,
      hold: () => holders++,
      release: () => {
        if (--holders > 0 || !this.#blocks.delete(range)) return;
        free(range);
        if (isLarge && this.#turn && --this.#turn.blocks === 0) this.#endTurn();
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
    this.#turn?.begin();
  }

  async close(): Promise<void> {
    this.cancel();
    await Promise.allSettled(this.#uses);
    for (const block of this.#blocks) free(block);
    this.#blocks.clear();
    this.#endTurn();
  }

  #joinTurn(): Promise<void> {
    if (!this.#turn) {
      let begin = (): void => {};
      const begun = new Promise<void>((resolve) => {
        begin = resolve;
      });
      this.#turn = { begun: withinPatience(begun), begin, blocks: 0 };
      this.budget.askForTurn(begin);
    }
    this.#turn.blocks++;
    return this.#turn.begun;
  }

  #endTurn(): void {
    if (this.#turn) this.budget.endTurn(this.#turn.begin);
    this.#turn = undefined;
  }
}
