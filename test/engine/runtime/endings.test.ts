// However a parse ends, it gives no wrong row and leaves nothing in the heap.

import { PassThrough } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { afterEach, describe, expect, test } from 'vitest';
import { KiB } from '../../../src/base/units.js';
import { StreamSource } from '../../../src/engine/input/stream-source.js';
import { RowmarkError } from '../../../src/failures/failure.js';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { checked, engineWith, outcomeOf, STATED, sourceOf } from '../../support/engine.js';

afterEach(() => expect(heapBytesInUse()).toBe(0));

describe.each(['utf-8', 'utf-16le'])('in %s', (encoding) => {
  const engine = engineWith({ workers: 2, chunkBytes: 8 * KiB });
  const ids = Array.from({ length: 6000 }, (_, index) => String(index));
  const file = Buffer.from(`id,text\n${ids.map((id) => `${id},"${'é\n'.repeat(100)}"\n`).join('')}`, encoding);
  const open = (source = sourceOf(file)) => engine.open(source, checked({ ...STATED, encoding }));
  const idsOf = (lines) => lines.filter(({ data }) => data).map(({ data }) => data.id);

  test('a worker that dies costs no row', async () => {
    let parts = 0;
    const { lines } = await outcomeOf(open, () => {
      if (++parts === 5 || parts === 150) void engine.pool.threads[0].terminate();
    });
    expect(parts).toBeGreaterThan(150);
    expect(idsOf(lines)).toEqual(ids);
    expect(lines.at(-1).summary).toMatchObject({ next: file.length, done: true });
  });

  test('a task that kills every worker fails alone', async () => {
    const stopWorkers = () => {
      for (const thread of engine.pool.threads) void thread.terminate();
      return 0;
    };
    // The getter runs each time that the task is sent to a worker.
    const deadly = Object.defineProperty({}, 'start', { enumerable: true, get: stopWorkers });
    let parts = 0;
    let failure: Promise<unknown> | undefined;
    const { lines } = await outcomeOf(open, () => {
      if (++parts === 5) failure = engine.pool.run('parse', deadly, 'usual').catch((error) => error);
    });
    expect(await failure).toMatchObject({ code: 'worker_failed' });
    expect(idsOf(lines)).toEqual(ids);
  });

  test.each([
    ['cancel', 1],
    ['cancel', 4],
    ['close', 1],
    ['close', 4],
  ])('nothing more comes after %s at part %i', async (ending, last) => {
    let parts = 0;
    const { lines, failure } = await outcomeOf(open, async (parse) => {
      if (++parts !== last) return;
      await setTimeout(30); // Lets the workers finish the chunks ahead.
      await parse[ending]();
    });
    expect(failure.code).toBe('cancelled');
    expect(parts).toBe(last);
    expect(idsOf(lines)).toEqual(ids.slice(0, lines.length - 1));
  });

  test('a parse can be closed while workers are busy with it', async () => {
    const parse = await open();
    await parse.pieces().next();
    expect(heapBytesInUse()).toBeGreaterThan(0);
    await parse.close();
  });

  test('a parse can be closed while it waits for input', async () => {
    const stalled = new PassThrough();
    stalled.write(file);
    const { failure } = await outcomeOf(
      () => open(new StreamSource(stalled)),
      (parse) => {
        if (parse.rowCounts.rows === ids.length) void setTimeout(10).then(() => parse.close());
      },
    );
    expect(failure.code).toBe('cancelled');
  });

  test('an input that breaks off gives its whole records and not the partial one', async () => {
    const cut = new PassThrough();
    const source = new StreamSource(cut);
    cut.write(file.subarray(0, -2));
    await setTimeout(10);
    source.fail(new RowmarkError('truncated', 'The upload was cut.'));
    const { lines, failure } = await outcomeOf(() => open(source));
    expect(failure.code).toBe('truncated');
    expect(idsOf(lines)).toEqual(ids.slice(0, -1));
  });
});
