// A cell's date or time as ISO 8601, to the millisecond. A format never hides a part of the value: a time of day is
// written even if the format shows only the date, and the other way round.

import { byteAt, COLON, DOT, isDigit, MINUS, put, ZERO } from '../bytes';
import { daysInMonth, writeTwo } from '../convert/dates';
import { writeUnsigned } from '../emit/digits';
import { StyleKind } from './codes';

const DAY_MS: i64 = 86_400_000;
const LETTER_T: u32 = 0x54;
const LETTER_Z: u32 = 0x5a;

// Days are counted from 0000-03-01, so that a leap day ends its year.
const DAY_0001_01_01 = 306;
const DAY_1899_12_30 = 693_899;
const DAY_1904_01_01 = 695_361;
const DAY_9999_12_31 = 3_652_364;

/** Excel takes 1900 for a leap year, as Lotus 1-2-3 did, so the serial numbers below this one are a day off. */
const FALSE_LEAP_DAY = 60;

/** Above the serial number of any date, and low enough to count milliseconds exactly. */
const MAX_SERIAL: f64 = 10_000_000;

function writeYearMonthDay(out: usize, year: u32, month: u32, day: u32): usize {
  out = writeTwo(writeTwo(out, year / 100), year % 100);
  return writeTwo(put(writeTwo(put(out, MINUS), month), MINUS), day);
}

function writeDay(out: usize, days: u32): usize {
  const century = (4 * days + 3) / 146_097;
  const inCentury = days - (146_097 * century) / 4;
  const year = (4 * inCentury + 3) / 1461;
  const inYear = inCentury - (1461 * year) / 4;
  const fromMarch = (5 * inYear + 2) / 153;
  const day = inYear - (153 * fromMarch + 2) / 5 + 1;
  return writeYearMonthDay(out, 100 * century + year + <u32>(fromMarch >= 10), ((fromMarch + 2) % 12) + 1, day);
}

/** The hours may pass 24. */
function writeClock(out: usize, ms: i64): usize {
  if (ms < 0) return writeClock(put(out, MINUS), -ms);
  const hours = ms / 3_600_000;
  const inHour = <u32>(ms % 3_600_000);
  out = hours < 100 ? writeTwo(out, <u32>hours) : writeUnsigned(out, hours);
  out = writeTwo(put(writeTwo(put(out, COLON), inHour / 60_000), COLON), (inHour / 1000) % 60);
  const fraction = inHour % 1000;
  return fraction === 0 ? out : writeTwo(put(put(out, DOT), ZERO + fraction / 100), fraction % 100);
}

function writeTimeOfDay(out: usize, ms: i64, kind: StyleKind): usize {
  return ms === 0 && kind === StyleKind.Date ? out : writeClock(put(out, LETTER_T), ms);
}

/** Writes a count of days under a date or time format. Returns 0 if it is no date of the years 1 to 9999. */
export function writeSerial(out: usize, serial: f64, kind: StyleKind, is1904: bool): usize {
  if (abs(serial) >= MAX_SERIAL) return 0;
  const ms = <i64>floor(serial * <f64>DAY_MS + 0.5);
  if (kind === StyleKind.Duration || (kind === StyleKind.Time && ms < DAY_MS)) return writeClock(out, ms);
  const time = ((ms % DAY_MS) + DAY_MS) % DAY_MS;
  const days = <i32>((ms - time) / DAY_MS);
  if (!is1904 && days === 0) return writeClock(out, time);
  if (!is1904 && days === FALSE_LEAP_DAY) return writeTimeOfDay(writeYearMonthDay(out, 1900, 2, 29), time, kind);
  const day = days + (is1904 ? DAY_1904_01_01 : DAY_1899_12_30 + <i32>(days > 0 && days < FALSE_LEAP_DAY));
  if (day < DAY_0001_01_01 || day > DAY_9999_12_31) return 0;
  return writeTimeOfDay(writeDay(out, day), time, kind);
}

/** A number too large for any part of a date, if these are not two digits. */
function twoDigits(at: usize): u32 {
  return isDigit(byteAt(at)) && isDigit(byteAt(at + 1)) ? 10 * (byteAt(at) - ZERO) + byteAt(at + 1) - ZERO : 10_000;
}

/** The day of `YYYY-MM-DD`, or -1. */
function readDay(at: usize): i32 {
  const year = 100 * twoDigits(at) + twoDigits(at + 2);
  const month = twoDigits(at + 5);
  const day = twoDigits(at + 8);
  if (byteAt(at + 4) !== MINUS || byteAt(at + 7) !== MINUS) return -1;
  if (year - 1 >= 9999 || month - 1 >= 12 || day - 1 >= daysInMonth(year, month)) return -1;
  const years = year - <u32>(month < 3);
  return 365 * years + years / 4 - years / 100 + years / 400 + (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
}

/** The milliseconds of `hh:mm:ss` with any fraction, or -1. */
function readClock(at: usize, end: usize): i64 {
  if (at + 8 > end || byteAt(at + 2) !== COLON || byteAt(at + 5) !== COLON) return -1;
  if (twoDigits(at) > 23 || twoDigits(at + 3) > 59 || twoDigits(at + 6) > 59) return -1;
  if (at + 8 < end && (byteAt(at + 8) !== DOT || at + 9 === end)) return -1;
  let tenthsOfMs = 10_000 * (3600 * twoDigits(at) + 60 * twoDigits(at + 3) + twoDigits(at + 6));
  let weight: u32 = 1000;
  for (at += 9; at < end; at++, weight /= 10) {
    if (!isDigit(byteAt(at))) return -1;
    tenthsOfMs += weight * (byteAt(at) - ZERO);
  }
  return (tenthsOfMs + 5) / 10;
}

/** Writes a cell of `t="d"` as the same value would be written from a serial number. Returns 0 for a rare form. */
export function writeIsoDate(out: usize, at: usize, end: usize, kind: StyleKind): usize {
  // A sheet has no time zones, and Excel ignores this one.
  if (byteAt(end - 1) === LETTER_Z) end--;
  const day = at + 10 <= end ? readDay(at) : -1;
  if (day < 0) {
    const clock = readClock(at + <usize>(byteAt(at) === LETTER_T), end);
    return clock < 0 ? 0 : writeClock(out, clock);
  }
  const ms = at + 10 === end ? 0 : byteAt(at + 10) === LETTER_T ? readClock(at + 11, end) : -1;
  const roundedDay = day + <i32>(ms === DAY_MS);
  if (ms < 0 || roundedDay > DAY_9999_12_31) return 0;
  if (kind === StyleKind.Time && <u32>(day - DAY_1899_12_30) < 2) return writeClock(out, ms);
  return writeTimeOfDay(writeDay(out, roundedDay), ms % DAY_MS, kind === StyleKind.General ? StyleKind.Date : kind);
}
