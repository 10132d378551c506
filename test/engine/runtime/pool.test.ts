// When a parse gets worker threads.

import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { GiB, KiB } from '../../../src/base/units.js';
import { Engine } from '../../../src/engine/engine.js';
import { checked, outcomeOf, sourceOf } from '../../support/engine.js';
import { expectNumberedRows, numberedFile } from '../../support/numbered-file.js';

afterEach(() => vi.restoreAllMocks());

const ROWS = 1000;
const FILE = numberedFile(ROWS);
const PATTERNED = JSON.stringify({ fields: [{ name: 'id', constraints: { pattern: '[0-9]+' } }, { name: 'note' }] });

test.each([
  ['a small file that is quick gets none', FILE.length, 0, {}, 0],
  ['a small file that proves slow gets them', FILE.length, 100, {}, 2],
  ['a small file under a pattern gets them', FILE.length, 0, { schema: PATTERNED }, 2],
  ['a large file gets them', GiB, 0, {}, 2],
])('%s', async (_, statedBytes, millisecondsPerTask, stated, threads) => {
  let clock = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => {
    clock += millisecondsPerTask;
    return clock;
  });
  const engine = new Engine({ workers: 2, chunkBytes: 64 * KiB });
  onTestFinished(() => engine.close());
  const options = checked({ header: true, ...stated });
  engine.pool.expectOneInput(statedBytes);
  const { lines } = await outcomeOf(() => engine.open(sourceOf(FILE), options));
  expectNumberedRows(lines.slice(1, -1), ROWS);
  expect(engine.pool.threads).toHaveLength(threads);
});

test('a large file gets them before its first task', () => {
  const engine = new Engine({ workers: 2 });
  onTestFinished(() => engine.close());
  engine.pool.expectOneInput(GiB);
  expect(engine.pool.threads).toHaveLength(2);
});

test('even one row under a pattern is left to them', async () => {
  const engine = new Engine({ workers: 2 });
  onTestFinished(() => engine.close());
  const [file, options] = [numberedFile(1), checked({ header: true, schema: PATTERNED })];
  expect(engine.parseSmall(file, options)).toBeUndefined();
  const { lines } = await outcomeOf(() => engine.open(sourceOf(file), options));
  expectNumberedRows(lines.slice(1, -1), 1);
  expect(engine.pool.threads).toHaveLength(2);
});
