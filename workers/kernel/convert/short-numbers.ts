// The numbers that fill most files: no exponent, no leading zero, and short enough for one vector. Their at most 15
// digits make an exact float. Anything else is for numbers.ts.

import { byteAt, DOT, MINUS, ZERO } from '../bytes';
import { Bits, ValueKind } from '../codes';
import { nonDigitsIn, powerOfTen, readShort } from './numbers';
import { Rule, Value } from './rule';

const MAX_BYTES: usize = 15;

/** A load from here, `count` bytes in, has its last `count` bytes set. */
const LAST_BYTES = memory.data<i64>([0, 0, -1, -1]);

// Each joins neighbouring groups of digits: ones to tens, those to ten thousands, and those to hundred millions.
const TIMES_TEN = memory.data<u16>([2561, 2561, 2561, 2561, 2561, 2561, 2561, 2561]); // 1 + (10 << 8)
const TIMES_HUNDRED = memory.data<u16>([100, 1, 100, 1, 100, 1, 100, 1]);
const TIMES_TEN_THOUSAND = memory.data<u16>([10_000, 1, 10_000, 1, 10_000, 1, 10_000, 1]);
const ZEROS = memory.data<u64>([0x3030303030303030, 0x3030303030303030]);

/**
 *     text       -12.50
 *     nonDigits  ...1..1
 * @inline
 */
export function convertShortNumber(rule: Rule, isWhole: bool, start: usize, end: usize, value: Value): bool {
  const length = end - start;
  if (length > MAX_BYTES) return false;
  const signBytes = <usize>(byteAt(start) === MINUS);
  const nonDigits = (nonDigitsIn(start) | (1 << (<u32>length))) ^ <u32>signBytes;
  const point = <usize>ctz(nonDigits);
  const wholeDigits = point - signBytes;
  // A branch on a leading zero would be mispredicted, so one comparison also refuses a zero before a digit.
  if (wholeDigits - 1 >= select<usize>(1, MAX_BYTES, byteAt(start + signBytes) === ZERO)) return false;

  let fractionDigits: usize = 0;
  if (point !== length) {
    fractionDigits = length - point - 1;
    const endsInDigits = <usize>ctz(nonDigits & (nonDigits - 1)) === length && fractionDigits !== 0;
    if (isWhole || byteAt(start + point) !== DOT || !endsInDigits) return false;
  }
  if (rule.takesAnyToken) {
    value.setText(ValueKind.Token, start, end);
    return true;
  }

  const isShortWhole = fractionDigits === 0 && wholeDigits <= 8;
  const mantissa = <i64>(
    (isShortWhole ? readShort(start + signBytes, wholeDigits) : joinDigits(end, wholeDigits, fractionDigits))
  );
  const size = fractionDigits === 0 ? <f64>mantissa : <f64>mantissa / powerOfTen(fractionDigits);
  const float = reinterpret<f64>(reinterpret<u64>(size) | ((<u64>signBytes) << 63));
  if (!(float > rule.least && float < rule.most)) return false;
  if (rule.bits === Bits.Float) value.setFloat(float);
  else if (rule.bits === Bits.Integer) value.setInteger(select<i64>(-mantissa, mantissa, signBytes));
  else value.setText(ValueKind.Token, start, end);
  return true;
}

/**
 * The digits before `end` as one number. Those before the point are loaded a byte earlier, which closes its gap.
 * @inline
 */
function joinDigits(end: usize, wholeDigits: usize, fractionDigits: usize): u64 {
  const wholeEnd = end - <usize>(fractionDigits !== 0);
  const text = v128.bitselect(v128.load(end - 16), v128.load(wholeEnd - 16), v128.load(LAST_BYTES + fractionDigits));
  const ones = v128.and(v128.xor(text, v128.load(ZEROS)), v128.load(LAST_BYTES + wholeDigits + fractionDigits));
  const twos = i16x8.shr_u(i16x8.mul(ones, v128.load(TIMES_TEN)), 8);
  const fours = i32x4.dot_i16x8_s(twos, v128.load(TIMES_HUNDRED));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(TIMES_TEN_THOUSAND));
  const halves = <u64>i64x2.extract_lane(eights, 0);
  return <u64>(<u32>halves) * 100_000_000 + (halves >> 32);
}
