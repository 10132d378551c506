// Parquet's PLAIN encoding: the values that are not null, one after another. A number takes `width` bytes. Text, whose
// `width` is 0, is its length in four bytes and then its bytes.

import { byteAt, copy } from '../bytes';

/** A load from here, `16 - count` bytes in, has its first `count` bytes set. */
const FIRST_BYTES = memory.data<i64>([-1, -1, 0, 0]);

/** Gathers one column of staged rows. Stores how many values it has at `count`, and returns their end. */
export function gatherPlain(
  slot: usize,
  kind: usize,
  stride: usize,
  rows: u32,
  width: usize,
  out: usize,
  count: usize,
): usize {
  let values: u32 = 0;
  // A null is written too and then overwritten, which is quicker than a branch that cannot be predicted.
  if (width !== 0) {
    for (; rows > 0; rows--, slot += stride, kind += stride) {
      const isPresent = <u32>(byteAt(kind) !== 0);
      store<u64>(out, load<u64>(slot));
      out += width * isPresent;
      values += isPresent;
    }
  } else {
    for (; rows > 0; rows--, slot += stride) {
      // A null's slot is zero, which saves loading its kind from another cache line.
      const start = load<usize>(slot);
      const isPresent = <u32>(start !== 0);
      const length = load<usize>(slot, 4) - start;
      store<u32>(out, length);
      out = copy(out + 4 * isPresent, start, length);
      values += isPresent;
    }
  }
  store<u32>(count, values);
  return out;
}

/** A definition level for each staged row: a byte that is zero for a null. Returns their end. */
export function gatherLevels(kind: usize, stride: usize, rows: u32, out: usize): usize {
  for (; rows > 0; rows--, kind += stride, out++) store<u8>(out, byteAt(kind));
  return out;
}

/** The ranges may overlap if `out` is the lower. JavaScript moves shared memory a byte at a time. Returns the end. */
export function moveBytes(start: usize, end: usize, out: usize): usize {
  return copy(out, start, end - start);
}

/** A bit for each byte that is not zero. Returns the bits' end. */
export function packBits(from: usize, count: u32, out: usize): usize {
  const end = out + (count + 7) / 8;
  for (let left = <i32>count; left > 0; left -= 16, from += 16, out += 2) {
    store<u16>(out, i8x16.bitmask(i8x16.ne(loadUpTo(from, left), i8x16.splat(0))));
  }
  return end;
}

/**
 * Sixteen bytes, with zeros in place of those past `length`.
 * @inline
 */
export function loadUpTo(at: usize, length: u32): v128 {
  return v128.and(v128.load(at), v128.load(FIRST_BYTES + 16 - min<u32>(length, 16)));
}

/**
 * How many bytes two ranges share at their start, up to `length`.
 * @inline
 */
export function commonPrefix(first: usize, second: usize, length: usize): usize {
  // Most calls end at the first vector, and V8 checks the stack at the head of every loop.
  let shared = commonPrefixOfVectors(first, second);
  if ((<u32>(shared === 16) & <u32>(length > 16)) !== 0) {
    let done: usize = 0;
    do {
      done += 16;
      shared = done + commonPrefixOfVectors(first + done, second + done);
    } while (shared === done + 16 && shared < length);
  }
  return min(shared, length);
}

/** @inline */
function commonPrefixOfVectors(first: usize, second: usize): usize {
  return ctz(~i8x16.bitmask(i8x16.eq(v128.load(first), v128.load(second))));
}
