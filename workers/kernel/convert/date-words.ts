// The English words of a date, in any case. The host knows the other spellings and languages.

import { byteAt } from '../bytes';

/** The bit that makes an ASCII letter lower case. No other byte becomes a letter by it. */
export const LOWER_CASE: u32 = 0x20;

// Words as little-endian numbers, so that each is one comparison.
const AM: u64 = 0x6d61;
const PM: u64 = 0x6d70;
const UTC: u64 = 0x637475;
const GMT: u64 = 0x746d67;

/** The month, from 1, whose first three letters are at `at`. Or 0. */
export function monthAt(at: usize, end: usize): u32 {
  switch (<u32>lettersAt(at, end, 3)) {
    case 0x6e616a: // jan
      return 1;
    case 0x626566: // feb
      return 2;
    case 0x72616d: // mar
      return 3;
    case 0x727061: // apr
      return 4;
    case 0x79616d: // may
      return 5;
    case 0x6e756a: // jun
      return 6;
    case 0x6c756a: // jul
      return 7;
    case 0x677561: // aug
      return 8;
    case 0x706573: // sep
      return 9;
    case 0x74636f: // oct
      return 10;
    case 0x766f6e: // nov
      return 11;
    case 0x636564: // dec
      return 12;
    default:
      return 0;
  }
}

/** Where the name at `at` ends: after the full name if that is there, and otherwise after three letters. */
export function monthNameEnd(month: u32, at: usize, end: usize): usize {
  const rest = restOfName(month);
  const length = <usize>((71 - clz(rest)) / 8);
  return at + 3 + (length !== 0 && lettersAt(at + 3, end, length) === rest ? length : 0);
}

function restOfName(month: u32): u64 {
  switch (month) {
    case 1:
      return 0x79726175; // uary
    case 2:
      return 0x7972617572; // ruary
    case 3:
      return 0x6863; // ch
    case 4:
      return 0x6c69; // il
    case 6:
      return 0x65; // e
    case 7:
      return 0x79; // y
    case 8:
      return 0x747375; // ust
    case 9:
      return 0x7265626d6574; // tember
    case 10:
      return 0x7265626f; // ober
    case 11:
    case 12:
      return 0x7265626d65; // ember
    default:
      return 0;
  }
}

export function isHalfDay(at: usize, end: usize): bool {
  const word = lettersAt(at, end, 2);
  return word === AM || word === PM;
}

/** Only at the cell's end, as an offset may follow the name. */
export function isUtcName(at: usize, end: usize): bool {
  const word = lettersAt(at, end, 3);
  return at + 3 === end && (word === UTC || word === GMT);
}

/** `length` bytes in lower case, or 0 if the cell has fewer. */
function lettersAt(at: usize, end: usize, length: usize): u64 {
  if (at + length > end) return 0;
  let word: u64 = 0;
  for (let index = length; index > 0; index--) word = (word << 8) | <u64>(byteAt(at + index - 1) | LOWER_CASE);
  return word;
}
