// Other encodings to UTF-8, and the line ends that tie the two texts together. Each function returns its output's end.

import { CR, LF, put } from '../bytes';
import { NOT_UTF8 } from '../codes';
import { BLOCK_BYTES, before, firstOf, lineEndsOf, matches } from './masks';
import { REPLACEMENT_CHARACTER, writeCodePoint } from './utf8';

/** `table` holds the 16-bit code point of each byte, with U+FFFD for those that the encoding lacks. */
export function decodeSingleByte(at: usize, end: usize, out: usize, table: usize): usize {
  while (at < end) {
    const bytes = v128.load(at);
    v128.store(out, bytes);
    const nonAscii = i8x16.bitmask(bytes);
    if (nonAscii === 0 && at + 16 <= end) {
      at += 16;
      out += 16;
      continue;
    }
    const asciiBytes = min(<usize>ctz(nonAscii), end - at);
    at += asciiBytes;
    out += asciiBytes;
    for (; at < end && load<i8>(at) < 0; at++) {
      const point = <u32>load<u16>(table + 2 * <usize>load<u8>(at));
      out = point === REPLACEMENT_CHARACTER ? put(out, NOT_UTF8) : writeCodePoint(out, point);
    }
  }
  return out;
}

/** Makes big-endian UTF-16 little-endian. */
export function swapBytePairs(at: usize, end: usize, out: usize): void {
  for (; at < end; at += 16, out += 16) {
    const units = v128.load(at);
    v128.store(out, v128.or(i16x8.shl(units, 8), i16x8.shr_u(units, 8)));
  }
}

/** Little-endian, and whole units only. */
export function decodeUtf16(at: usize, end: usize, out: usize): usize {
  while (at < end) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    v128.store(out, i8x16.narrow_i16x8_u(first, second));
    // Units past ASCII keep a bit after the shift, which the saturating add carries to the top of their byte.
    const highBits = i8x16.narrow_i16x8_u(i16x8.shr_u(first, 7), i16x8.shr_u(second, 7));
    const nonAscii = i8x16.bitmask(i8x16.add_sat_u(highBits, i8x16.splat(0x7f)));
    if (nonAscii === 0 && at + 32 <= end) {
      at += 32;
      out += 16;
      continue;
    }
    const asciiUnits = min(<usize>ctz(nonAscii), (end - at) / 2);
    at += 2 * asciiUnits;
    out += asciiUnits;
    for (; at < end && load<u16>(at) >= 0x80; at += 2) {
      const unit = <u32>load<u16>(at);
      const next = at + 2 < end ? <u32>load<u16>(at, 2) : 0;
      if ((unit & 0xf800) !== 0xd800) {
        out = writeCodePoint(out, unit);
      } else if (unit < 0xdc00 && (next & 0xfc00) === 0xdc00) {
        out = writeCodePoint(out, 0x10000 + ((unit & 0x3ff) << 10) + (next & 0x3ff));
        at += 2;
      } else {
        out = put(out, NOT_UTF8);
      }
    }
  }
  return out;
}

/** Writes, as `u32`, how far from `start` each line end ends. Overwrites the byte at `end`. */
export function listLineEnds(start: usize, end: usize, out: usize): usize {
  const lineFeed = i8x16.splat(<i8>LF);
  const carriageReturn = i8x16.splat(<i8>CR);
  store<u8>(end, 0); // A stale LF there would pass for the second half of a CRLF.
  for (let block = start; block < end; block += BLOCK_BYTES) {
    const lineFeeds = matches(block, lineFeed);
    const carriageReturns = matches(block, carriageReturn);
    let lineEnds = lineEndsOf(block, lineFeeds, carriageReturns) & before(end, block);
    for (; lineEnds !== 0; lineEnds &= lineEnds - 1, out += 4) store<u32>(out, block + firstOf(lineEnds) + 1 - start);
  }
  return out;
}

/** The same for whole units of little-endian UTF-16. */
export function listUtf16LineEnds(start: usize, end: usize, out: usize): usize {
  const lineFeed = i16x8.splat(<i16>LF);
  const carriageReturn = i16x8.splat(<i16>CR);
  for (let at = start; at < end; at += 32) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    const inFirst = v128.or(i16x8.eq(first, lineFeed), i16x8.eq(first, carriageReturn));
    const inSecond = v128.or(i16x8.eq(second, lineFeed), i16x8.eq(second, carriageReturn));
    for (let found = i8x16.bitmask(i8x16.narrow_i16x8_s(inFirst, inSecond)); found !== 0; found &= found - 1) {
      const past = at + 2 * <usize>ctz(found) + 2;
      if (past > end) break;
      if (<u32>load<u16>(past - 2) === CR && past < end && <u32>load<u16>(past) === LF) continue;
      store<u32>(out, past - start);
      out += 4;
    }
  }
  return out;
}
