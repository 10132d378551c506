/** The items of batches, one at a time. An async generator would take three times as long for each. */
export class FlatteningIterator<Item> implements AsyncIterableIterator<Item> {
  readonly #batches: AsyncGenerator<Item[], void>;
  readonly #signal: AbortSignal | undefined;
  #batch: Item[] = [];
  #index = 0;
  #refill: Promise<boolean> | undefined;

  constructor(batches: AsyncGenerator<Item[], void>, signal?: AbortSignal) {
    this.#batches = batches;
    this.#signal = signal;
  }

  next(): Promise<IteratorResult<Item, undefined>> {
    const value = this.#signal?.aborted ? undefined : this.#batch[this.#index++];
    if (value !== undefined) return Promise.resolve({ value, done: false });
    // Concurrent calls of `next` share one refill.
    this.#refill ??= this.#takeBatch();
    return this.#refill.then((hasMore) => (hasMore ? this.next() : { value: undefined, done: true }));
  }

  async return(): Promise<IteratorResult<Item, undefined>> {
    this.#batch = [];
    await this.#batches.return();
    return { value: undefined, done: true };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async #takeBatch(): Promise<boolean> {
    const { value: batch } = await this.#batches.next();
    [this.#batch, this.#index, this.#refill] = [batch || [], 0, undefined];
    if (!batch) this.#signal?.throwIfAborted();
    return Boolean(batch);
  }
}
