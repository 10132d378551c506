// Numbers in their common forms: `-12`, `0.25`, `1.5e-7`. Each function returns false to leave the cell to the host.

import { byteAt, copy, DOT, isDigit, MINUS, PLUS, ZERO } from '../bytes';
import { Bits, FastPathKind, ValueKind } from '../codes';
import { Rule, Value } from './rule';

/** So many digits always fit an `i64`. */
const MAX_DIGITS: usize = 18;

/** A mask of 32 bits has room for this many bytes and a mark for their end. */
const MAX_NUMBER_BYTES: usize = 31;

/** The powers of ten that a float holds exactly. */
const MAX_EXACT_POWER = 22;
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
const WHOLE_POWERS = memory.data<u32>([1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000]);
const MAX_EXACT_INTEGER: u64 = (<u64>1) << 53;

// Adding 0x50 takes the ten digits, and nothing else, to the ten lowest signed bytes.
const DIGIT_SHIFT = memory.data<u64>([0x5050505050505050, 0x5050505050505050]);
const SHIFTED_NINE = memory.data<u64>([0x8989898989898989, 0x8989898989898989]);

/** @inline */
export function powerOfTen(power: usize): f64 {
  return load<f64>(POWERS + 8 * power);
}

/** @inline */
export function nonDigitsIn(at: usize): u32 {
  const shifted = i8x16.add(v128.load(at), v128.load(DIGIT_SHIFT));
  return <u32>i8x16.bitmask(i8x16.gt_s(shifted, v128.load(SHIFTED_NINE)));
}

/**
 * The bytes that are no digits, and a bit for the end. There may be no more than MAX_NUMBER_BYTES.
 * @inline
 */
export function nonDigitsOf(start: usize, length: usize): u32 {
  return nonDigitsIn(start) | (length > 16 ? nonDigitsIn(start + 16) << 16 : 0) | (1 << (<u32>length));
}

/**
 * One to eight digits at once. Each step joins neighbouring groups: ones to tens, to hundreds, to ten thousands.
 * @inline
 */
export function readShort(at: usize, count: usize): u64 {
  const ones = (load<u64>(at) << (64 - 8 * <u64>count)) & 0x0f0f0f0f0f0f0f0f;
  const twos = ((ones * (1 + (10 << 8))) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((twos * (1 + (100 << 16))) >> 16) & 0x0000ffff0000ffff;
  return (fours * (1 + ((<u64>10_000) << 32))) >> 32;
}

/**
 * Appends at least one digit to `number`.
 * @inline
 */
export function readDigits(number: u64, at: usize, count: usize): u64 {
  for (; count > 8; at += 8, count -= 8) number = number * 100_000_000 + readShort(at, 8);
  return number * <u64>load<u32>(WHOLE_POWERS + 4 * count) + readShort(at, count);
}

/**
 *     text       -12.50e-3
 *     nonDigits  1..1..11.1
 *                   │  └ fractionEnd
 *                   └ wholeEnd
 * @inline
 */
export function convertNumber(rule: Rule, start: usize, end: usize, value: Value): bool {
  const length = end - start;
  if (length > MAX_NUMBER_BYTES) return false;
  const signBytes = <usize>(byteAt(start) === MINUS);
  const nonDigits = nonDigitsOf(start, length) & ~(<u32>signBytes);
  const digits = start + signBytes;
  const wholeEnd = start + <usize>ctz(nonDigits);
  const wholeDigits = wholeEnd - digits;
  const startsWithZero = byteAt(digits) === ZERO;
  if (wholeDigits === 0 || (startsWithZero && wholeDigits > 1)) return false;
  // 2^53 has sixteen digits, of which the first is 9.
  if (wholeDigits >= 16 && rule.refusesUnsafe && (wholeDigits > 16 || byteAt(digits) === ZERO + 9)) return false;

  let fractionEnd = wholeEnd;
  let fractionDigits: usize = 0;
  let power = 0;
  if (wholeEnd < end) {
    if (rule.fastPath === FastPathKind.Integer) return false;
    if (byteAt(wholeEnd) === rule.decimalByte) {
      fractionEnd = start + <usize>ctz(nonDigits & (nonDigits - 1));
      fractionDigits = fractionEnd - wholeEnd - 1;
      if (fractionDigits === 0) return false;
    }
    if (fractionEnd < end) {
      power = readExponent(fractionEnd, end);
      if (power === NO_EXPONENT || !rule.keepsExponents) return false;
    }
  }

  if (rule.bits !== Bits.None || rule.least > -Infinity || rule.most < Infinity) {
    if (wholeDigits + fractionDigits - <usize>startsWithZero > MAX_DIGITS) return false;
    let mantissa = readDigits(0, digits, wholeDigits);
    if (fractionDigits !== 0) mantissa = readDigits(mantissa, wholeEnd + 1, fractionDigits);
    const size = toFloat(mantissa, power - <i32>fractionDigits);
    const float = reinterpret<f64>(reinterpret<u64>(size) | ((<u64>signBytes) << 63));
    // Rounding never passes a bound, but may land on it, so that case goes to the host. NaN fails here too.
    if (!(float > rule.least && float < rule.most)) return false;
    if (rule.bits === Bits.Float) value.setFloat(float);
    if (rule.bits === Bits.Integer) value.setInteger(signBytes === 0 ? <i64>mantissa : -(<i64>mantissa));
    if (rule.bits !== Bits.None) return true;
  }

  if (rule.decimalByte === DOT || fractionDigits === 0) {
    value.setText(ValueKind.Token, start, end);
  } else {
    value.setText(ValueKind.Token, value.scratch, copy(value.scratch, start, length));
    store<u8>(value.scratch + (wholeEnd - start), DOT);
  }
  return true;
}

const NO_EXPONENT = 1000;

/** `e`, a sign that may be missing, and one or two digits. */
function readExponent(at: usize, end: usize): i32 {
  const sign = byteAt(at + 1);
  const digits = at + 1 + <usize>(sign === MINUS || sign === PLUS);
  if ((byteAt(at) | 0x20) !== 0x65 || digits >= end || digits + 2 < end) return NO_EXPONENT;
  if (!isDigit(byteAt(digits)) || !isDigit(byteAt(end - 1))) return NO_EXPONENT;
  const power = <i32>readShort(digits, end - digits);
  return sign === MINUS ? -power : power;
}

/**
 * The float nearest to `mantissa` × 10^`power`, or NaN if that cannot be told here. When both are exact floats, one
 * operation rounds once, so the result is correctly rounded.
 * @inline
 */
function toFloat(mantissa: u64, power: i32): f64 {
  if (power === 0) return <f64>(<i64>mantissa);
  if (abs(power) > MAX_EXACT_POWER) return NaN;
  const scale = powerOfTen(<usize>abs(power));
  if (mantissa > MAX_EXACT_INTEGER) return power < 0 ? divideLong(<i64>mantissa, scale) : NaN;
  return power < 0 ? <f64>(<i64>mantissa) / scale : <f64>(<i64>mantissa) * scale;
}

/**
 * For the 17 digits that programs print. It divides the nearest float, finds the exact remainder, and corrects by that.
 * The correction is itself rounded, so the result counts only if a slightly other one would give the same.
 */
function divideLong(mantissa: i64, divisor: f64): f64 {
  const high = <f64>mantissa;
  const low = <f64>(mantissa - <i64>high);
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const result = quotient + correction * (1 + 1e-9);
  return result === quotient + correction * (1 - 1e-9) ? result : NaN;
}

/** What rounding took from `product`, exactly: halves of 26 bits multiply without loss (Dekker). */
function productError(left: f64, right: f64, product: f64): f64 {
  const leftHigh = upperHalf(left);
  const rightHigh = upperHalf(right);
  const leftLow = left - leftHigh;
  const rightLow = right - rightHigh;
  return leftHigh * rightHigh - product + leftHigh * rightLow + leftLow * rightHigh + leftLow * rightLow;
}

function upperHalf(float: f64): f64 {
  const spread = float * 134_217_729; // 2^27 + 1
  return spread - (spread - float);
}
