// Finds the language of a column's month and weekday names.

import { splitSeconds } from '../../plan/values/calendar.js';
import { patternReader } from '../../plan/values/date-pattern.js';
import { dateNamesOf, foldWord } from '../../plan/values/date-words.js';
import type { FieldRule } from '../../plan/values/field.js';
import { mayBeDateName } from './date-name-starts.js';
import type { DateShape } from './date-shapes.js';
import type { SampledColumn } from './sampled-columns.js';

/** Of several that read a column alike, the first is named in its schema. */
export const LANGUAGES = 'de fr es pt it nl sv da nb fi pl cs sk hr sl hu ro tr el ru uk bg id ja zh ko'.split(' ');

const WORD = /[\p{L}\p{M}]+/gu;

export function knowsWords({ month, weekday }: DateShape, language?: string): boolean {
  const knows = (part: 'month' | 'weekday', word?: string): boolean =>
    !word || dateNamesOf(part, language).numbers.has(foldWord(word));
  return knows('month', month) && knows('weekday', weekday);
}

/** The languages other than English that have the shape's words. A stated locale's comes first. */
export function languagesOf(shape: DateShape, locale?: string): string[] {
  if (!shape.month && !shape.weekday) return [];
  const others = mayBeDateName('month', shape.month) && mayBeDateName('weekday', shape.weekday) ? LANGUAGES : [];
  return [...new Set([...(locale ? [locale] : []), ...others])].filter((language) => knowsWords(shape, language));
}

/** Keeps one language for each way to read the column's months: `lip` is July in Polish and June in Croatian. */
export function distinctReadings(column: SampledColumn, languages: string[]): string[] {
  if (languages.length < 2) return languages;
  const words = new Set<string>();
  column.some((text) => {
    for (const word of text.match(WORD) ?? []) words.add(word);
    return false;
  });
  const folded = [...words].map(foldWord);
  const readings = languages.map((language) =>
    folded.map((word) => dateNamesOf('month', language).numbers.get(word)).join(),
  );
  return languages.filter((_, index) => readings.indexOf(readings[index] ?? '') === index);
}

/** Whether each date is on the weekday that it names. `PO 12/05/2031` may be an order, and no Czech Monday. */
export function weekdaysAgree(column: SampledColumn, rule: FieldRule): boolean {
  if (!rule.format?.includes('%a')) return true;
  const read = patternReader(rule.format, 'date', rule);
  const { numbers } = dateNamesOf('weekday', rule.dateLocale);
  return !column.some((text) => {
    const value = read(text);
    const weekday = value && splitSeconds(value).date.getUTCDay();
    // In `19日土曜日` the day's unit touches the weekday.
    const words = text.replace(/\d[日일]/, ' ').match(WORD) ?? [];
    return !words.some((word) => numbers.get(foldWord(word)) === weekday);
  });
}
