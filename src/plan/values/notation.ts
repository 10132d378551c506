// Normalizes cells for a load. Only the locale-dependent part is rewritten: the order of a date, or the separators
// of a number. The rest is passed through, so forms that only the database understands still reach it.

import { type DateNotation, dateRewriter, ordersThatRead } from './notation-dates.js';
import { decimalCharsThatRead, type NumberNotation, numberRewriter } from './notation-numbers.js';
import type { BadValue } from './value.js';

/** With `collectsEvidence`, a cell becomes a digit, the bitmask of its valid readings, or null if it is no evidence. */
export type Notation = (DateNotation | NumberNotation) & { collectsEvidence?: boolean };

/** Gives null for a cell with no value. */
export function notationRewriter(notation: Notation): (text: string) => string | null | BadValue {
  if (notation.collectsEvidence) {
    return (text) => {
      const readings =
        notation.of === 'date' ? ordersThatRead(text.trim()) : decimalCharsThatRead(text.trim(), notation);
      return readings === 0 ? null : String(readings);
    };
  }
  const rewrite = notation.of === 'date' ? dateRewriter(notation) : numberRewriter(notation);
  return (text) => (text.trim() === '' ? null : rewrite(text.trim()));
}
