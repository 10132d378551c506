import { kernel } from '../../../workers/memory/heap.js';
import type { Address } from '../../../workers/memory/kernel-instance.js';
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

const SPACE = 0x20;

/** Where the text goes on after `prefix` and any spaces, or its start if it has no such prefix. */
export function afterPrefix({ start, end }: HeapText, prefix: string | undefined): Address {
  if (!prefix) return start;
  let at = Math.min(end, start + Buffer.byteLength(prefix));
  if (kernel.bytes.toString('utf8', start, at) !== prefix) return start;
  while (at < end && kernel.bytes[at] === SPACE) at++;
  return at;
}
