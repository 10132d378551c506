// Numbers as people write them: money, percentages, parentheses and trailing signs.

import { type Amount, CREDIT, DEBIT, splitAmount } from '../../plan/values/amount.js';
import { isCurrency, isCurrencyCode } from '../../plan/values/currencies.js';
import type { Separators } from '../../plan/values/decimal.js';
import type { FieldRule } from '../../plan/values/field.js';
import { guessSeparators } from './numbers.js';
import type { SampledColumn } from './sampled-columns.js';

/** No amount is longer. */
const MAX_LENGTH = 64;

/** Signs that only one currency has, so that `€5` and `5 EUR` may share a column. */
const CODES_OF_SIGNS: Record<string, string> = { '€': 'EUR', '£': 'GBP', '₹': 'INR', 円: '¥', US$: 'USD' };

/** What the values of a column have around their digits. */
class AmountTraits {
  readonly affixes = new Set<string>();
  readonly signs = new Set<string>();
  /** The first value's unit for each currency. */
  readonly units = new Map<string, string>();
  readonly lengths = new Set<number>();
  hasFraction = false;
  hasNegative = false;
  hasTrailingPlus = false;
  /** These two leave out zero, which is often written bare. */
  hasUnsigned = false;
  hasNoUnit = false;
  hasLeadingZero = false;

  /** Returns false if the value is no amount. */
  add(text: string): boolean {
    const amount = text.length <= MAX_LENGTH && splitAmount(text);
    if (!amount) return /^nan$/i.test(text);
    const { digits, sign, isNegative, isSignLast, affixes } = amount;
    const unit = unitOf(amount);
    if (unit === undefined || !/^[\d.,'’\s]+(?:e[-+]\d+)?$/i.test(digits)) return false;
    const currency = CODES_OF_SIGNS[unit] ?? unit;
    if (unit && !this.units.has(currency)) this.units.set(currency, unit);
    for (const word of affixes) this.affixes.add(word);
    this.signs.add(sign);
    this.lengths.add(digits.length);
    this.hasFraction ||= /[.,]\d/.test(digits);
    this.hasNegative ||= isNegative;
    this.hasTrailingPlus ||= isSignLast && sign === '+';
    this.hasUnsigned ||= !sign && /[1-9]/.test(digits);
    this.hasNoUnit ||= !unit && /[1-9]/.test(digits);
    this.hasLeadingZero ||= /^0\d/.test(digits);
    return this.units.size <= 1;
  }
}

/** Empty if the amount has none, and `undefined` if an affix is unknown. In `$20 CAD` the code says more. */
function unitOf({ affixes, sign }: Amount): string | undefined {
  const words = affixes.filter((word) => word !== sign);
  if (words.length <= 1)
    return words.every((word) => word === '%' || word === '‰' || isCurrency(word)) ? (words[0] ?? '') : undefined;
  const codes = words.filter(isCurrencyCode);
  return words.length === 2 && codes.length === 1 && words.every(isCurrency) ? codes[0] : undefined;
}

/** The rules that fit a column of amounts. A locale's separators are tried first, and resolve ambiguity. */
export function guessAmounts(column: SampledColumn, locale?: Separators): FieldRule[] {
  const traits = new AmountTraits();
  if (column.someShape((text) => !traits.add(text)) || traits.lengths.size === 0) return [];
  const [unit] = traits.units.values();
  if (mayMeanOtherwise(traits, unit, column)) return [];

  const affixes = [...traits.affixes];
  // A later row may have the sign that the sample lacks.
  if (affixes.some((word) => DEBIT.test(word)) && !affixes.some((word) => CREDIT.test(word))) affixes.push('CR', 'Cr');
  // Zeros pad the amounts of some banks. Codes have no sign.
  const isPadded = traits.hasLeadingZero && traits.hasFraction && (traits.hasNegative || traits.signs.has('+'));
  const keys = { bareNumber: false, affixes, ...(unit && { unit }), ...(isPadded && { strict: false }) };
  const rules = guessSeparators(column, locale, keys);

  const [first, second] = rules;
  if (first?.type === 'number' && !second && !first.groupChar && traits.hasFraction) return [withUsualGroups(first)];
  if (!first || second?.type !== 'string') return rules;
  // Phone numbers and postcodes are also grouped by spaces, but have no sign or unit, and much the same length.
  if (unit || traits.hasNegative || differInSize(traits.lengths)) return [first];
  return locale ? [] : rules;
}

/** Once the decimal separator is known, a larger amount past the sample may have the usual thousands separator. */
function withUsualGroups(rule: FieldRule): FieldRule {
  const { decimalChar = '.' } = rule;
  return { ...rule, decimalChar, groupChar: decimalChar === '.' ? ',' : '.' };
}

function differInSize(lengths: Set<number>): boolean {
  return lengths.size > 2 || (lengths.size === 2 && Math.min(...lengths) <= '99 999'.length);
}

function mayMeanOtherwise(traits: AmountTraits, unit: string | undefined, column: SampledColumn): boolean {
  const { signs, hasFraction, hasNegative, hasUnsigned } = traits;
  // Beside `50%`, `0.5` may be a half.
  if ((unit === '%' || unit === '‰') && traits.hasNoUnit) return true;
  // `65+` is an age group.
  if (traits.hasTrailingPlus && (!hasFraction || hasUnsigned)) return true;
  // Where only credits are marked, they are the ones to subtract. And `₹5 Cr` is five crore.
  const hasOnlyCredits = !hasNegative && [...signs].some((sign) => CREDIT.test(sign));
  if (hasOnlyCredits && (hasUnsigned || unit === '₹')) return true;
  // `TOP10`, `RM 101` and `PHP 7.4` are names.
  if (unit && /^[a-z]/i.test(column.first) && !/\p{Sc}|^(?:USD|EUR|GBP|CHF|JPY) /u.test(column.first)) {
    return !column.some((text) => /\d[.,]\d\d/.test(text));
  }
  if (unit) return false;
  // `CR123` and `DB2` are names too.
  if (!hasFraction && traits.affixes.size > 0) return true;
  // `+49` is a dialling code, `(1)` a footnote, and `2019-` the start of a span.
  if (signs.has('+') && !hasNegative && !hasFraction) return true;
  if (signs.size === 1 && signs.has('()')) return true;
  return !hasFraction && hasNegative && !column.some((text) => !/^\(?(?:19|20)\d\d[-–)]?$/.test(text));
}
