import { digitsOf, withoutTrailingZeros } from './decimal.js';
import type { TemporalValue } from './value.js';

export const SECOND = 1_000_000_000n;
export const DAY = 86_400n * SECOND;

/** Years 1 to 9999, which four digits can write. */
const FIRST = -719_162n * DAY;
const PAST_LAST = 2_932_897n * DAY;

/** Formats that count from an epoch: the unit (`step`) and the epoch (`zero`), both in nanoseconds. */
export const EPOCH_FORMATS = new Map([
  ['ticks', { step: 100n, zero: FIRST }],
  ['unix', { step: SECOND, zero: 0n }],
  ['unix-ms', { step: 1_000_000n, zero: 0n }],
  ['unix-us', { step: 1000n, zero: 0n }],
]);

export interface EpochFormat {
  step: bigint;
  zero: bigint;
}

export function modulo(value: bigint, divisor: bigint): bigint {
  return ((value % divisor) + divisor) % divisor;
}

/** Truncates an instant to the type. Returns `undefined` outside the years 1 to 9999. */
export function temporalOf(type: TemporalValue['type'], nanos: bigint, isUtc: boolean): TemporalValue | undefined {
  if (type === 'time') return { type, nanos: modulo(nanos, DAY), isUtc };
  if (nanos < FIRST || nanos >= PAST_LAST) return undefined;
  return type === 'date' ? { type, nanos: nanos - modulo(nanos, DAY), isUtc: false } : { type, nanos, isUtc };
}

export function readEpoch(
  type: TemporalValue['type'],
  text: string,
  { step, zero }: EpochFormat,
): TemporalValue | undefined {
  if (!/^-?\d{1,20}(\.\d{1,20})?$/.test(text)) return undefined;
  const { sign, whole, fraction } = digitsOf(text);
  const scaled = BigInt(sign + whole + fraction) * step;
  const scale = 10n ** BigInt(fraction.length);
  return scaled % scale === 0n ? temporalOf(type, zero + scaled / scale, true) : undefined;
}

/** Precision finer than the format's unit is written as a fraction, not dropped. */
export function writeEpoch({ nanos }: TemporalValue, { step, zero }: EpochFormat): string {
  const [sign, size] = nanos < zero ? ['-', zero - nanos] : ['', nanos - zero];
  const fraction = withoutTrailingZeros(String(step + (size % step)).slice(1));
  return `${sign}${size / step}${fraction && `.${fraction}`}`;
}

/** Splits a value into a `Date` of whole seconds, to be read with `getUTC…`, and nine digits of fraction. */
export function splitSeconds({ nanos }: TemporalValue): { date: Date; fraction: string } {
  const fraction = modulo(nanos, SECOND);
  return { date: new Date(Number((nanos - fraction) / 1_000_000n)), fraction: String(fraction).padStart(9, '0') };
}

export function writeIso(temporal: TemporalValue): string {
  const { date, fraction } = splitSeconds(temporal);
  const iso = date.toISOString();
  if (temporal.type === 'date') return iso.slice(0, 10);
  const digits = withoutTrailingZeros(fraction);
  return `${iso.slice(temporal.type === 'time' ? 11 : 0, 19)}${digits && `.${digits}`}${temporal.isUtc ? 'Z' : ''}`;
}
