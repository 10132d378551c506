const END = Symbol('end');

/**
 * Starts `work` on items ahead of the consumer, as far as `hasRoom` allows, and yields the results in the items'
 * order. A failure takes its place in that order too. Nothing more is started once the consumer stops.
 */
export async function* runAhead<Item, Result>(
  items: AsyncIterator<Item>,
  work: (item: Item) => Promise<Result>,
  hasRoom: (started: number) => boolean,
): AsyncGenerator<Result, void> {
  const started: Promise<Result | typeof END>[] = [];
  let mayPull = true;
  let stopped = false;

  const pull = (): void => {
    if (!mayPull || stopped || (started.length > 0 && !hasRoom(started.length))) return;
    mayPull = false;
    const result = items.next().then(async (item) => {
      if (item.done || stopped) return END;
      const running = work(item.value);
      mayPull = true;
      pull();
      return running;
    });
    // Avoids an unhandled rejection. It is awaited in order below, unless the consumer stops first.
    result.catch(() => {});
    started.push(result);
  };

  try {
    pull();
    for (let first = started[0]; first; first = started[0]) {
      const result = await first;
      if (result === END) return;
      started.shift();
      pull();
      yield result;
    }
  } finally {
    stopped = true;
  }
}
