// Spreadsheets' serial dates: days since an epoch, with the time of day as the fraction.

import { DAY, temporalOf } from './calendar.js';
import type { TemporalValue } from './value.js';

/** Each format's day 0, in days before 1970. */
export const SERIAL_FORMATS = new Map([
  ['excel', 25_569n],
  ['excel-1904', 24_107n],
]);

/** The 1900 system counts a 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60n;

const MILLISECOND = 1_000_000n;

/** A serial is a float, so the time is rounded to the millisecond, as a spreadsheet shows it. */
export function readSerial(type: TemporalValue['type'], text: string, format: string): TemporalValue | undefined {
  const [, whole, fraction = '0'] = /^(\d{1,7})(?:[.,](\d{1,20}))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  let days = BigInt(whole);
  if (format === 'excel' && type !== 'time') {
    if (days === 0n || days === FALSE_LEAP_DAY) return undefined;
    if (days < FALSE_LEAP_DAY) days++;
  }
  const scale = 10n ** BigInt(fraction.length);
  const milliseconds = (BigInt(fraction) * (DAY / MILLISECOND) + scale / 2n) / scale;
  return temporalOf(type, (days - (SERIAL_FORMATS.get(format) ?? 0n)) * DAY + milliseconds * MILLISECOND, false);
}
