import { setMaxListeners } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { afterEach, expect, test } from 'vitest';
import { MiB } from '../../src/base/units.js';
import { inspect, parse, write } from '../../src/index.js';
import { allocate, canAllocate, free, heapBytesInUse, type Range } from '../../workers/memory/heap.js';

const ROWS = 100;
const TEXT = `id,note\n${Array.from({ length: ROWS }, (_, id) => `${id},${'x'.repeat(200)}\n`).join('')}`;
const FILE = Buffer.from(TEXT);

/** Each task then has room for 100,000 fields, so a thousand at once would take more than the heap. */
const OPTIONS = { workers: 2, ragged: 'allow', delimiter: ',', header: true, quote: '"' } as const;

const times = <Result>(count: number, call: () => Promise<Result>) => Promise.all(Array.from({ length: count }, call));

async function countRows(records: AsyncIterable<unknown>) {
  let rows = 0;
  for await (const _ of records) rows++;
  return rows;
}

afterEach(() => expect(heapBytesInUse()).toBe(0));

test('a thousand calls at once all get their turn', async () => {
  const [parsed, transcoded, inspected, written] = await Promise.all([
    times(700, () => countRows(parse(FILE, OPTIONS))),
    times(100, () => countRows(parse(Buffer.from(TEXT, 'utf16le'), { ...OPTIONS, encoding: 'utf-16le' }))),
    times(100, async () => (await inspect(FILE, OPTIONS)).preview.length),
    times(100, () => text(write([{ id: 1 }], { workers: 2, ragged: 'allow' }))),
  ]);
  expect(new Set([...parsed, ...transcoded])).toEqual(new Set([ROWS]));
  expect(new Set(inspected)).toEqual(new Set([20]));
  expect(new Set(written)).toEqual(new Set(['id\n1\n']));
});

test('a thousand open iterators can be read in turns, with another parse nested in them', async () => {
  const iterators = Array.from({ length: 1000 }, () => parse(FILE, OPTIONS)[Symbol.asyncIterator]());
  try {
    for (const id of ['0', '1']) {
      const rows = await Promise.all(iterators.map((each) => each.next()));
      expect(new Set(rows.map(({ value }) => value.data.id))).toEqual(new Set([id]));
      expect(await countRows(parse(FILE, OPTIONS))).toBe(ROWS);
      // Paused parses must not fragment the heap, in whatever order their tasks ended.
      expect(canAllocate(768 * MiB)).toBe(true);
    }
  } finally {
    await Promise.all(iterators.map((each) => each.return?.()));
  }
});

test('parses of huge records nest deeper than there are turns', async () => {
  const file = Buffer.from(`id,note\n1,${'x'.repeat(5 * MiB)}\n`);
  // These leave one turn, which every block over 16 MiB needs.
  const options = { ...OPTIONS, chunkBytes: 512 * 1024, maxRecordBytes: 128 * MiB };
  async function nest(depth: number): Promise<number> {
    let length = 0;
    for await (const { data } of parse(file, options)) length += data.note.length + (depth && (await nest(depth - 1)));
    return length;
  }
  expect(await nest(2)).toBe(15 * MiB);
});

test('a call that is waiting for its turn can be aborted', async () => {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const calls = Array.from({ length: 200 }, () => countRows(parse(FILE, { ...OPTIONS, signal: controller.signal })));
  await Promise.race(calls);
  controller.abort('enough');
  expect((await Promise.allSettled(calls)).at(-1)).toEqual({ status: 'rejected', reason: 'enough' });
});

test('detection on a worker waits for memory', async () => {
  const blocks: Range[] = [];
  for (const bytes of [64 * MiB, MiB]) while (canAllocate(bytes)) blocks.push(allocate(bytes));
  const rows = countRows(parse(Buffer.from(TEXT.repeat(5)), OPTIONS));
  try {
    expect(await Promise.race([rows, delay(300, 'waiting')])).toBe('waiting');
  } finally {
    for (const block of blocks) free(block);
  }
  // The four repeats of the header are no rows.
  expect(await rows).toBe(5 * ROWS);
});
