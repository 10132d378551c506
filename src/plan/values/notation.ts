// For cells that a database will read. Only the part that depends on who wrote the file is rewritten: the order of a
// date, or the separators of a number. All else stays as written, so forms that only the database knows still reach it.

import { type DateNotation, dateRewriter, ordersThatRead } from './notation-dates.js';
import { decimalCharsThatRead, type NumberNotation, numberRewriter } from './notation-numbers.js';
import type { BadValue } from './value.js';

/** In a survey, a cell comes out as a digit with a bit for each reading that fits it, or as null if none matters. */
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
