// Finds the language of a column's month and weekday names.

import { dateNamesOf, foldWord } from '../../plan/values/date-words.js';
import type { DateShape } from './date-shapes.js';
import type { SampledColumn } from './sampled-columns.js';

/** Of several that read a column alike, the first is named in its schema. */
const LANGUAGES = 'de fr es pt it nl sv da nb fi pl cs sk hr sl hu ro tr el ru uk bg id ja zh ko'.split(' ');

export function knowsWords({ month, weekday }: DateShape, language?: string): boolean {
  const { months, weekdays } = dateNamesOf(language);
  return (!month || months.has(foldWord(month))) && (!weekday || weekdays.has(foldWord(weekday)));
}

/** The languages other than English that have the shape's words. A stated locale's comes first. */
export function languagesOf(shape: DateShape, locale?: string): string[] {
  if (!shape.month && !shape.weekday) return [];
  return [...new Set([...(locale ? [locale] : []), ...LANGUAGES])].filter((language) => knowsWords(shape, language));
}

/** Keeps one language for each way to read the column's months: `lip` is July in Polish and June in Croatian. */
export function distinctReadings(column: SampledColumn, languages: string[]): string[] {
  if (languages.length < 2) return languages;
  const words = new Set<string>();
  column.some((text) => {
    for (const word of text.match(/[\p{L}\p{M}]+/gu) ?? []) words.add(word);
    return false;
  });
  const folded = [...words].map(foldWord);
  const readings = languages.map((language) => folded.map((word) => dateNamesOf(language).months.get(word)).join());
  return languages.filter((_, index) => readings.indexOf(readings[index] ?? '') === index);
}
