import type { Rule } from '../rule/rule.js';
import type { RecordsState } from '../rule/state.js';
import { commonestWidth } from '../sample/width-counts.js';

/** The table is as wide as its header, unless 90% of the records, and at least three, share another width. */
export const fieldCountRule: Rule<RecordsState> = {
  isOpen: ({ fieldCount, widths }) => (fieldCount ?? widths) === undefined,
  detect({ dialect, names, widthCounts }) {
    const changeTo = (fieldCount: number) => ({ dialect: { ...dialect, fieldCount: fieldCount || undefined } });
    const { width, count } = commonestWidth(widthCounts);
    if (names.length === 0) return { change: changeTo(width || Math.min(1, widthCounts.records)) };
    if (width === names.length || count < 3 || 10 * count < 9 * widthCounts.records) {
      return { change: changeTo(names.length) };
    }
    const message = `The header has ${names.length} names, but the records have ${width} fields. Check that names and values line up; pass column to name them, or fieldCount.`;
    return { change: changeTo(width), warning: { code: 'header_mismatch', message } };
  },
};
