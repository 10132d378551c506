// What a column of dates with two-digit years shows about where the year stands, and about its century.

import { splitSeconds } from '../../plan/values/calendar.js';
import { patternReader } from '../../plan/values/date-pattern.js';
import type { FieldRule } from '../../plan/values/field.js';
import { orderOf } from './date-shapes.js';
import type { SampledColumn } from './sampled-columns.js';

/** A year from here to 2068 is as likely to be a century earlier: a birth, or the start of a series. */
const FIRST_DOUBTFUL_YEAR = 2050;
const FIRST_DOUBTFUL_BIRTH_YEAR = 2026;
const BIRTH = /birth|born|\bdob\b|geb(?:urt|oren|oorte)|naissance|nacimiento|nasc|urodz|рожд|生年/i;

/** No month has fewer days. */
const MONTH_DAYS = 28;

function datesOf(column: SampledColumn, rule: FieldRule): Date[] {
  const texts = new Set<string>();
  column.some((text) => !texts.add(text));
  const read = patternReader(rule.format ?? '', 'date', rule);
  const days = new Map([...texts].flatMap((text) => read(text) ?? []).map((value) => [value.nanos, value]));
  return [...days.values()].map((value) => splitSeconds(value).date);
}

function spanOf(dates: Date[]): number {
  const times = dates.map(Number).sort((one, other) => one - other);
  return (times.at(-1) ?? 0) - (times[0] ?? 0);
}

/**
 * Drops the reading that puts the year first, which is rare, if it also scatters the dates: `15.03.24` and `29.12.24`
 * are months apart, not 14 years. A monthly series looks scattered too, so it proves nothing.
 */
export function withoutUnlikelyYearFirst(column: SampledColumn, rules: FieldRule[]): FieldRule[] {
  const yearFirst = rules.find(({ format }) => orderOf(format) === 'ymd');
  const others = rules.filter(({ format }) => orderOf(format) !== 'ymd');
  if (!yearFirst || !others[0]) return rules;
  if (yearFirst.format?.includes('%b')) return others;
  const dates = datesOf(column, yearFirst);
  const years = new Set(dates.map((date) => date.getUTCFullYear()));
  const months = new Set(dates.map((date) => `${date.getUTCFullYear()} ${date.getUTCMonth()}`));
  const isAtMonthEdge = (date: Date): boolean =>
    date.getUTCDate() === 1 || new Date(+date + 86_400_000).getUTCDate() === 1;
  const fillsYears = years.size < MONTH_DAYS && months.size >= 6 * years.size;
  if (fillsYears || dates.every(isAtMonthEdge)) return rules;
  return others.some((rule) => spanOf(datesOf(column, rule)) < spanOf(dates)) ? others : rules;
}

/** Adds the reading a century earlier, where that is as likely. */
export function withDoubtfulCentury(column: SampledColumn, name: string, rules: FieldRule[]): FieldRule[] {
  const firstDoubtful = BIRTH.test(name) ? FIRST_DOUBTFUL_BIRTH_YEAR : FIRST_DOUBTFUL_YEAR;
  return rules.flatMap((rule) => {
    const isDoubtful =
      rule.format?.includes('%y') && datesOf(column, rule).some((date) => date.getUTCFullYear() >= firstDoubtful);
    return isDoubtful ? [rule, { ...rule, firstYear: firstDoubtful - 100 }] : [rule];
  });
}
