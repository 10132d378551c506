// Dates and times in digits and English month names, or as counts. Each function returns false to leave the cell to the host.

import { byteAt, COLON, DOT, isDigit, MINUS, PLUS, put, SPACE, ZERO } from '../bytes';
import { Bits, DateToken, TemporalType, ValueKind } from '../codes';
import { isHalfDay, isUtcName, LOWER_CASE, monthAt, monthNameEnd } from './date-words';
import { nonDigitsOf, readDigits } from './numbers';
import { Rule, Value } from './rule';

const LETTER_P: u32 = 0x70;
const LETTER_T: u32 = 0x54;
const LETTER_Z: u32 = 0x5a;

const DAY: i64 = 86_400;
const NANOS: u32 = 1_000_000_000;

/** Days are counted from 1 March of the year 0, so that a leap day ends its year and nothing is negative. */
const DAYS_TO_1970: i64 = 719_468;
const DAYS_IN_400_YEARS: u32 = 146_097;

/** The years 1 to 9999, in seconds from 1970. */
const FIRST_SECOND: i64 = -62_135_596_800;
const LAST_SECOND: i64 = 253_402_300_799;

/** An `i64` of nanoseconds reaches a little further than this from 1970. */
const MAX_NANO_SECONDS: i64 = 9_000_000_000;

export function convertTemporal(rule: Rule, at: usize, end: usize, value: Value): bool {
  let year: u32 = 1970;
  let month: u32 = 1;
  let day: u32 = 1;
  let clock: u32 = 0;
  let nanos: u32 = 0;
  let zoneMinutes = 0;
  let isUtc = false;
  /** A 12-hour clock and its AM or PM each flip this. */
  let lacksHalfDay = false;

  for (let next = rule.steps; byteAt(next) !== 0; next++) {
    const step = byteAt(next);
    const byte = at < end ? byteAt(at) : 0;
    if (step >= SPACE || step === DateToken.DateTimeGap) {
      if (step >= SPACE ? byte !== step : byte !== LETTER_T && byte !== SPACE) return false;
      at++;
    } else if (step === DateToken.Year) {
      if (at + 4 > end || !isTwoDigits(at) || !isTwoDigits(at + 2)) return false;
      year = 100 * twoDigits(at) + twoDigits(at + 2);
      at += 4;
    } else if (step <= <u32>DateToken.Second) {
      const digits: u32 = at + 2 <= end && isTwoDigits(at) ? 2 : <u32>isDigit(byte);
      if (digits < rule.minDigits) return false;
      const number = digits === 2 ? twoDigits(at) : byte - ZERO;
      at += digits;
      if (step === DateToken.Month) month = number;
      else if (step === DateToken.Day) day = number;
      else if (step === DateToken.Hour12) {
        if (number > 12) return false;
        clock += (number % 12) * 3600;
        lacksHalfDay = !lacksHalfDay;
      } else if (number >= (step === DateToken.Hour ? 24 : 60)) return false;
      else clock += number * (step === DateToken.Hour ? 3600 : step === DateToken.Minute ? 60 : 1);
    } else if (step === DateToken.Fraction || (step === DateToken.OptionalFraction && byte === DOT)) {
      const first = at + <usize>(step === DateToken.OptionalFraction);
      at = first;
      for (let scale = NANOS / 10; at < end && scale > 0 && isDigit(byteAt(at)); scale /= 10) {
        nanos += scale * (byteAt(at++) - ZERO);
      }
      if (at === first) return false;
    } else if (step === DateToken.Zone || (step === DateToken.OptionalZone && at < end)) {
      isUtc = true;
      if (byte === LETTER_Z) {
        at++;
        continue;
      }
      const minutes = at + 3 + <usize>(byteAt(at + 3) === COLON);
      if ((byte !== PLUS && byte !== MINUS) || minutes + 2 > end) return false;
      if (!isTwoDigits(at + 1) || !isTwoDigits(minutes) || twoDigits(at + 1) > 23 || twoDigits(minutes) > 59)
        return false;
      zoneMinutes = (byte === MINUS ? -1 : 1) * <i32>(60 * twoDigits(at + 1) + twoDigits(minutes));
      at = minutes + 2;
    } else if (step === DateToken.ShortYear) {
      if (at + 2 > end || !isTwoDigits(at)) return false;
      year = rule.firstYear + ((twoDigits(at) + 100 - (rule.firstYear % 100)) % 100);
      at += 2;
    } else if (step === DateToken.MonthName) {
      month = monthAt(at, end);
      if (month === 0) return false;
      at = monthNameEnd(month, at, end);
      if (at < end && byteAt(at) === DOT && byteAt(next + 1) !== DOT) at++;
    } else if (step === DateToken.HalfDay) {
      if (!isHalfDay(at, end)) return false;
      if ((byte | LOWER_CASE) === LETTER_P) clock += 12 * 3600;
      lacksHalfDay = !lacksHalfDay;
      at += 2;
    } else if (step === DateToken.UtcName) {
      if (!isUtcName(at, end)) return false;
      isUtc = true;
      at = end;
    } else if (step === DateToken.OptionalStart && byte !== byteAt(next + 1)) {
      next = optionalEnd(next);
    }
  }
  if (at !== end || lacksHalfDay || year === 0 || month - 1 >= 12 || day - 1 >= daysInMonth(year, month)) return false;

  // A date is the one that was written, whatever its zone. As text, it needs no count of days.
  if (rule.temporalType === TemporalType.Date && rule.bits === Bits.None) {
    value.setText(ValueKind.Generated, value.scratch, writeDateParts(value.scratch, year, month, day));
    return true;
  }
  const zoneSeconds = rule.temporalType === TemporalType.Date ? 0 : 60 * zoneMinutes;
  const seconds = DAY * daysOf(year, month, day) + <i64>clock - <i64>zoneSeconds;
  if (!isUtc && rule.zonePeriodCount !== 0) return finishInZone(rule, seconds, nanos, value);
  return finish(rule, seconds, nanos, isUtc, value);
}

/** The step that closes the optional part which `step` opens. */
function optionalEnd(step: usize): usize {
  for (let depth = 1; depth > 0; ) {
    const token = byteAt(++step);
    depth += <i32>(token === DateToken.OptionalStart) - <i32>(token === DateToken.OptionalEnd);
  }
  return step;
}

/** Finds a local time's period by binary search. */
function finishInZone(rule: Rule, local: i64, nanos: u32, value: Value): bool {
  let first: u32 = 0;
  let last = rule.zonePeriodCount - 1;
  if (local < periodStart(rule, first) || local >= periodStart(rule, last)) return false;
  while (last - first > 1) {
    const middle = (first + last) / 2;
    if (local >= periodStart(rule, middle)) first = middle;
    else last = middle;
  }
  return finish(rule, local - load<i64>(rule.zonePeriods + 16 * <usize>first, 8), nanos, true, value);
}

/** @inline */
function periodStart(rule: Rule, index: u32): i64 {
  return load<i64>(rule.zonePeriods + 16 * <usize>index);
}

export function convertCount(rule: Rule, start: usize, end: usize, value: Value): bool {
  const length = end - start;
  if (length > 18 || <usize>ctz(nonDigitsOf(start, length)) < length) return false;
  const count = <i64>readDigits(0, start, length);
  const seconds = count / rule.countsPerSecond;
  const nanos = <u32>(count - seconds * rule.countsPerSecond) * (NANOS / <u32>rule.countsPerSecond);
  return finish(rule, seconds - rule.countZero, nanos, true, value);
}

function finish(rule: Rule, seconds: i64, nanos: u32, isUtc: bool, value: Value): bool {
  if (seconds < FIRST_SECOND || seconds > LAST_SECOND) return false;
  const type = rule.temporalType;
  const days = (seconds + DAY * DAYS_TO_1970) / DAY;
  const clock = <u32>(seconds + DAY * (DAYS_TO_1970 - days));

  if (rule.bits !== Bits.None) {
    const whole = type === TemporalType.Time ? <i64>clock : seconds;
    const unit = rule.nanosPerUnit;
    if (type === TemporalType.Date) value.setInteger(days - DAYS_TO_1970);
    else if (nanos % unit !== 0 || (unit === 1 && abs(whole) > MAX_NANO_SECONDS)) return false;
    else value.setInteger(whole * <i64>(NANOS / unit) + <i64>(nanos / unit));
    return true;
  }

  let out = value.scratch;
  if (type !== TemporalType.Time) out = writeDate(out, <u32>days);
  if (type === TemporalType.DateTime) out = put(out, LETTER_T);
  if (type !== TemporalType.Date) out = writeClock(out, clock, nanos, isUtc);
  value.setText(ValueKind.Generated, value.scratch, out);
  return true;
}

function writeDate(out: usize, days: u32): usize {
  const dayOfEra = days % DAYS_IN_400_YEARS;
  const yearOfEra = (dayOfEra - dayOfEra / 1460 + dayOfEra / 36_524 - dayOfEra / 146_096) / 365;
  const dayOfYear = dayOfEra - (365 * yearOfEra + yearOfEra / 4 - yearOfEra / 100);
  const monthFromMarch = (5 * dayOfYear + 2) / 153;
  const year = 400 * (days / DAYS_IN_400_YEARS) + yearOfEra + <u32>(monthFromMarch >= 10);
  return writeDateParts(out, year, ((monthFromMarch + 2) % 12) + 1, dayOfYear - daysBefore(monthFromMarch) + 1);
}

/** @inline */
function writeDateParts(out: usize, year: u32, month: u32, day: u32): usize {
  out = put(writeTwo(writeTwo(out, year / 100), year % 100), MINUS);
  return writeTwo(put(writeTwo(out, month), MINUS), day);
}

function writeClock(out: usize, clock: u32, nanos: u32, isUtc: bool): usize {
  out = put(writeTwo(out, clock / 3600), COLON);
  out = writeTwo(put(writeTwo(out, (clock / 60) % 60), COLON), clock % 60);
  if (nanos !== 0) out = put(out, DOT);
  for (; nanos !== 0; nanos = (nanos % (NANOS / 10)) * 10) out = put(out, ZERO + nanos / (NANOS / 10));
  return isUtc ? put(out, LETTER_Z) : out;
}

/** From 1970. */
function daysOf(year: u32, month: u32, day: u32): i64 {
  const years = year - <u32>(month <= 2);
  return (
    <i64>(365 * years + years / 4 - years / 100 + years / 400 + daysBefore((month + 9) % 12) + day - 1) - DAYS_TO_1970
  );
}

/** From March on, every five months have 153 days. */
function daysBefore(monthFromMarch: u32): u32 {
  return (153 * monthFromMarch + 2) / 5;
}

export function daysInMonth(year: u32, month: u32): u32 {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

/** @inline */
function isTwoDigits(at: usize): bool {
  return isDigit(byteAt(at)) && isDigit(byteAt(at + 1));
}

/** @inline */
function twoDigits(at: usize): u32 {
  return 10 * (byteAt(at) - ZERO) + byteAt(at + 1) - ZERO;
}

/** @inline */
export function writeTwo(out: usize, number: u32): usize {
  return put(put(out, ZERO + number / 10), ZERO + (number % 10));
}
