import { byteAt } from '../bytes';

/** The length of the character at `at`. Negative for invalid bytes: as many as one U+FFFD stands for. */
export function sequenceLength(at: usize, end: usize): i32 {
  const lead = byteAt(at);
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return -1;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  // These bounds on the second byte rule out overlong forms, surrogates and what lies past U+10FFFF.
  let lowest: u32 = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let highest: u32 = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (let read = 1; read < length; read++) {
    if (at + <usize>read >= end) return -read;
    const byte = byteAt(at + <usize>read);
    if (byte < lowest || byte > highest) return -read;
    lowest = 0x80;
    highest = 0xbf;
  }
  return length;
}

export function isUtf8(at: usize, end: usize): bool {
  while (at < end) {
    const nonAscii = i8x16.bitmask(v128.load(at));
    at += <usize>ctz(nonAscii | 0x10000);
    if (nonAscii === 0 || at >= end) continue;
    const length = sequenceLength(at, end);
    if (length < 0) return false;
    at += <usize>length;
  }
  return true;
}

/** @inline */
export function writeCodePoint(out: usize, point: u32): usize {
  if (point < 0x80) {
    store<u8>(out, point);
    return out + 1;
  }
  const length: usize = point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  for (let index = length - 1; index > 0; index--) {
    store<u8>(out + index, 0x80 | (point & 0x3f));
    point >>= 6;
  }
  store<u8>(out, (0xf00 >> <u32>length) | point);
  return out + length;
}

export const REPLACEMENT_CHARACTER: u32 = 0xfffd;

export function replaceInvalid(at: usize, end: usize, out: usize): usize {
  while (at < end) {
    const length = sequenceLength(at, end);
    if (length < 0) {
      out = writeCodePoint(out, REPLACEMENT_CHARACTER);
    } else {
      store<u32>(out, load<u32>(at));
      out += <usize>length;
    }
    at += <usize>abs(length);
  }
  return out;
}
