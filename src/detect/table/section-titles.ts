// A lone field in a table whose rows start with text may be a row that lost its other fields. Between a blank record and
// a repeat of the header it is a title. The rules for records within the table see one record at a time, so such titles
// are found in the sample, and pinned with the header's records.

import { type HeapText, lenientValues, RecordCursor } from '../../../workers/record-cursor.js';
import type { Dialect } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';

/** These bound the work, and the size of the dialect. */
const MAX_RECORDS = 5000;
const MAX_TITLES = 50;
const MAX_TITLE_BYTES = 100;

export function sectionTitles(data: HeapText, header: string[], dialect: Dialect, limits: Limits): string[][] {
  const titles = new Set<string>();
  RecordCursor.over(data, dialect, limits, (cursor) => {
    const cells = (): string[] => lenientValues(cursor, dialect, limits).map((cell) => cell.trim());
    // The lone fields since the last blank record, while nothing else has followed it.
    let lone: string[] | undefined;
    for (let count = 0; count < MAX_RECORDS && cursor.next(); count++) {
      if (!cursor.hasContent) lone ??= [];
      else if (cursor.fieldCount === 1 && cursor.end - cursor.start <= MAX_TITLE_BYTES) lone?.push(...cells());
      else {
        const isHeader = lone?.length && cells().every((cell, place) => cell === header[place]?.trim());
        if (isHeader) for (const title of lone ?? []) titles.add(title);
        lone = undefined;
      }
    }
  });
  return [...titles].slice(0, MAX_TITLES).map((title) => [title]);
}
