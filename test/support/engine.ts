// Runs the real engine on bytes in memory, and compares it with the reference parser.

import { afterAll, expect } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { render } from '../../src/engine/output/render.js';
import { RowmarkError } from '../../src/failures/failure.js';
import { readOptions } from '../../src/plan/options/options.js';
import { heapBytesInUse } from '../../workers/memory/heap.js';
import { referenceParse } from './reference-parser.js';

/** Plain CSV with nothing left to detection. */
export const STATED = {
  encoding: 'utf-8',
  invalidBytes: 'error',
  delimiter: ',',
  quote: '"',
  escape: 'double',
  header: true,
  headerRows: 1,
  fieldCount: 2,
  padded: false,
  trailingDelimiter: false,
  skipLines: 0,
  comment: '',
  trim: false,
  nulls: 'unquoted',
  blankRows: 'skip',
  ragged: 'error',
  onError: 'report',
};

const engines = new Map();
afterAll(() => Promise.all([...engines.values()].map((engine) => engine.close())));

/** One engine for each set of settings, as starting workers takes far longer than a small parse. */
export function engineWith(settings) {
  const key = JSON.stringify(settings);
  if (!engines.has(key)) engines.set(key, new Engine(settings));
  return engines.get(key);
}

/** Gives `file` in reads of the sizes in `cuts`, over and over. */
export function sourceOf(file, cuts = [Infinity]) {
  let at = 0;
  let reads = 0;
  return {
    ended: false,
    async read(into) {
      const count = file.copy(into, 0, at, Math.min(file.length, at + cuts[reads++ % cuts.length]));
      at += count;
      this.ended = count === 0;
      return count;
    },
    async close() {},
  };
}

export const checked = (options) => readOptions(Object.entries(options));

const strictUtf8 = new TextDecoder('utf-8', { fatal: true });

function readLine(text) {
  const line = JSON.parse(text);
  if (line.meta) return { meta: { columns: line.meta.columns, sourceColumns: line.meta.sourceColumns } };
  for (const worded of [line.error, ...(line.summary?.warnings ?? [])]) delete worded?.message;
  return line;
}

/** The outcome of the parse that `open` gives, in the reference parser's form. */
export async function outcomeOf(open, afterEachPart = () => {}) {
  const lines = [];
  let parse: Awaited<ReturnType<Engine['open']>> | undefined;
  try {
    parse = await open();
    for await (const part of render(parse).parts) {
      for (const text of strictUtf8.decode(Buffer.from(part)).split('\n').slice(0, -1)) lines.push(readLine(text));
      await afterEachPart(parse);
    }
    return { lines };
  } catch (error) {
    if (!(error instanceof RowmarkError)) throw error;
    const { start, previous, next } = error.details;
    return { lines, failure: { code: error.code, start, previous, next } };
  } finally {
    await parse?.close();
  }
}

export function engineParse(file, options, settings, cuts) {
  return outcomeOf(() => engineWith(settings).open(sourceOf(file, cuts), checked(options)));
}

const SAMPLE_BYTES = 1024 * 1024;

export async function expectAgreement(file, options, settings, cuts) {
  const expected = referenceParse(file, options, settings);
  // A failure within the sample comes before any output.
  const failsEarly = expected.failure && file.length <= SAMPLE_BYTES;
  expect(await engineParse(file, options, settings, cuts)).toEqual(failsEarly ? { ...expected, lines: [] } : expected);
  expect(heapBytesInUse()).toBe(0);

  if (cuts && !expected.failure) await expectAgreementWhenCut(file, options, settings, cuts, expected);
  return expected;
}

/** `open` gathers a small file whole as its sample, so only `resume` lets the cuts reach the splitter. */
async function expectAgreementWhenCut(file, options, settings, cuts, expected) {
  const { base = 0 } = options;
  const engine = engineWith(settings);
  const opened = await engine.open(sourceOf(file), checked(options));
  await opened.close();
  const start = opened.plan.layout.dataStart;
  const source = sourceOf(file.subarray(start.offset - base), cuts);
  expect(await outcomeOf(() => engine.resume({ source, start, endsFile: true }, opened.plan, base))).toEqual(expected);
  expect(heapBytesInUse()).toBe(0);
}
