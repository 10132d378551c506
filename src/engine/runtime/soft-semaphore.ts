// A semaphore that cannot deadlock. A turn's holder may be paused for good: by a client that does not read, or by a
// program that is waiting for the very parse that is next in the queue. So while there is memory, the queue moves
// on a timer even if no turn ends.

export interface TurnRules {
  /** So many begin at once. */
  turns: number;
  tickMs: number;
  /** So many more begin with each tick, if `hasRoom`. */
  turnsPerTick: number;
  hasRoom(): boolean;
  /** The failure for one that has waited since `askedAt`, if it should wait no longer. */
  refusal(askedAt: number): Error | undefined;
}

export interface Turn {
  begun: Promise<void>;
  /** Stops waiting, which settles `begun`. A turn that has begun goes on. */
  withdraw(): void;
  end(): void;
}

interface Waiter {
  askedAt: number;
  begin(): void;
  refuse(error: Error): void;
}

export class TurnQueue {
  readonly #rules: TurnRules;
  readonly #waiting = new Set<Waiter>();
  readonly #holders = new Set<Waiter>();
  #timer: NodeJS.Timeout | undefined;

  constructor(rules: TurnRules) {
    this.#rules = rules;
  }

  ask(): Turn {
    const waiter: Waiter = { askedAt: performance.now(), begin() {}, refuse() {} };
    const begun = new Promise<void>((begin, refuse) => Object.assign(waiter, { begin, refuse }));
    this.#waiting.add(waiter);
    this.#advance();
    const withdraw = (): void => {
      if (!this.#waiting.delete(waiter)) return;
      waiter.begin();
      this.#advance();
    };
    const end = (): void => {
      withdraw();
      if (this.#holders.delete(waiter)) this.#advance();
    };
    return { begun, withdraw, end };
  }

  #advance(extraTurns = 0): void {
    let turns = Math.max(this.#rules.turns - this.#holders.size, extraTurns);
    for (const waiter of this.#waiting) {
      if (turns-- === 0) break;
      this.#waiting.delete(waiter);
      this.#holders.add(waiter);
      waiter.begin();
    }
    if (this.#waiting.size > 0) {
      this.#timer ??= setInterval(() => this.#tick(), this.#rules.tickMs);
    } else {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
  }

  #tick(): void {
    const { hasRoom, turnsPerTick, refusal } = this.#rules;
    if (hasRoom()) {
      this.#advance(turnsPerTick);
      return;
    }
    for (const waiter of this.#waiting) {
      const failure = refusal(waiter.askedAt);
      if (!failure) break;
      this.#waiting.delete(waiter);
      waiter.refuse(failure);
    }
    this.#advance();
  }
}
