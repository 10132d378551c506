// Dates and times under `types=human`. A value suggests patterns, and those that all of the column fits are its rules.

import { type DateOrder, dateOrderOf } from '../../plan/values/common-dates.js';
import type { FieldRule } from '../../plan/values/field.js';
import { isDateName } from './compact-dates.js';
import { distinctReadings, knowsWords, languagesOf, weekdaysAgree } from './date-languages.js';
import { type DateShape, orderOf, shapesOf } from './date-shapes.js';
import { fittingRule } from './dates.js';
import type { LocaleEvidence } from './locale-evidence.js';
import type { SampledColumn } from './sampled-columns.js';
import { withDoubtfulCentury, withoutUnlikelyYearFirst } from './short-years.js';

/** What is known of a column beside its values. */
export interface DateContext {
  name: string;
  dateOrder?: DateOrder;
  locale?: string;
}

/** A British bank's sort code, which is the same in every row of a statement. */
const SORT_CODE = /^\d\d-\d\d-\d\d$/;

/** Such as `1.2.10` and `2024.1.2`: no full year at the end, and a part of one digit. */
const VERSION = /^(?=.*\b\d\b)\d+\.\d+\.\d\d?$/;

/** Or a score, such as `3:45`. */
const DURATION = /^\d:\d\d$/;

/** The date and time rules that fit a column, which has no null words. */
export function guessHumanTemporals(column: SampledColumn, { name, dateOrder, locale }: DateContext): FieldRule[] {
  const shapes = shapesOf(column.first).filter((shape) => knowsWords(shape) || languagesOf(shape, locale).length > 0);
  if (shapes.length === 0) return [];
  if (shapes[0]?.format === '%H:%M' && column.some((text) => DURATION.test(text))) return [];
  if (!isDateName(name) && mayBeCodes(column)) return [];

  let rules = rulesOf(column, shapes, locale);
  if (rules.length === 0) {
    const fullest = shapesOf(fullestValue(column));
    const loose = fullest.map((shape) => ({ ...shape, format: shape.looseFormat }));
    rules = rulesOf(column, loose, locale);
  }
  // Spreadsheets write `23-Jan-15` with the day first in every locale.
  const order = dateOrder ?? (locale && !shapes[0]?.month ? dateOrderOf(locale) : undefined);
  const stated = order ? rules.filter(({ format }) => orderOf(format) === order) : [];
  return withDoubtfulCentury(column, name, stated.length > 0 ? stated : withoutUnlikelyYearFirst(column, rules));
}

function mayBeCodes(column: SampledColumn): boolean {
  if (SORT_CODE.test(column.first)) return !column.some((text) => text !== column.first);
  return /^[\d.]+$/.test(column.first) && column.some((text) => VERSION.test(text));
}

function rulesOf(column: SampledColumn, shapes: DateShape[], locale?: string): FieldRule[] {
  const ruleOf = ({ type, format }: DateShape, language?: string): FieldRule[] =>
    fittingRule(column, type, format, language).filter((rule) => weekdaysAgree(column, rule));
  const english = shapes.flatMap((shape) => (knowsWords(shape) ? ruleOf(shape) : []));
  if (english.length > 0) return english;
  return shapes.flatMap((shape) => {
    const ruleIn = (language: string): FieldRule[] => ruleOf(shape, language);
    const fitting = languagesOf(shape, locale).filter((language) => ruleIn(language).length > 0);
    return (locale && fitting.includes(locale) ? [locale] : distinctReadings(column, fitting)).flatMap(ruleIn);
  });
}

/** The value with the most parts. Programs leave out a time at midnight, seconds that are 0, and most ordinals. */
function fullestValue(column: SampledColumn): string {
  let fullest = { text: '', parts: 0 };
  column.some((text) => {
    const parts = text.match(/\d+|\p{L}+/gu)?.length ?? 0;
    if (parts > fullest.parts) fullest = { text, parts };
    return false;
  });
  return fullest.text;
}

/** The order and the separator of a date in numbers, such as `%d/%m` or `%y-%m`. */
const numericStyleOf = (format = ''): string | undefined => /%[dmy][-/. ]+%[dm]/.exec(format)?.[0];

/** Narrows the rules of a column that reads two ways, by the file's other columns. */
export function settleTemporals(rules: FieldRule[], { decimalChar, dateFormats }: LocaleEvidence): FieldRule[] {
  const provenStyles = new Set(dateFormats.map(numericStyleOf));
  const proven = rules.filter(({ format }) => numericStyleOf(format) && provenStyles.has(numericStyleOf(format)));
  if (proven.length > 0) return proven;
  // Hungarian has decimal commas too, and writes the year first with a point after the day.
  const mayBeHungarian = rules.some(({ format = '' }) => /%y\. ?%m\. ?%d\./.test(format));
  const dayFirst = rules.filter(({ format = '' }) => /%d\. ?%m/.test(format));
  return decimalChar === ',' && dayFirst.length > 0 && !mayBeHungarian ? dayFirst : rules;
}
