// Dates with no separators, such as `20310419`. They are also integers, so it takes more than their form to prove them.

import type { FieldRule } from '../../plan/values/field.js';
import type { SampledColumn } from './sampled-columns.js';

const COMPACT = /^(?:19|20)\d{6}(?:([T ;_-]?)\d{4}(\d\d)?(Z)?)?$/;

const DATE_NAME =
  /(?<![a-z])(?:dates?|data|day|dag|dato|dt|time|timestamp|fecha|tarih|päivä|pvm)(?![a-z])|d[aá]tum|(?:buchungs|wert)tag|valuta|y{2,4}mmdd|дата|日/i;
const CODE_NAME = /(?<![a-z])(?:id|no|nr|num|key|ref|sku)(?![a-z])|number|nummer|code|version|serial|batch|番号|号/i;

/** One in 27 numbers of this size is a date by chance, but a counter that starts at one gives a month of them. */
const MIN_UNNAMED = { days: 8, months: 2 };

const wordsOf = (name: string): string => name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ');

export function isDateName(name: string): boolean {
  return DATE_NAME.test(wordsOf(name)) && !CODE_NAME.test(wordsOf(name));
}

export function guessCompactDates(column: SampledColumn, name: string): FieldRule[] {
  const [isCompact, gap, seconds, zone] = COMPACT.exec(column.first) ?? [];
  if (!isCompact || CODE_NAME.test(wordsOf(name))) return [];
  const rule: FieldRule =
    gap === undefined
      ? { type: 'date', format: '%Y%m%d' }
      : { type: 'datetime', format: `%Y%m%d${gap}%H%M${seconds ? '%S' : ''}${zone ? '%z' : ''}` };
  if (!column.fits(rule) || column.some((text) => !/^(?:19|20|9999)/.test(text))) return [];
  // Ten or twelve digits can be a date and a counter, whatever their number.
  return gap === 'T' || isDateName(name) || (gap === undefined && isVaried(column)) ? [rule] : [];
}

function isVaried(column: SampledColumn): boolean {
  const [days, months] = [new Set<string>(), new Set<string>()];
  return column.some((text) => {
    days.add(text);
    months.add(text.slice(0, 6));
    return days.size >= MIN_UNNAMED.days && months.size >= MIN_UNNAMED.months;
  });
}
