// What is set aside at the top of a file is counted, and every window agrees with a whole read.

import { describe, expect, test } from 'vitest';
import { detect } from '../../../src/detect/detect.js';
import { describeDialect } from '../../../src/plan/layout.js';
import { defaultsOf, ENGINE_SETTINGS } from '../../../src/plan/settings.js';
import { checked, engineParse } from '../../support/engine.js';

const layoutOf = (bytes, options = {}) =>
  detect({ bytes, endsFile: true }, checked(options), defaultsOf(ENGINE_SETTINGS));
const UNITS = 'Name,Load,Flow\nUnits,kN,l/s\nA,1,2\nB,3,4\n';

async function read(file, options) {
  const { lines, failure } = await engineParse(file, { shape: 'array', ...options }, { workers: 1, chunkBytes: 64 });
  expect(failure).toBeUndefined();
  return { rows: lines.filter(({ data, error }) => data ?? error), summary: lines.at(-1).summary };
}

describe.each([
  ['units', UNITS, 1],
  ['units below comments', `# Rig 4\n# Run 9\n${UNITS}`, 3],
  ['names and units in a comment', '# Rig 4\n#Name,Load,Flow\n#Units,kN,l/s\nA,1,2\nB,3,4\n', 2],
  ['settings', 'Model,QX7\nPoints,2\nTime,Load\n0.1,2\n0.2,4\n', 2],
  ['row names', '"w","h"\n"oak",1,2\n"elm",3,4\n', 0],
])('with %s', (_, text, skipped) => {
  const file = Buffer.from(text);
  const { head, dataStart, dialect, sourceColumns } = layoutOf(file);
  const boundaries = [...head.offsets.map((offset, index) => ({ offset, line: head.lines[index] })), dataStart];

  test('two windows cut anywhere in the head add up to the whole', async () => {
    const whole = await read(file);
    expect(whole.summary).toMatchObject({ rows: 2, errors: 0, skipped });
    for (const { offset } of boundaries) {
      const [before, after] = [await read(file, { to: offset }), await read(file, { from: offset })];
      expect([...before.rows, ...after.rows]).toEqual(whole.rows);
      expect(before.summary.skipped + after.summary.skipped).toBe(skipped);
    }
  });

  test('base gives the same rows from anywhere below the header', async () => {
    const whole = await read(file);
    for (const { offset, line } of boundaries.slice(head.headerIndexes.at(-1) + 1)) {
      const options = { ...describeDialect(dialect), column: sourceColumns, base: offset, baseLine: line };
      const { rows, summary } = await read(file.subarray(offset), options);
      expect(rows).toEqual(whole.rows);
      expect(summary.skipped).toBe(dataStart.line - line);
    }
  });
});

test('the warning of units says where they are', () => {
  expect(layoutOf(Buffer.from(UNITS)).warnings).toMatchObject([{ code: 'units_skipped', count: 1, start: 15 }]);
});

test('unitRows=0 keeps the units as a row', async () => {
  const { rows } = await read(Buffer.from(UNITS), { unitRows: 0 });
  expect(rows[0].data).toEqual(['Units', 'kN', 'l/s']);
});
