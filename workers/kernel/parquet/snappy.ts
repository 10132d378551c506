// A compressor for Snappy's raw format: the length, then literals and copies of earlier bytes.
// https://github.com/google/snappy/blob/main/format_description.txt

import { copy, put } from '../bytes';
import { SNAPPY_TABLE_BYTES } from '../codes';
import { commonPrefix } from './plain';

/** Blocks are compressed alone, so that a position fits 16 bits. */
const BLOCK_BYTES: usize = 65536;

/** No match starts this near a block's end, so no byte past the end decides anything. */
const TAIL_BYTES: usize = 8;

const MAX_COPY_BYTES: u32 = 64;

/** `out` needs room for 32 bytes and 7/6 of the input. Returns the output's end. */
export function compressSnappy(at: usize, end: usize, table: usize, out: usize): usize {
  out = writeVarint(out, <u32>(end - at));
  for (; at < end; at += BLOCK_BYTES) out = compressBlock(at, min(at + BLOCK_BYTES, end), table, out);
  return out;
}

export function writeVarint(out: usize, value: u32): usize {
  for (; value >= 0x80; value >>= 7) out = put(out, value | 0x80);
  return put(out, value);
}

/** `table` holds where each hash was last seen. */
function compressBlock(start: usize, end: usize, table: usize, out: usize): usize {
  // A short block uses, and clears, only a part of the table.
  const tableBytes = min<u32>(SNAPPY_TABLE_BYTES, 4 << (32 - clz(<u32>(end - start))));
  for (let done: usize = 0; done < tableBytes; done += 16) v128.store(table + done, i8x16.splat(0));
  const mask = tableBytes - 2;

  let literal = start;
  let at = start + 1;
  while (at + TAIL_BYTES < end) {
    // Two positions at a time, so that the CPU overlaps their loads.
    const bytes = load<u64>(at);
    const slot = table + (hashOf(bytes) & mask);
    const nextSlot = table + (hashOf(bytes >> 8) & mask);
    let match = start + load<u16>(slot);
    const nextMatch = start + load<u16>(nextSlot);
    store<u16>(slot, at - start);
    store<u16>(nextSlot, at + 1 - start);
    if (load<u32>(match) !== <u32>bytes) {
      if (load<u32>(nextMatch) !== <u32>(bytes >> 8)) {
        // The longer nothing has matched, the more is skipped: data that does not compress costs little.
        at += 2 + ((at - literal) >> 4);
        continue;
      }
      match = nextMatch;
      at++;
    }
    if (literal < at) out = writeLiteral(out, literal, <u32>(at - literal));
    const length = commonPrefix(at, match, end - at);
    out = writeCopy(out, <u32>(at - match), <u32>length);
    at += length;
    literal = at;
  }
  return literal < end ? writeLiteral(out, literal, <u32>(end - literal)) : out;
}

/**
 * Of six bytes, though a match needs only four: fewer and longer matches are quicker, and compress about as well.
 * @inline
 */
function hashOf(bytes: u64): u32 {
  return <u32>(((bytes << 16) * 0x1e3779b97f4a7c15) >> 49);
}

/** @inline */
function writeLiteral(out: usize, from: usize, length: u32): usize {
  if (length <= 60) return copy(put(out, (length - 1) << 2), from, length);
  // The tag 61 says that the length follows in two bytes.
  store<u32>(out, (61 << 2) | ((length - 1) << 8));
  return copy(out + 3, from, length);
}

/** @inline */
function writeCopy(out: usize, distance: u32, length: u32): usize {
  if (length > MAX_COPY_BYTES) {
    do {
      store<u32>(out, 2 | ((MAX_COPY_BYTES - 1) << 2) | (distance << 8));
      out += 3;
      length -= MAX_COPY_BYTES;
    } while (length > MAX_COPY_BYTES);
  }
  // A near copy of 4 to 11 bytes has a form of two bytes.
  const isShort = <u32>(length - 4 < 8) & <u32>(distance < 2048);
  const short = 1 | ((length - 4) << 2) | ((distance >> 8) << 5) | ((distance & 0xff) << 8);
  store<u32>(out, select<u32>(short, 2 | ((length - 1) << 2) | (distance << 8), isShort));
  return out + 3 - isShort;
}
