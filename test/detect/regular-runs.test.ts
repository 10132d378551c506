import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withText } from '../../src/detect/sample/sample-text.js';
import type { Grammar } from '../../src/plan/layout.js';
import { RecordStatus } from '../../workers/kernel/codes.js';
import { RecordCursor } from '../../workers/record-cursor.js';
import { engineWith } from '../support/engine.js';

const { constantFrom: oneOf } = fc;

const cell = fc.oneof(
  { weight: 12, arbitrary: oneOf('7', 'oak', '"a,b"', '"two\r\nlines"', '"say ""hi"""', 'long'.repeat(20)) },
  oneOf(
    '',
    '""',
    ' ',
    '#',
    '\ufeff',
    '\ufeff#',
    '\ufeff"a,b"',
    '3/4"',
    '"open',
    '"a" ',
    '\\',
    '\\N',
    '\\.',
    'a,b',
    '\n',
  ),
);
const file = fc.integer({ min: 1, max: 3 }).chain((width) => {
  const cells = fc.array(cell, { minLength: width, maxLength: width });
  const record = fc.tuple(cells, oneOf('\n', '\n', '\r\n', '\r')).map(([values, end]) => values.join(',') + end);
  return fc.tuple(fc.array(record, { maxLength: 30, size: 'max' }), cell).map((parts) => parts.flat().join(''));
});
const grammar: fc.Arbitrary<Grammar> = fc.record({
  delimiter: oneOf(',', ',', ',', ' ', ',"'),
  quote: oneOf('"', '"', 'none'),
  escape: oneOf('double', 'double', 'backslash', 'dump'),
  comment: oneOf(undefined, '#'),
  midTable: oneOf('all', 'none'),
  padded: oneOf(false, false, false, true),
  trim: fc.constant(false),
  trailingDelimiter: oneOf(false, false, false, true),
});

test('skipping a run passes the very records that are read one by one', () => {
  const { settings } = engineWith({ workers: 1 });
  let listed = 0;
  const property = fc.property(file, grammar, fc.boolean(), oneOf(100, 4096), (written, dialect, endsFile, limit) => {
    const limits = { ...settings, maxRecordBytes: limit, maxColumns: 3 };
    withText({ bytes: Buffer.from(written), endsFile }, 'utf-8', (text) =>
      RecordCursor.over(text, dialect, limits, (cursor) => {
        while (cursor.next()) {
          const { end, fieldCount } = cursor;
          const run: { end: number; hasText: boolean }[] = [];
          while (cursor.next() && cursor.status === RecordStatus.Fields && cursor.fieldCount === fieldCount) {
            run.push({ end: cursor.end, hasText: cursor.fieldEnd(0) > cursor.fieldStart(0) });
          }

          Object.assign(cursor, { end, fieldCount });
          expect([cursor.skipSameWidth(), cursor.end]).toEqual([run.length, run.at(-1)?.end ?? end]);

          cursor.end = end;
          const ends = Array.from(cursor.skipRegularRun(), (each) => ({ end: each, hasText: true }));
          expect([ends, cursor.end]).toEqual([run.slice(0, ends.length), ends.at(-1)?.end ?? end]);
          listed += ends.length;
          cursor.end = end;
        }
      }),
    );
  });
  fc.assert(property, { seed: 13, numRuns: 500 });
  expect(listed).toBeGreaterThan(500);
});
