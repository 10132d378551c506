// Under `types=human`, whether the mark in a column such as `1,234` is for decimals or for thousands.

import type { FieldRule } from '../../plan/values/field.js';
import type { Guess, LocaleEvidence } from './locale-evidence.js';
import type { SampledColumn } from './sampled-columns.js';

/** Beside these, a comma marks thousands. */
const POINT_CURRENCY = /^[-(]?(?:US)?[$£¥￥₹₩₪]|[円원]$/;

/** Programs write coordinates with a point, whatever the locale of the other columns. */
const COORDINATE = /(?<![a-z])(?:lat|lon|lng|long|latitude?|longitude?|breitengrad|längengrad)(?![a-z])/i;

/** Fewer may be fractions that were typed by hand. */
const MIN_GROUPED_VALUES = 3;

/** A program pads every fraction or none, so it does not write both `12` and `1,250` for one and a quarter. */
export function looksGrouped(column: SampledColumn, [, thousands]: FieldRule[]): boolean {
  const mark = thousands?.groupChar;
  if (!mark) return false;
  let [grouped, hasWhole, hasPadding] = [0, false, false];
  return column.some((text) => {
    const at = text.lastIndexOf(mark);
    if (at === -1) hasWhole ||= /[1-9]/.test(text);
    else grouped++;
    hasPadding ||= at !== -1 && text[at + 3] === '0';
    return hasWhole && hasPadding && grouped >= MIN_GROUPED_VALUES;
  });
}

/** Narrows a column's two rules to one, unless the signs are missing or disagree. */
export function settleNumbers(guess: Guess, name: string, evidence: LocaleEvidence): FieldRule[] {
  const { rules } = guess;
  const [fraction, thousands] = rules;
  const mark = thousands?.groupChar;
  if (!fraction || !thousands || !mark) return rules;
  const decimalChar = provenDecimalChar(evidence) ?? likelyDecimalChar(mark, guess, evidence);
  if (!decimalChar) return rules;
  if (decimalChar === mark) return guess.looksGrouped ? rules : [{ ...fraction, decimalChar }];
  return COORDINATE.test(name) ? rules : [thousands];
}

/** One column may mislead: `1,3` may be a list where commas are the delimiter, and `1.5` a version in a German file. */
function provenDecimalChar({ decimalChar, delimiter, hasDottedDates, units }: LocaleEvidence): string | undefined {
  if (decimalChar === ',') return delimiter !== ',' || hasDottedDates || units.length > 0 ? ',' : undefined;
  return delimiter === ';' && hasDottedDates ? undefined : decimalChar;
}

function likelyDecimalChar(mark: string, guess: Guess, evidence: LocaleEvidence): string | undefined {
  const { delimiter, decimalChar, dateOrder, hasDottedDates, hasPointScript } = evidence;
  // Switzerland has dotted dates and decimal points, but never groups with a comma.
  if (hasDottedDates) return delimiter === ';' && mark === ',' && !decimalChar ? ',' : undefined;
  if (delimiter === ';' || decimalChar) return undefined;
  if (dateOrder === 'mdy' || hasPointScript) return '.';
  const showsPoint =
    mark === ',' ? guess.looksGrouped || POINT_CURRENCY.test(guess.example) : guess.rules[0]?.unit === '%';
  return showsPoint ? '.' : undefined;
}
