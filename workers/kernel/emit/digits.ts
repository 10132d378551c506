const EIGHT_DIGITS: u64 = 100_000_000;
const ASCII_ZEROS: u64 = 0x3030303030303030;

/**
 * The text of two numbers below 10,000, one in each half of `fours`. Each step halves all groups of digits at once.
 * @inline
 */
export function fourDigitsEach(fours: u64): u64 {
  // Times 10486 >> 20 divides by 100, and times 103 >> 10 by 10, exactly in these ranges.
  const hundreds = ((fours * 10486) >> 20) & 0x0000007f0000007f;
  const twos = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((twos * 103) >> 10) & 0x000f000f000f000f;
  return tens | ((twos - tens * 10) << 8) | ASCII_ZEROS;
}

/** @inline */
function eightDigits(value: u32): u64 {
  const high = value / 10_000;
  return fourDigitsEach(<u64>high | ((<u64>(value - high * 10_000)) << 32));
}

/** @inline */
function writeShort(out: usize, value: u32): usize {
  const digits = eightDigits(value);
  const lastDigit = (<u64>1) << 56;
  const leadingZeroBits = ctz((digits ^ ASCII_ZEROS) | lastDigit) & 56;
  store<u64>(out, digits >> leadingZeroBits);
  return out + 8 - <usize>(leadingZeroBits >> 3);
}

/**
 * Writes a number below 10^16 in decimal.
 * @inline
 */
export function writeUnsigned(out: usize, value: u64): usize {
  if (value < EIGHT_DIGITS) return writeShort(out, <u32>value);
  const high = value / EIGHT_DIGITS;
  out = writeShort(out, <u32>high);
  store<u64>(out, eightDigits(<u32>(value - high * EIGHT_DIGITS)));
  return out + 8;
}
