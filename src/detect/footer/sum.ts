// Adds up a table that fits the sample, to see whether its last or first row is the sum of the others.

import { type HeapText, RecordCursor } from '../../../workers/record-cursor.js';
import type { Dialect } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';
import { isTotalLabel } from '../../plan/total-words.js';
import { profileBreaks, valueKindOf } from '../sample/profile-breaks.js';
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

/** How the last record of a text compares with the sum of the others. */
export interface Addition {
  /** How many records were added. */
  rows: number;
  /** It is their sum in some column. */
  isSum: boolean;
  /** In half of its amounts or more, and not only as the repeat of a single value. */
  isSumOfSeveral: boolean;
  /** In every column, and with too many terms and digits for chance. */
  isTelling: boolean;
  /** The first record is the sum of those below it, in some column. */
  opensWithSum: boolean;
}

/** Whether the first record is labelled as a total, and fits the profile, so that no other rule will notice it. */
export function opensWithLabel(text: HeapText, dialect: Dialect, table: Table, limits: Limits): boolean {
  return RecordCursor.over(text, dialect, limits, (cursor) => {
    if (!cursor.next() || !cursor.hasContent || cursor.fieldCount !== table.width) return false;
    const cells = cursor.values().map((cell) => cell.trim());
    if (!isTotalLabel(cells[0] ?? '')) return false;
    const { misplaced, emptied } = profileBreaks(
      cells.map((cell) => valueKindOf(cell)),
      table.profile,
    );
    return misplaced + emptied === 0;
  });
}

export function addUp(text: HeapText, dialect: Dialect, table: Table, limits: Limits): Addition {
  const places = table.profile.flatMap(({ kind }, place) => (kind === 'number' ? [place] : []));
  const columns = places.map((place) => ({ place, sum: 0, first: 0, last: 0, terms: 0 }));
  let rows = -1;
  RecordCursor.over(text, dialect, limits, (cursor) => {
    while (cursor.next()) {
      if (!cursor.hasContent || cursor.fieldCount !== table.width) continue;
      rows++;
      const values = cursor.values();
      for (const column of columns) {
        column.sum += column.last;
        if (column.last !== 0) column.terms++;
        column.last = amountOf(values[column.place] ?? '');
        if (rows === 0) column.first = column.last;
      }
    }
  });
  const filled = columns.filter(({ last }) => last !== 0);
  const matching = filled.filter(({ sum, last }) => Math.abs(sum - last) < 0.005);
  const isTelling = ({ terms, last }: (typeof columns)[number]): boolean =>
    terms >= MIN_ROWS && String(last).replace(/^[-0.]+|\.|0+$/g, '').length >= MIN_DIGITS;
  return {
    rows,
    isSum: matching.length > 0,
    isSumOfSeveral: matching.some(({ terms }) => terms > 1) && 2 * matching.length >= filled.length,
    opensWithSum: columns.some(
      ({ first, sum, last, terms }) => terms > 1 && first !== 0 && Math.abs(sum + last - 2 * first) < 0.005,
    ),
    isTelling: matching.length === filled.length && matching.some(isTelling),
  };
}
