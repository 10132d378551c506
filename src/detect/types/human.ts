// `types=human`: the guesses for a column that `infer` leaves as text, and the file's say on those that read two ways.

import type { Separators } from '../../plan/values/decimal.js';
import type { FieldRule } from '../../plan/values/field.js';
import { GUARDED } from '../../plan/values/guarded-text.js';
import { guessAmounts } from './amounts.js';
import { type DateContext, guessHumanTemporals, settleTemporals } from './human-dates.js';
import { guessBooleans } from './human-words.js';
import { type Guess, localeEvidenceOf } from './locale-evidence.js';
import { guessNumbers } from './numbers.js';
import type { SampledColumn } from './sampled-columns.js';
import { settleNumbers } from './settle-numbers.js';

/** In a quoted field the guard's quotes are doubled. */
const GUARD = /^=".*"$/s;

/** The column has no null words. */
export function guessAsHuman(column: SampledColumn, context: DateContext, separators?: Separators): FieldRule[] {
  const booleans = guessBooleans(column);
  if (booleans.length > 0) return booleans;
  const plain = guessNumbers(column, separators);
  if (plain.length === 1 || plain[1]?.groupChar) return plain;
  const temporals = guessHumanTemporals(column, context);
  return temporals.length > 0 ? temporals : guessAmounts(column, separators);
}

/** Some programs guard only the values that need it, so `looksAtAll` goes past the first. */
export function guessGuards(column: SampledColumn, looksAtAll: boolean): FieldRule[] {
  const hasGuard = looksAtAll ? column.someBeginning('=', (text) => GUARD.test(text)) : GUARD.test(column.first);
  return hasGuard ? [{ type: 'string', format: GUARDED }] : [];
}

export function settleByFile(guesses: Guess[], names: string[], delimiter: string): Guess[] {
  const evidence = localeEvidenceOf(guesses, names, delimiter);
  return guesses.map((guess, index) => {
    const { rules } = guess;
    if (rules.length < 2) return guess;
    const isNumeric = rules[0]?.type === 'integer' || rules[0]?.type === 'number';
    return {
      ...guess,
      rules: isNumeric ? settleNumbers(guess, names[index] ?? '', evidence) : settleTemporals(rules, evidence),
    };
  });
}
