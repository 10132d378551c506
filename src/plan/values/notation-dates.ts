import type { DateOrder } from './common-dates.js';
import { BadValue, NEEDS_NOTATION } from './value.js';
import { utcRewriter } from './zoned-text.js';

/** Without an `order`, a date that depends on one is read as `NEEDS_NOTATION`. */
export interface DateNotation {
  of: 'date';
  order?: DateOrder;
  /** The text becomes an instant in UTC, and is read in this zone if it has none. */
  timeZone?: string;
}

/** Index `i` is bit `i` in the result of `ordersThatRead`. */
export const DATE_ORDERS: DateOrder[] = ['dmy', 'mdy', 'ymd'];

/** The end of the message for a date that is valid only in another order. */
export const OTHER_ORDER = 'It would be one in another order. Correct it, or pass the dateOrder that the file has.';

const YEAR_FIRST = /^\d{4}[-/.]/;

/** Three numbers that are not part of a time. A weekday or a time may come before them. */
const NUMERIC = /(?<![\d:]|\d[-+/.])(\d\d?)(?:[-/.,] ?| {1,9})(\d\d?)(?:[-/.,] ?| {1,9})(\d{1,6})(?![\d:])/;

const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}';
const GAP = '[-/., ]{0,3}';

/** `03-Apr-22` and `Apr 3, 22`, where only the order tells the day from the year. */
const NAMED = new RegExp(
  `(?<![\\d:])(?:(\\d\\d?)${GAP}(${MONTH})${GAP}|(${MONTH})${GAP}(\\d\\d?)[-/., ]{1,3})(\\d\\d?)(?![\\d:])`,
  'i',
);

/** PostgreSQL reads six digits with the year first, whatever its DateStyle. */
const SIX_DIGITS = /^\d{6}(?![\d.])/;

type Parts = [year: string, month: string, day: string];

function partsIn(order: DateOrder, [, first = '', second = '', third = '']: RegExpExecArray): Parts {
  if (order === 'ymd') return [first, second, third];
  return order === 'dmy' ? [third, second, first] : [third, first, second];
}

/** Allows 31 days in any month, so that a typo such as `31/04/22` is not evidence for another order. */
function mayBeDate([, month, day]: Parts): boolean {
  return Number(month) >= 1 && Number(month) <= 12 && Number(day) >= 1 && Number(day) <= 31 && day.length <= 2;
}

function findNumeric(text: string): RegExpExecArray | null {
  return YEAR_FIRST.test(text) ? null : NUMERIC.exec(text);
}

/** A bitmask of the `DATE_ORDERS` in which the text is valid, or 0 if the order makes no difference. */
export function ordersThatRead(text: string): number {
  const found = findNumeric(text);
  if (!found || isSameEitherWay(found)) return 0;
  return DATE_ORDERS.reduce((bits, order, bit) => bits | (Number(mayBeDate(partsIn(order, found))) << bit), 0);
}

function isSameEitherWay([, first, second, third = '']: RegExpExecArray): boolean {
  return Number(first) === Number(second) && third.length > 2;
}

/** Two-digit years run from 1970 to 2069, as PostgreSQL reads them. */
function fullYear(year: string, text: string): string {
  if (year.length > 2 || /\bBC\b/i.test(text)) return year.padStart(4, '0');
  return String(Number(year) + (Number(year) < 70 ? 2000 : 1900));
}

function isoDate(parts: Parts, text: string): string | undefined {
  const [year, month, day] = [fullYear(parts[0], text), parts[1].padStart(2, '0'), parts[2].padStart(2, '0')];
  // The calendar repeats after 400 years, and there was no year 0.
  const yearInCycle = 2000 + ((/\bBC\b/i.test(text) ? 1 - Number(year) : Number(year)) % 400);
  const lastDay = new Date(Date.UTC(yearInCycle, Number(month), 0)).getUTCDate();
  return mayBeDate(parts) && Number(day) <= lastDay ? `${year}-${month}-${day}` : undefined;
}

function withFullYear(text: string, order: DateOrder): string {
  if (/(?<![-+:.\d])\d{4}|^\d{3}/.test(text)) return text;
  return text.replace(
    NAMED,
    (found, before?: string, between?: string, leading?: string, after?: string, last = '') => {
      const [year, day] = order === 'ymd' && before ? [before, last] : [last, before ?? after];
      return Number(day) > 31 ? found : `${day} ${between ?? leading} ${fullYear(year, text)}`;
    },
  );
}

export function dateRewriter({ order, timeZone }: DateNotation): (text: string) => string | BadValue {
  const reorder = orderRewriter(order);
  if (!timeZone) return reorder;
  const toUtc = utcRewriter(timeZone);
  return (written) => {
    const text = reorder(written);
    return text instanceof BadValue ? text : toUtc(text);
  };
}

function orderRewriter(order: DateOrder | undefined): (text: string) => string | BadValue {
  const prefix = `is not a real date${order ? ` in the order ${order}` : ''}.`;
  const invalid = new BadValue(`${prefix} Correct it, or pass it as nullValue if it stands for no value.`);
  const wrongOrder = new BadValue(`${prefix} ${OTHER_ORDER}`);
  const unseparated = new BadValue('has no separators. Pass a schema that gives the field a format, such as "%d%m%y".');

  return (written) => {
    // .NET and Java put a narrow space before AM and PM.
    const text = written.replace(/[\u00a0\u202f]/g, ' ');
    const found = findNumeric(text);
    if (!found) {
      if (!order) return text;
      return order !== 'ymd' && SIX_DIGITS.test(text) ? unseparated : withFullYear(text, order);
    }
    const orders = ordersThatRead(text);
    if (!order && orders !== 0) return NEEDS_NOTATION;
    const parts = partsIn(!order || isSameEitherWay(found) ? 'dmy' : order, found);
    const date = isoDate(parts, text);
    if (!date) return orders !== 0 && !mayBeDate(parts) ? wrongOrder : invalid;
    // PostgreSQL takes a weekday or a time only after a date of this form.
    return `${date}${text.slice(found.index + found[0].length)} ${text.slice(0, found.index)}`.trimEnd();
  };
}
