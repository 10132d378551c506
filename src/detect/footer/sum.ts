// Warns of a last row that adds up the rows above it. It needs the whole file, so it never sets a record aside: that
// would tie the rows to the window.

import { type HeapText, RecordCursor } from '../../../workers/record-cursor.js';
import type { Dialect } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';
import type { Table, TailRecord } from './tail-record.js';

/** Without a label, fewer rows or digits than these add up by chance. */
export const MIN_ROWS = 3;
const MIN_DIGITS = 3;

/** A mark before exactly three digits is taken for a thousands mark, unless only a zero is before it. */
function amountOf(text: string): number {
  const digits = text.replace(/[^\d.,]/g, '');
  const decimals = /^0[.,](\d+)$|[.,](\d{1,2}|\d{4,})$/.exec(digits);
  const size = Number(digits.replace(/[.,]/g, '')) / 10 ** (decimals?.[1] ?? decimals?.[2] ?? '').length;
  return /^[^\d]*[-−(]|-$/.test(text) ? -size : size;
}

/** Spares most files the adding: a sum has no date or number for a key, and breaks the profile or tops the row above. */
export function mayBeSum({ cells, kinds, misplaced, emptied }: TailRecord, above: () => TailRecord): boolean {
  if (kinds[0] === 'number' || kinds.includes('date') || !kinds.includes('number')) return false;
  if (misplaced + emptied > 0) return true;
  const size = (cell = ''): number => Math.abs(amountOf(cell));
  return cells.every((cell, place) => kinds[place] !== 'number' || size(cell) >= size(above().cells[place]));
}

/** Whether the last record of `text` is the sum of the others: in one column if it has a label, else in all. */
export function endsInSum(text: HeapText, hasLabel: boolean, dialect: Dialect, table: Table, limits: Limits): boolean {
  const places = table.profile.flatMap(({ kind }, place) => (kind === 'number' ? [place] : []));
  const columns = places.map((place) => ({ place, sum: 0, last: 0, terms: 0 }));
  RecordCursor.over(text, dialect, limits, (cursor) => {
    while (cursor.next()) {
      if (!cursor.hasContent || cursor.fieldCount !== table.width) continue;
      const values = cursor.values();
      for (const column of columns) {
        column.sum += column.last;
        if (column.last !== 0) column.terms++;
        column.last = amountOf(values[column.place] ?? '');
      }
    }
  });
  const filled = columns.filter(({ last }) => last !== 0);
  const matching = filled.filter(({ sum, last }) => Math.abs(sum - last) < 0.005);
  if (hasLabel) return matching.length > 0;
  const isTelling = ({ terms, last }: (typeof columns)[number]): boolean =>
    terms >= MIN_ROWS && String(last).replace(/^[-0.]+|\.|0+$/g, '').length >= MIN_DIGITS;
  return matching.length === filled.length && matching.some(isTelling);
}
