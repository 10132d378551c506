import { ISO_PATTERNS } from './date-pattern.js';
import type { TemporalValue } from './value.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

const TIMES = ['%H:%M:%S', '%H:%M', '%I:%M:%S %p', '%I:%M %p'];

const NAMED_MONTHS = ['%d %b %Y', '%d-%b-%Y', '%b %d, %Y', '%b %d %Y'];

const ORDERS = { dmy: ['%d', '%m', '%Y'], mdy: ['%m', '%d', '%Y'], ymd: ['%Y', '%m', '%d'] };

/** Common patterns, simplest first. A two-digit year is accepted only if the order is given. */
export function commonPatterns(type: TemporalValue['type'], order?: DateOrder): string[] {
  if (type === 'time') return [...TIMES, ...ISO_PATTERNS.time];
  const orders = order ? new Set(['ymd', order] as const) : (['ymd', 'dmy', 'mdy'] as const);
  const numeric = (each: DateOrder): string[] => ['-', '/', '.'].map((separator) => ORDERS[each].join(separator));
  const shortYears = order ? numeric(order).map((pattern) => pattern.replace('%Y', '%y')) : [];
  const dates = [...[...orders].flatMap(numeric), ...NAMED_MONTHS, ...shortYears];
  if (type === 'date') return dates;
  const written = dates.flatMap((date) => TIMES.map((time) => `${date} ${time}`));
  return ['%Y-%m-%dT%H:%M:%S', '%Y-%m-%dT%H:%M', ...written, ...ISO_PATTERNS.datetime, ...dates];
}

export function dateOrderOf(locale: string): DateOrder {
  const parts = new Intl.DateTimeFormat(locale, { calendar: 'gregory' }).formatToParts(0);
  const first = parts.find(({ type }) => ['day', 'month', 'year'].includes(type))?.type;
  return first === 'year' ? 'ymd' : first === 'month' ? 'mdy' : 'dmy';
}
