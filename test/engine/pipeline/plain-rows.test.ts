// The fastest path, on the files that take it: long, and mostly of rows with nothing to escape.

import fc from 'fast-check';
import { test } from 'vitest';
import { expectAgreement, STATED } from '../../support/engine.js';
import { holds, outputOptions } from '../../support/generators.js';

const plain = fc.constantFrom('', '', 'a', 'é', '""', '"b,c"', 'x'.repeat(31), 'y'.repeat(32), 'z'.repeat(70));
const odd = fc.constantFrom('3/4" pipe', '5""', 'a"', '"q""q"', '"a\nb"', '\\', '\t', ',', ' ', '"');
const cell = fc.oneof({ arbitrary: plain, weight: 12 }, { arbitrary: odd, weight: 1 });
const row = fc.tuple(cell, cell, cell, fc.constantFrom('\n', '\n', '\r\n', '\r'));
const rows = fc
  .array(row, { minLength: 100, maxLength: 400 })
  .map((all) => all.map(([one, two, three, lineEnd]) => `${one},${two},${three}${lineEnd}`).join(''));

/** Just short of where a number gains a digit, or its last four digits start over. */
const nearRound = (before: number) =>
  fc
    .tuple(fc.constantFrom(1e3, 1e4, 3e4, 1e8, 2 ** 32, 1e12, 1e15), fc.integer({ min: 1, max: before }))
    .map(([round, less]) => Math.max(1, round - less));

const settings = fc.constantFrom({ workers: 1 }, { workers: 2, chunkBytes: 3000 });

test('gives exact values and positions wherever their digits roll over', () =>
  holds(80, { rows, base: nearRound(4000), baseLine: nearRound(100), settings }, async ({ rows, settings, ...at }) => {
    const column = ['a', 'b', 'a name that is longer than two vectors'];
    await expectAgreement(Buffer.from(rows), { ...STATED, fieldCount: 3, column, ...at }, settings);
  }));

test('keeps to the output options and the limit', () =>
  holds(
    60,
    { rows, output: outputOptions, limit: fc.nat(300), settings },
    async ({ rows, output, limit, settings }) => {
      await expectAgreement(Buffer.from(`a,b,c\n${rows}`), { ...STATED, fieldCount: 3, ...output, limit }, settings);
    },
  ));

test('takes no empty field for a quoted one where the delimiter is the double quote', async () => {
  const file = Buffer.from(`a"b"c\n1""3\n4"'5'"6\n7""\n`);
  await expectAgreement(file, { ...STATED, delimiter: '"', quote: "'", fieldCount: 3 }, { workers: 1 });
});

/** Delimiters and quotes that the scan also treats as bytes to escape, or an emitter as its own. */
const marks = fc
  .tuple(fc.constantFrom('"', '\\', '\t', ' ', '\0', '\x1f', "'", ';'), fc.constantFrom('"', "'", ',', '\t', 'none'))
  .filter(([delimiter, quote]) => delimiter !== quote);

test('agrees whichever bytes are the delimiter and the quote', () =>
  holds(60, { rows, marks, settings }, async ({ rows, marks: [delimiter, quote], settings }) => {
    const swapped = { ',': delimiter, '"': quote === 'none' ? '"' : quote };
    const file = Buffer.from(`a,b,c\n${rows}`.replace(/[,"]/g, (mark) => swapped[mark]));
    await expectAgreement(file, { ...STATED, delimiter, quote, fieldCount: 3 }, settings);
  }));
