// A cell's number. It is rounded as decimal text, so no digit is changed by a trip through binary.

import { byteAt, DOT, isDigit, MINUS, PLUS, put, ZERO } from '../bytes';
import { writeUnsigned } from '../emit/digits';

/** Excel stores 17 digits, of which it shows and compares 15. The rest is the noise of binary fractions. */
const SIGNIFICANT_DIGITS = 15;

/** A double holds nearly every whole number of this many digits. */
const EXACT_DIGITS = 16;

// As in JavaScript, numbers from 0.000001 to just under 1e21 have no exponent.
const MIN_PLAIN_POINT = -5;
const MAX_PLAIN_POINT = 21;

const LETTER_E: u32 = 0x65;

// The number that was read is 0.DIGITS times ten to the power of `point`. The digits have no zero at either end.
let isNegative = false;
let digits: usize = 0;
let count = 0;
let point = 0;
let hasExponent = false;

/** Whether the text is a number. Its digits are copied to `scratch`. */
export function readNumber(at: usize, end: usize, scratch: usize): bool {
  isNegative = byteAt(at) === MINUS;
  if (isNegative || byteAt(at) === PLUS) at++;
  const start = at;
  let kept = 0;
  let whole = 0;
  let hasDot = false;
  for (; at < end; at++) {
    const byte = byteAt(at);
    if (byte === DOT && !hasDot) {
      hasDot = true;
    } else if (!isDigit(byte)) {
      break;
    } else if (kept > 0 || byte !== ZERO) {
      store<u8>(scratch + kept++, byte);
      whole += <i32>!hasDot;
    } else {
      whole -= <i32>hasDot;
    }
  }
  if (at - start === <usize>hasDot) return false;
  digits = scratch;
  count = kept;
  point = whole;
  dropTrailingZeros();
  hasExponent = at < end;
  return !hasExponent || ((byteAt(at) | 0x20) === LETTER_E && readExponent(at + 1, end));
}

function readExponent(at: usize, end: usize): bool {
  const sign = byteAt(at);
  if (sign === MINUS || sign === PLUS) at++;
  if (at >= end || end - at > 4) return false;
  let exponent = 0;
  for (; at < end; at++) {
    if (!isDigit(byteAt(at))) return false;
    exponent = 10 * exponent + byteAt(at) - ZERO;
  }
  point += sign === MINUS ? -exponent : exponent;
  return true;
}

/** @inline */
function dropTrailingZeros(): void {
  while (count > 0 && byteAt(digits + count - 1) === ZERO) count--;
}

/** The number that was read, to within a few units of a double's last place. */
export function approximateNumber(): f64 {
  const used = min(count, 18);
  let mantissa: u64 = 0;
  for (let index = 0; index < used; index++) mantissa = 10 * mantissa + byteAt(digits + index) - ZERO;
  let scale: f64 = 1;
  for (let left = min(abs(point - used), 300); left > 0; left--) scale *= 10;
  const size = point < used ? <f64>mantissa / scale : <f64>mantissa * scale;
  return isNegative ? -size : size;
}

function round(): void {
  const roundsUp = byteAt(digits + SIGNIFICANT_DIGITS) >= ZERO + 5;
  count = SIGNIFICANT_DIGITS;
  if (roundsUp) {
    while (count > 0 && byteAt(digits + count - 1) === ZERO + 9) count--;
    if (count > 0) {
      store<u8>(digits + count - 1, byteAt(digits + count - 1) + 1);
    } else {
      store<u8>(digits, ZERO + 1);
      count = 1;
      point++;
    }
  }
  dropTrailingZeros();
}

/**
 * Writes the digits from `from` up to `to`, with zeros for those before the first and after the last.
 * @inline
 */
function writeDigits(out: usize, from: i32, to: i32): usize {
  for (let index = from; index < to; index++) out = put(out, <u32>index < <u32>count ? byteAt(digits + index) : ZERO);
  return out;
}

/** Writes the number that was read. If it is whole, zeros before it make up `minDigits`. */
export function writeNumber(out: usize, minDigits: i32): usize {
  if (count === 0) return writeDigits(out, 0, max(minDigits, 1));
  // A whole number that was written in full may be an identifier.
  const isInFull = count <= point && (!hasExponent || point <= EXACT_DIGITS);
  if (!isInFull && count > SIGNIFICANT_DIGITS) round();
  if (isNegative) out = put(out, MINUS);

  if (!isInFull && (point < MIN_PLAIN_POINT || point > MAX_PLAIN_POINT)) {
    out = writeDigits(out, 0, 1);
    if (count > 1) out = writeDigits(put(out, DOT), 1, count);
    return writeUnsigned(put(put(out, LETTER_E), point > 0 ? PLUS : MINUS), <u64>abs(point - 1));
  }
  if (count <= point) return writeDigits(out, min(0, point - minDigits), point);
  out = writeDigits(out, min(0, point - 1), point);
  return writeDigits(put(out, DOT), point, count);
}
