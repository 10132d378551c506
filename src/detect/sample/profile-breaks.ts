// Compares a record's cells with the profile.

import { isTyped, type Profile } from '../../plan/profile.js';
import { CellKind, kindOf } from './cell-kind.js';

/** `none` is an empty cell, or a placeholder such as `N/A` or `--`. */
export type ValueKind = 'none' | 'number' | 'date' | 'text';

const MAX_VALUE_LENGTH = 48;
const CURRENCY = String.raw`(?:[$£¥￥\u20a0-\u20bf]|[A-Z]{1,2}\$|[A-Z]{3}|kr\.?|zł|Kč|Ft|Rs\.?|Rp|[元円원])`;
const AMOUNT = new RegExp(
  String.raw`^[-+−(=\s]*(?:${CURRENCY}[-\s]*)?\d[\d.,'’\s]*(?:${CURRENCY}|%|[CD][Rr]|[KMB])?[-+)]?$`,
);
const NUMERIC_DATE = /^\d{1,4}[-/.年년] ?\d\d?[-/.月월] ?\d{1,4}(?![\d,])|^\d{4}年\d\d?月/;
const NAMED_MONTH_DATE =
  /^(?:\d\d?[-./ ]+[a-z\u00c0-\u052f]{3,10}[-./ ]+|[a-z\u00c0-\u052f]{3,9}[-. ]+\d\d?(?:-|, ))\d{2,4}(?!\d)/i;

/** Coarser than `kindOf`, and it knows more ways to write an amount or a date. `text` is decoded and trimmed. */
export function valueKindOf(text: string, kind = kindOf(text)): ValueKind {
  if (kind === CellKind.Empty) return 'none';
  if (kind === CellKind.Number) return 'number';
  if (kind === CellKind.Temporal) return 'date';
  if (kind !== CellKind.Text || text.length > MAX_VALUE_LENGTH || !/\d/.test(text)) return 'text';
  if (NUMERIC_DATE.test(text) || NAMED_MONTH_DATE.test(text)) return 'date';
  return AMOUNT.test(text) ? 'number' : 'text';
}

export interface ProfileBreaks {
  /** Cells with text, in a column of numbers or dates. */
  misplaced: number;
  /** Cells with no value, in a column where every row has one. Cells that the record lacks are not counted. */
  emptied: number;
}

export function profileBreaks(kinds: readonly ValueKind[], profile: Profile): ProfileBreaks {
  const breaks = { misplaced: 0, emptied: 0 };
  for (const [place, kind] of kinds.entries()) {
    if (kind === 'text' && isTyped(profile[place])) breaks.misplaced++;
    if (kind === 'none' && profile[place]?.isNeverEmpty) breaks.emptied++;
  }
  return breaks;
}
