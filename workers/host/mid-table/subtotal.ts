// A total between groups of rows needs two signs: a word for it, and a break with the profile.

import { hasTotalWord, isDuration, namesTotal } from '../../../src/plan/total-words.js';
import { isWordy, type KnownTable, type Suspect } from './known-table.js';

/** No company or product is called so. */
const SUBTOTAL = /^(?:sub-? ?tot|zwischensumme|sous-total|小[計计]|소계)/i;
const CURRENCY = /^[A-Z]{3}$/;

export function isSubtotal(suspect: Suspect, table: KnownTable): boolean {
  return countSigns(suspect, table) >= 2;
}

export function mayBeSubtotal(suspect: Suspect, table: KnownTable): boolean {
  return countSigns(suspect, table) === 1;
}

/** What speaks for a total, less what speaks for a row. It is 0 without both the word and a break. */
function countSigns({ cells, width }: Suspect, { columns, fieldCount }: KnownTable): number {
  const labelAt = width === fieldCount ? cells.findIndex(hasTotalWord) : -1;
  const label = cells[labelAt];
  if (label === undefined) return 0;
  const others = cells.map((cell, index) => (index === labelAt ? '' : cell));
  // What happened on a day is a row, whatever it is called.
  const isDated = others.some(
    (cell, index) => columns[index]?.holdsDates && /\d/.test(cell) && !(index > labelAt && isDuration(cell)),
  );
  const hasAmount = columns.some(({ holdsValues }, index) => holdsValues && /\d/.test(others[index] ?? ''));
  const isMisplaced = columns[labelAt]?.holdsValues ?? false;
  const gaps = columns.filter(({ isNeverEmpty }, index) => isNeverEmpty && cells[index] === '').length;
  if (isDated || !hasAmount || (gaps === 0 && !isMisplaced)) return 0;

  const isLabel = namesTotal(label);
  const words = others.filter((cell) => isWordy(cell) && !CURRENCY.test(cell) && !hasTotalWord(cell)).length;
  // Statistics give `Total` as one more age or year, in rows that are otherwise whole.
  const isCategory = gaps === 0 && !columns[labelAt]?.holdsDates && labelAt > 0;
  if (isCategory && !SUBTOTAL.test(label)) return 0;
  const isNamed = isLabel || isMisplaced || SUBTOTAL.test(label);
  const signs = gaps + Number(isMisplaced) + Number(isLabel) + Number(SUBTOTAL.test(label)) - words;
  return isNamed ? signs : Math.min(signs, 1);
}
