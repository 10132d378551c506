// The common forms of src/plan/values/notation.ts: `3.4.2024 10:30` and `-1.234,50`, as a database reads them. Each
// function returns false to leave the cell to the host.

import { byteAt, COMMA, copy, DOT, isDigit, MINUS, PLUS, put, SPACE, ZERO } from '../bytes';
import { DatePartOrder, NO_BYTE, ValueKind } from '../codes';
import { daysInMonth, writeTwo } from './dates';
import { nonDigitsOf, readShort } from './numbers';
import { Rule, Value } from './rule';

const SLASH: u32 = 0x2f;
const LETTER_E: u32 = 0x65;
const LETTER_M: u32 = 0x4d;
const LETTER_Z: u32 = 0x5a;

/** Room for a time with nine decimals and a zone. */
const MAX_BYTES: usize = 40;

// The evidence bits for a number, written under `collectsEvidence`.
const POINT_FITS: u32 = 1;
const COMMA_FITS: u32 = 2;

/**
 *     text       3.4.2024 10:30
 *     nonDigits  .1.1....1..1..1
 */
export function rewriteDate(rule: Rule, start: usize, end: usize, value: Value): bool {
  const length = end - start;
  if (length > MAX_BYTES || !isAscii(start, length) || !endsPlainly(byteAt(end - 1))) return false;
  let nonDigits = nonDigitsOf(start, min<usize>(length, 15));
  const firstEnd = <usize>ctz(nonDigits);
  const separator = byteAt(start + firstEnd);
  if (firstEnd === length || (separator !== MINUS && separator !== SLASH && separator !== DOT)) return false;
  if (firstEnd === 4) return rule.collectsEvidence ? report(0, value) : keep(start, end, value);

  nonDigits &= nonDigits - 1;
  const secondEnd = <usize>ctz(nonDigits);
  const thirdEnd = <usize>ctz(nonDigits & (nonDigits - 1));
  const secondDigits = secondEnd - firstEnd - 1;
  const thirdDigits = thirdEnd - secondEnd - 1;
  if (firstEnd - 1 >= 2 || secondDigits - 1 >= 2 || (thirdDigits !== 2 && thirdDigits !== 4)) return false;
  if (thirdEnd > length || byteAt(start + secondEnd) !== separator) return false;
  if (thirdEnd < length && byteAt(start + thirdEnd) !== SPACE) return false;

  const first = <u32>readShort(start, firstEnd);
  const second = <u32>readShort(start + firstEnd + 1, secondDigits);
  const third = <u32>readShort(start + secondEnd + 1, thirdDigits);
  const hasShortYear = thirdDigits === 2;
  const isSameEitherWay = first === second && !hasShortYear;
  if (rule.collectsEvidence) {
    const orders =
      (mayBeDate(second, first) ? DatePartOrder.DayFirst : 0) |
      (mayBeDate(first, second) ? DatePartOrder.MonthFirst : 0) |
      (hasShortYear && mayBeDate(second, third) ? DatePartOrder.YearFirst : 0);
    return report(isSameEitherWay ? 0 : orders, value);
  }

  const order = isSameEitherWay ? DatePartOrder.DayFirst : rule.order;
  if (order === DatePartOrder.Unknown || (order === DatePartOrder.YearFirst && !hasShortYear)) return false;
  const month = order === DatePartOrder.MonthFirst ? first : second;
  const day = order === DatePartOrder.DayFirst ? first : order === DatePartOrder.MonthFirst ? second : third;
  let year = order === DatePartOrder.YearFirst ? first : third;
  if (hasShortYear) year += year < 70 ? 2000 : 1900;
  if (month - 1 >= 12 || day - 1 >= daysInMonth(year, month)) return false;

  let out = put(writeTwo(writeTwo(value.scratch, year / 100), year % 100), MINUS);
  out = writeTwo(put(writeTwo(out, month), MINUS), day);
  return keep(value.scratch, copy(out, start + thirdEnd, length - thirdEnd), value);
}

/** Not in a space, which is trimmed, or in `BC`, which changes what a short year means. */
function endsPlainly(last: u32): bool {
  return isDigit(last) || last === LETTER_M || last === LETTER_Z;
}

function isAscii(start: usize, length: usize): bool {
  let highBytes: u64 = 0;
  for (let done: usize = 0; done < length; done += 16) {
    highBytes |= (<u64>i8x16.bitmask(v128.load(start + done))) << (<u64>done);
  }
  return <usize>ctz(highBytes) >= length;
}

function mayBeDate(month: u32, day: u32): bool {
  return month - 1 < 12 && day - 1 < 31;
}

export function rewriteNumber(rule: Rule, start: usize, end: usize, value: Value): bool {
  if (end - start > MAX_BYTES) return false;
  const out = value.scratch;
  if (!rule.collectsEvidence && rule.decimalByte !== NO_BYTE) {
    const outEnd = writeWithPoint(start, end, rule.decimalByte, rule.groupByte, out);
    return outEnd !== 0 && keep(out, outEnd, value);
  }

  const commaFits = writeWithPoint(start, end, COMMA, DOT, out) !== 0;
  const outEnd = writeWithPoint(start, end, DOT, COMMA, out);
  if (outEnd === 0) return commaFits && rule.collectsEvidence && report(COMMA_FITS, value);
  const isPlain = commaFits && !hasSeparator(start, end);
  if (rule.collectsEvidence) return report(isPlain ? 0 : commaFits ? POINT_FITS | COMMA_FITS : POINT_FITS, value);
  return (isPlain || !commaFits) && keep(out, outEnd, value);
}

function hasSeparator(at: usize, end: usize): bool {
  for (; at < end; at++) if (byteAt(at) === DOT || byteAt(at) === COMMA) return true;
  return false;
}

/** Writes a number with no groups and a decimal point. Returns its end, or 0 if these separators do not read it. */
function writeWithPoint(at: usize, end: usize, decimalByte: u32, groupByte: u32, out: usize): usize {
  if (byteAt(at) === MINUS) out = put(out, byteAt(at++));
  const startsWithZero = byteAt(at) === ZERO;
  let digits = countDigits(at, end);
  if (digits === 0 || (startsWithZero && digits > 1)) return 0;
  out = copy(out, at, digits);
  at += digits;

  const isGrouped = at < end && byteAt(at) === groupByte;
  if (isGrouped && (startsWithZero || digits > 3)) return 0;
  for (; at < end && byteAt(at) === groupByte; at += 4) {
    if (countDigits(at + 1, end) !== 3) return 0;
    out = copy(out, at + 1, 3);
  }
  if (at < end && byteAt(at) === decimalByte) {
    digits = countDigits(at + 1, end);
    if (digits === 0) return 0;
    out = copy(put(out, DOT), at + 1, digits);
    at += 1 + digits;
  }
  if (at === end) return out;

  const power = at + 1 + <usize>(byteAt(at + 1) === MINUS || byteAt(at + 1) === PLUS);
  const isExponent = (byteAt(at) | 0x20) === LETTER_E && end - power - 1 < 3 && countDigits(power, end) === end - power;
  return isExponent && !isGrouped ? copy(out, at, end - at) : 0;
}

/** Counts no more than 31, so a longer run is followed by a digit, which nothing accepts. */
function countDigits(at: usize, end: usize): usize {
  return <usize>ctz(nonDigitsOf(at, min<usize>(end - at, 31)));
}

function keep(start: usize, end: usize, value: Value): bool {
  value.setText(ValueKind.Generated, start, end);
  return true;
}

function report(readings: u32, value: Value): bool {
  value.setText(readings === 0 ? ValueKind.Null : ValueKind.Token, value.scratch, put(value.scratch, ZERO + readings));
  return true;
}
