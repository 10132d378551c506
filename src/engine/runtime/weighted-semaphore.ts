/** A FIFO semaphore in which each task takes `weight` units of the capacity. A task over the capacity runs alone. */
export class WeightedSemaphore {
  readonly #capacity: () => number;
  readonly #waiting = new Set<{ weight: number; begin(): void }>();
  #taken = 0;

  constructor(capacity: () => number) {
    this.#capacity = capacity;
  }

  async run<Result>(weight: number, work: () => Promise<Result>): Promise<Result> {
    if (this.#waiting.size === 0 && this.#fits(weight)) this.#taken += weight;
    else await new Promise<void>((begin) => this.#waiting.add({ weight, begin }));
    try {
      return await work();
    } finally {
      this.#taken -= weight;
      this.#beginWaiting();
    }
  }

  #fits(weight: number): boolean {
    return this.#taken === 0 || this.#taken + weight <= this.#capacity();
  }

  #beginWaiting(): void {
    for (const next of this.#waiting) {
      if (!this.#fits(next.weight)) return;
      this.#waiting.delete(next);
      this.#taken += next.weight;
      next.begin();
    }
  }
}
