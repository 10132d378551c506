// The bytes that JSON cannot copy as they are: control characters, the double quote and the backslash.

import { BACKSLASH } from '../bytes';

// Flipping bit 1 puts the quote right after the controls, and flipping the top bit lets a signed comparison order them.
const FLIPPED_BITS: u8 = 0x82;
const FIRST_PLAIN: u8 = 0xa1;

/** Read from memory, as V8 would otherwise build a constant vector anew inside the loop that uses it. */
const SEEDS = memory.data<u8>([FLIPPED_BITS, FIRST_PLAIN, <u8>BACKSLASH]);

// What `escapesIn` needs. A function takes them once, before its loop.

export function flippedBitsVector(): v128 {
  return v128.load8_splat(SEEDS);
}

export function firstPlainVector(): v128 {
  return v128.load8_splat(SEEDS, 1);
}

export function backslashVector(): v128 {
  return v128.load8_splat(SEEDS, 2);
}

/** @inline */
export function escapesIn(bytes: v128, flippedBits: v128, firstPlain: v128, backslash: v128): u32 {
  return <u32>i8x16.bitmask(v128.or(i8x16.gt_s(firstPlain, v128.xor(bytes, flippedBits)), i8x16.eq(bytes, backslash)));
}

/** @inline */
export function escapesInBlock(block: usize, flippedBits: v128, firstPlain: v128, backslash: v128): u64 {
  const first = escapesIn(v128.load(block), flippedBits, firstPlain, backslash);
  const second = escapesIn(v128.load(block, 16), flippedBits, firstPlain, backslash);
  const third = escapesIn(v128.load(block, 32), flippedBits, firstPlain, backslash);
  const fourth = escapesIn(v128.load(block, 48), flippedBits, firstPlain, backslash);
  return <u64>(first | (second << 16)) | ((<u64>(third | (fourth << 16))) << 32);
}
