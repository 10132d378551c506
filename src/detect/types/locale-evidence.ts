// What a file's unambiguous columns show of its locale. Under `types=human` it settles the columns that read two ways.

import type { DateOrder } from '../../plan/values/common-dates.js';
import type { FieldRule } from '../../plan/values/field.js';

/** The rules that fit all of a column's values. With one it has a type, and with none or several it stays text. */
export interface Guess {
  rules: FieldRule[];
  example: string;
  /** The decimal separator that its values prove. */
  decimalChar?: string;
  /** It reads as fractions or as thousands, but no program would write fractions so. */
  looksGrouped?: boolean;
}

export interface LocaleEvidence {
  delimiter: string;
  /** Absent if no column proves one, or if two columns disagree. Likewise `dateOrder`. */
  decimalChar?: string;
  dateOrder?: DateOrder;
  /** The formats of the columns that read one way. */
  dateFormats: string[];
  /** A column has dates such as `02.03.2031`, in whichever order. */
  hasDottedDates: boolean;
  /** The currencies and percent signs of its columns. */
  units: string[];
  /** The column names are in a script whose countries all write a decimal point. */
  hasPointScript: boolean;
}

const POINT_SCRIPTS =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Hebrew}\p{sc=Devanagari}]/u;

export function localeEvidenceOf(guesses: Guess[], names: string[], delimiter: string): LocaleEvidence {
  const formats = guesses.map(({ rules }) => (rules.length === 1 ? (rules[0]?.format ?? '') : ''));
  return {
    delimiter,
    decimalChar: agreed(guesses.map(({ decimalChar }) => decimalChar)),
    dateOrder: agreed(formats.map(orderShownBy)),
    dateFormats: [...new Set(formats)],
    hasDottedDates: guesses.some(
      ({ rules, example }) => rules[0]?.type.startsWith('date') && /^\d\d?\. ?\d\d?\. ?\d\d/.test(example),
    ),
    hasPointScript: names.some((name) => POINT_SCRIPTS.test(name)),
    units: [...new Set(guesses.flatMap(({ rules: [rule] }) => (rule?.affixes && rule.unit) || []))],
  };
}

function orderShownBy(format: string): DateOrder | undefined {
  return /^%d\W+%m/.test(format) ? 'dmy' : /^%m\W+%d/.test(format) ? 'mdy' : undefined;
}

function agreed<Value>(values: (Value | undefined)[]): Value | undefined {
  const [first, ...others] = new Set(values.filter((value) => value !== undefined));
  return others.length === 0 ? first : undefined;
}
