import { digitsOf, withoutTrailingZeros } from './decimal.js';
import type { Moment } from './value.js';

export const SECOND = 1_000_000_000n;
export const DAY = 86_400n * SECOND;

/** Years 1 to 9999, which four digits can write. */
const FIRST = -719_162n * DAY;
const PAST_LAST = 2_932_897n * DAY;

/** Formats that count from a moment, with the size of a step and that moment, in nanoseconds. */
export const COUNTS = new Map([
  ['ticks', { step: 100n, zero: FIRST }],
  ['unix', { step: SECOND, zero: 0n }],
  ['unix-ms', { step: 1_000_000n, zero: 0n }],
  ['unix-us', { step: 1000n, zero: 0n }],
]);

export interface Count {
  step: bigint;
  zero: bigint;
}

export function modulo(value: bigint, divisor: bigint): bigint {
  return ((value % divisor) + divisor) % divisor;
}

/** Keeps the part of an instant that the type has. Gives nothing outside the calendar. */
export function momentOf(type: Moment['type'], nanos: bigint, isUtc: boolean): Moment | undefined {
  if (type === 'time') return { type, nanos: modulo(nanos, DAY), isUtc };
  if (nanos < FIRST || nanos >= PAST_LAST) return undefined;
  return type === 'date' ? { type, nanos: nanos - modulo(nanos, DAY), isUtc: false } : { type, nanos, isUtc };
}

export function readCount(type: Moment['type'], text: string, { step, zero }: Count): Moment | undefined {
  if (!/^-?\d{1,20}(\.\d{1,20})?$/.test(text)) return undefined;
  const { sign, whole, fraction } = digitsOf(text);
  const scaled = BigInt(sign + whole + fraction) * step;
  const scale = 10n ** BigInt(fraction.length);
  return scaled % scale === 0n ? momentOf(type, zero + scaled / scale, true) : undefined;
}

/** What is finer than a step becomes a fraction, and is not dropped. */
export function writeCount({ nanos }: Moment, { step, zero }: Count): string {
  const [sign, size] = nanos < zero ? ['-', zero - nanos] : ['', nanos - zero];
  const fraction = withoutTrailingZeros(String(step + (size % step)).slice(1));
  return `${sign}${size / step}${fraction && `.${fraction}`}`;
}

/** The moment to the second, to be read with `getUTC…`, and the nine digits of its fraction. */
export function clockOf({ nanos }: Moment): { date: Date; fraction: string } {
  const fraction = modulo(nanos, SECOND);
  return { date: new Date(Number((nanos - fraction) / 1_000_000n)), fraction: String(fraction).padStart(9, '0') };
}

export function writeIso(moment: Moment): string {
  const { date, fraction } = clockOf(moment);
  const iso = date.toISOString();
  if (moment.type === 'date') return iso.slice(0, 10);
  const digits = withoutTrailingZeros(fraction);
  return `${iso.slice(moment.type === 'time' ? 11 : 0, 19)}${digits && `.${digits}`}${moment.isUtc ? 'Z' : ''}`;
}
