import { RowmarkError } from '../../failures/failure.js';

/** Limits concurrent parses. Extra ones are refused at once, since queueing would only hold their uploads open. */
export class ParseLimit {
  readonly #maxParses: number;
  #running = 0;

  constructor(maxParses: number) {
    this.#maxParses = maxParses;
  }

  get running(): number {
    return this.#running;
  }

  /** Throws if a parse would be refused at this moment. */
  checkCapacity(): void {
    if (this.#running >= this.#maxParses) {
      throw new RowmarkError(
        'busy',
        `${this.#maxParses} parses are running, which is the limit. Try again shortly, or raise --max-parses.`,
      );
    }
  }

  async run<Result>(parse: () => Promise<Result>): Promise<Result> {
    this.checkCapacity();
    this.#running++;
    try {
      return await parse();
    } finally {
      this.#running--;
    }
  }
}
