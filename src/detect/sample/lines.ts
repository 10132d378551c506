import { type HeapText, RecordCursor, textFrom } from '../../../workers/record-cursor.js';
import type { Grammar } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';

/** Reads physical lines: each is one field. */
export const PLAIN_LINES: Grammar = {
  delimiter: '',
  quote: 'none',
  escape: 'double',
  padded: false,
  trailingDelimiter: false,
  trim: false,
};

/** Limits the records above the table, because the layout lists each of them and a job stores the layout. */
export const MAX_LEADING_RECORDS = 100_000;

export function afterLines(text: HeapText, count: number, limits: Limits): HeapText {
  if (count === 0) return text;
  return RecordCursor.over(text, PLAIN_LINES, limits, (cursor) => {
    for (let line = 0; line < count && cursor.next(); line++);
    return textFrom(text, cursor.end);
  });
}
