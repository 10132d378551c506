// A block is 64 bytes of input. A mask has one bit for each, the first byte in the lowest bit.

import { byteAt, CR, LF } from '../bytes';

export const BLOCK_BYTES: usize = 64;
export const LAST_BYTE: u64 = (<u64>1) << 63;

/**
 * The bytes of the block that equal `needle`'s lanes.
 * @inline
 */
export function matches(block: usize, needle: v128): u64 {
  const first = i8x16.bitmask(i8x16.eq(v128.load(block), needle));
  const second = i8x16.bitmask(i8x16.eq(v128.load(block, 16), needle));
  const third = i8x16.bitmask(i8x16.eq(v128.load(block, 32), needle));
  const fourth = i8x16.bitmask(i8x16.eq(v128.load(block, 48), needle));
  return <u64>(<u32>(first | (second << 16))) | ((<u64>(<u32>(third | (fourth << 16)))) << 32);
}

/**
 * The last byte of each line end.
 *
 *     text      a␍␊b␍c␊
 *     lineEnds  ..1.1.1
 * @inline
 */
export function lineEndsOf(block: usize, lineFeeds: u64, carriageReturns: u64): u64 {
  const beforeLineFeed = (lineFeeds >> 1) | ((<u64>(byteAt(block + BLOCK_BYTES) === LF)) << 63);
  return lineFeeds | (carriageReturns & ~beforeLineFeed);
}

/**
 * Each bit becomes the XOR of itself and all below it. Six shifts, as WebAssembly has no carry-less multiply.
 * @inline
 */
export function prefixXor(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ (bits << 32);
}

/** All ones if the mask's last bit is set, else zero: how a state carries into the next block. */
export function carryOf(mask: u64): u64 {
  return <u64>(<i64>mask >> 63);
}

/** The bits below the lowest set bit; all of them if none is set. */
export function belowFirst(mask: u64): u64 {
  return ~mask & (mask - 1);
}

/**
 * The bytes of the block that lie before `end`.
 * @inline
 */
export function before(end: usize, block: usize): u64 {
  return end - block >= BLOCK_BYTES ? <u64>-1 : ((<u64>1) << (<u64>(end - block))) - 1;
}

export function firstOf(mask: u64): usize {
  return <usize>ctz(mask);
}

export function countOf(mask: u64): u32 {
  return <u32>popcnt(mask);
}

/**
 * The first byte in `[at, end)` that is one of the three, or `end`.
 * @inline
 */
export function findAny(at: usize, end: usize, one: u32, other: u32, third: u32): usize {
  const ones = i8x16.splat(<i8>one);
  const others = i8x16.splat(<i8>other);
  const thirds = i8x16.splat(<i8>third);
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    const found = i8x16.bitmask(
      v128.or(v128.or(i8x16.eq(bytes, ones), i8x16.eq(bytes, others)), i8x16.eq(bytes, thirds)),
    );
    if (found !== 0) return min(at + <usize>ctz(found), end);
  }
  return end;
}

export function findLineEnd(at: usize, end: usize): usize {
  return findAny(at, end, LF, CR, CR);
}

/** The byte after the line end that starts at `at`. */
export function pastLineEnd(at: usize, end: usize): usize {
  return byteAt(at) === CR && at + 1 < end && byteAt(at + 1) === LF ? at + 2 : at + 1;
}
