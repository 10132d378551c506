import { RecordStatus } from '../../../workers/kernel/codes.js';
import { kernel } from '../../../workers/memory/heap.js';
import { type HeapText, RecordCursor } from '../../../workers/record-cursor.js';
import type { Dialect, Grammar } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';

/** Records counted by their number of fields, without blank records and comments. */
export interface WidthCounts {
  records: number;
  badQuotes: number;
  /** The blank records and comments before the first of `records`. */
  leading: number;
  /** How many records have each width. */
  widths: Map<number, number>;
  /** How many of those, for each width, are bad for their invalid bytes. */
  invalid: Map<number, number>;
  /** Whether it ended at a record over the limit. */
  metTooLarge: boolean;
}

export function countWidths(
  text: HeapText,
  grammar: Grammar & Partial<Pick<Dialect, 'invalidBytes'>>,
  limits: Limits,
  maxRecords = Infinity,
): WidthCounts {
  return RecordCursor.over(text, grammar, limits, (cursor) => {
    const widthCounts: WidthCounts = {
      records: 0,
      badQuotes: 0,
      leading: 0,
      widths: new Map(),
      invalid: new Map(),
      metTooLarge: false,
    };
    const mayBeInvalid =
      grammar.invalidBytes === 'error' && maxRecords > 1 && !kernel.exports.isUtf8(text.start, text.end);
    const countsRuns = !mayBeInvalid && maxRecords === Infinity;
    let lastWidth = 0;
    while (widthCounts.records < maxRecords && cursor.next()) {
      if (!cursor.hasContent) {
        if (widthCounts.records === 0) widthCounts.leading++;
        continue;
      }
      if (cursor.status === RecordStatus.BadQuote) {
        widthCounts.records++;
        widthCounts.badQuotes++;
        continue;
      }
      if (mayBeInvalid && !cursor.isValidUtf8) add(widthCounts.invalid, cursor.fieldCount, 1);
      // Skipping a run reads the record after it twice, so only try after two records of equal width.
      const count = 1 + (countsRuns && cursor.fieldCount === lastWidth ? cursor.skipSameWidth() : 0);
      lastWidth = cursor.fieldCount;
      widthCounts.records += count;
      add(widthCounts.widths, lastWidth, count);
    }
    widthCounts.metTooLarge = cursor.status === RecordStatus.TooLarge;
    return widthCounts;
  });
}

function add(counts: Map<number, number>, width: number, count: number): void {
  counts.set(width, (counts.get(width) ?? 0) + count);
}

/** Of equally common widths, the one that came first. */
export function commonestWidth({ widths }: WidthCounts): { width: number; count: number } {
  let commonest = { width: 0, count: 0 };
  for (const [width, count] of widths) if (count > commonest.count) commonest = { width, count };
  return commonest;
}
