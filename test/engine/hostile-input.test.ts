// Input that is costly to prepare is prepared on a worker, or in time slices, and comes out as it would have at once.
// How long it holds the main thread is measured in bench/suites/stalls.ts.

import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { atOnce } from '../../src/base/time-slices.js';
import { KiB, MiB } from '../../src/base/units.js';
import { detect } from '../../src/detect/detect.js';
import { inferTypes } from '../../src/detect/types/infer.js';
import { Engine } from '../../src/engine/engine.js';
import { openFormat } from '../../src/engine/open-format.js';
import { stringifyInSlices } from '../../src/engine/output/json-text.js';
import { deserializeInSteps, serializeInSteps } from '../../src/engine/preparation/serialization.js';
import { readOptions } from '../../src/plan/options/options.js';
import { heapBytesInUse } from '../../workers/memory/heap.js';
import { checked, engineParse, engineWith, outcomeOf, sourceOf } from '../support/engine.js';

afterEach(() => vi.restoreAllMocks());

const SETTINGS = { workers: 2 };
const engine = engineWith(SETTINGS);
const spyOnPreparations = () => vi.spyOn(engine.pool, 'runBundle');
const listOf = (length, item) => Array.from({ length }, (_, index) => item(index));

/** Makes every look at the clock end the time slice, so that work pauses wherever it can. */
function pauseEverywhere() {
  let clock = performance.now();
  vi.spyOn(performance, 'now').mockImplementation(() => {
    clock += 20;
    return clock;
  });
}

test('finds a table below megabytes of spaces, on a worker', async () => {
  const prepare = spyOnPreparations();
  const file = gzipSync(`${`${' '.repeat(MiB)}\n`.repeat(3)}a,b\n1,2\n`);
  const { lines } = await engineParse(file, {}, SETTINGS);
  expect(lines[1]).toEqual({ start: 3 * MiB + 7, end: 3 * MiB + 11, line: 5, data: { a: '1', b: '2' } });
  expect(prepare).toHaveBeenCalledTimes(3);
  expect(heapBytesInUse()).toBe(0);
});

test.each([
  ['titles', Buffer.from(`Sales\n\nday;sum\n${'24.12.2024;1,5\n'.repeat(6000)}`)],
  ['a legacy encoding', Buffer.from(`name,city\n${'Jürgen,Köln\n'.repeat(8000)}`, 'latin1')],
  ['more text than its first arena holds', Buffer.from(`\ufeffa\tb\n${'日本\t1\n'.repeat(100_000)}`, 'utf16le')],
  ['20,000 columns', Buffer.from(`${listOf(20_000, (index) => `c${index}`)}\n${listOf(20_000, String)}\n`)],
])('a worker finds the same layout and types as this thread in a file with %s', async (_, bytes) => {
  const prepare = spyOnPreparations();
  const sample = { bytes, endsFile: true };
  const layout = detect(sample, {}, engine.settings);
  expect(await engine.preparer.detect(sample, {}, engine.settings)).toStrictEqual(layout);
  const data = { bytes: bytes.subarray(layout.dataStart.offset), endsFile: true };
  const inferred = await engine.preparer.inferTypes(data, layout, {}, engine.settings);
  expect(inferred).toStrictEqual(inferTypes(data, layout, {}, engine.settings));
  expect(new Set(prepare.mock.calls.map(([, { name }]) => name))).toEqual(new Set(['detect', 'inferTypes']));
  expect(heapBytesInUse()).toBe(0);
});

test("a worker's refusal keeps its code, message and details", async () => {
  const prepare = spyOnPreparations();
  const schema = JSON.stringify({ fields: [{ name: 'a', constraints: { pattern: '(?=a)' } }] });
  await expect(engine.preparer.readOptions([['schema', schema]])).rejects.toMatchObject({
    name: 'RowmarkError',
    code: 'invalid_option',
    message: expect.stringContaining('RE2 refuses'),
    details: { option: 'schema' },
  });
  expect(prepare).toHaveBeenCalledOnce();
});

test('a huge enum is read and applied on workers, even for one small row', async () => {
  const [prepare, run] = [spyOnPreparations(), vi.spyOn(engine.pool, 'run')];
  const fields = [{ name: 'a', type: 'integer', constraints: { enum: listOf(20_000, Number) } }];
  const given: [string, unknown][] = [['schema', JSON.stringify({ fields })]];
  const options = await engine.preparer.readOptions(given);
  expect(options).toStrictEqual(readOptions(given));
  const { lines } = await outcomeOf(() => engine.open(sourceOf(Buffer.from('a\n19999\n20000\n')), options));
  expect(lines.slice(1, 3)).toMatchObject([{ data: { a: 19_999 } }, { error: { code: 'bad_value' } }]);
  expect(prepare).toHaveBeenCalledOnce();
  expect(run.mock.calls.map(([, , cost]) => cost)).toEqual(['usual']);
});

test("a row stream's long meta is read on a worker, however deep it is", async () => {
  const prepare = spyOnPreparations();
  const deep = `${'['.repeat(50 * KiB)}${']'.repeat(50 * KiB)}`;
  const meta = `{"meta":{"dialect":{"x":${deep}},"columns":[{"name":"b"},{"name":"a"}]}}`;
  const stream = Buffer.from(`${meta}\n{"data":[1,2]}\n{"summary":{}}\n`);
  const { lines } = await outcomeOf(() =>
    openFormat(engine, sourceOf(stream), { inputFormat: 'json', options: checked({ format: 'ndjson' }) }),
  );
  expect(lines).toEqual([{ b: 1, a: 2 }]);
  expect(prepare).toHaveBeenCalledOnce();
});

test('the offsets after a record of a million lines in UTF-16 are exact', async () => {
  const file = Buffer.from(`\ufeffa,b\n1,"${'\n'.repeat(MiB)}"\n2,x\n3,y\n`, 'utf16le');
  const { lines } = await engineParse(file, { header: true, delimiter: ',' }, SETTINGS);
  expect(lines[2]).toMatchObject({ start: file.length - 16, end: file.length - 8, line: MiB + 3 });
});

test('a command detects and infers without starting workers', async () => {
  const own = new Engine(SETTINGS);
  onTestFinished(() => own.close());
  const file = Buffer.from(`a,b\n${'1,2\n'.repeat(50 * KiB)}`);
  own.pool.expectOneInput(file.length);
  const parse = await own.open(sourceOf(file), checked({ types: 'infer' }));
  await parse.close();
  expect(parse.plan.columns.map(({ type }) => type)).toEqual(['integer', 'integer']);
  expect(own.pool.threads).toHaveLength(0);
});

const WIDE = `${listOf(3000, (index) => `c${index}`)}\n${listOf(3000, String)}\n`;
const JSON_ROWS = `{"a":1}\n${'{"a":2}\nx\n'.repeat(200)}{"a":"${'y'.repeat(300 * KiB)}"}`;

test.each([
  ['a wide table', () => engine.open(sourceOf(Buffer.from(WIDE)), checked({ types: 'infer' }))],
  ['a footer', () => engine.open(sourceOf(Buffer.from(`a,b\n${'1,2\n\n'.repeat(300)}`)), checked({ skipFooter: 200 }))],
  [
    'JSON',
    () =>
      openFormat(engine, sourceOf(Buffer.from(JSON_ROWS)), {
        inputFormat: 'json',
        options: checked({ format: 'ndjson', onError: 'skip' }),
      }),
  ],
])('%s comes out the same however often the work pauses', async (_, open) => {
  const expected = await outcomeOf(open);
  expect(expected.failure).toBeUndefined();
  expect(expected.lines.length).toBeGreaterThan(2);
  pauseEverywhere();
  expect(await outcomeOf(open)).toEqual(expected);
  expect(heapBytesInUse()).toBe(0);
});

test('a source that never waits still lets the event loop turn', async () => {
  // Ends the slice that the last test began by its own clock.
  await new Promise(setImmediate);
  pauseEverywhere();
  let hasTurned = false;
  setImmediate(() => {
    hasTurned = true;
  });
  const parse = await openFormat(engine, sourceOf(Buffer.from('{}\n'.repeat(100))), {
    inputFormat: 'json',
    options: {},
  });
  await parse.close();
  expect(hasTurned).toBe(true);
});

test('large data is the same after it is sent or written in parts', async () => {
  const large = fc
    .tuple(fc.jsonValue({ maxDepth: 2 }), fc.integer({ min: 0, max: 9000 }))
    .map(([item, count]) => ({ absent: undefined, nested: [{ ['__proto__']: Array(count).fill(item) }, item] }));
  const check = async (value) => {
    const json = JSON.stringify(value);
    expect(JSON.stringify(atOnce(deserializeInSteps(atOnce(serializeInSteps(value))))) === json).toBe(true);
    expect(String(await stringifyInSlices('<', value, '>')) === `<${json}>`).toBe(true);
  };
  await fc.assert(fc.asyncProperty(large, check), { seed: 11, numRuns: 10 });
  await check([`a${'😗'.repeat(600 * KiB)}`, '"']);
});
