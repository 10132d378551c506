// Long work on the main thread runs in time slices, so that other requests are served between them. An `await` alone is
// not enough: a settled promise continues as a microtask, before any I/O.

import { setImmediate } from 'node:timers';

/** A tenth of the longest stall that is allowed, which leaves room for one long step and a garbage collection. */
const SLICE_MS = 10;

/** Items between two checks of the clock: a few milliseconds of work. */
const STEP_ITEMS = 1024;

/** The time of the first check in this event loop iteration. All requests share the slice. */
let sliceStart: number | undefined;

export function isSliceOver(): boolean {
  if (sliceStart !== undefined) return performance.now() - sliceStart > SLICE_MS;
  sliceStart = performance.now();
  setImmediate(() => {
    sliceStart = undefined;
  });
  return false;
}

/** Checks the clock on every 64th item, for loops whose items are cheaper than the check. */
export function isSliceOverAt(index: number): boolean {
  return index % 64 === 63 && isSliceOver();
}

/** Lets the event loop poll for I/O, if the current time slice is used up. */
export async function yieldToEventLoop(): Promise<void> {
  if (!isSliceOver()) return;
  // The first `setImmediate` may fire before the loop has polled again.
  await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
  isSliceOver();
}

/** Work that yields wherever it may be paused. */
export type Steps<Result> = Generator<undefined, Result, undefined>;

export async function inSlices<Result>(steps: Steps<Result>): Promise<Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    if (isSliceOver()) await yieldToEventLoop();
  }
}

/** For work that is known to be short, or that is not on the main thread. */
export function atOnce<Result>(steps: Steps<Result>): Result {
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}

export function* mapInSteps<Item, Result>(
  items: readonly Item[],
  map: (item: Item, index: number) => Result,
): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) if (results.push(map(item, results.length)) % STEP_ITEMS === 0) yield;
  return results;
}

export function* eachInSteps<Item>(items: Iterable<Item>, visit: (item: Item, index: number) => void): Steps<void> {
  let index = 0;
  for (const item of items) {
    visit(item, index);
    if (++index % STEP_ITEMS === 0) yield;
  }
}
