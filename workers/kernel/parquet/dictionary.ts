// Dictionary encoding: each distinct PLAIN value is kept once, and a column becomes 16-bit indices into those.

import { copy, put } from '../bytes';
import { commonPrefix, loadUpTo } from './plain';
import { writeVarint } from './snappy';

/** Chance never fills this many slots in a row. Values that were chosen to collide end the attempt. */
const MAX_PROBES = 128;

/** 2^64 over the golden ratio, which spreads neighbouring values far apart. */
const HASH_FACTOR: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;

/** A hash table with linear probing. A slot has 16 bits of the hash, then the entry's index plus one. */
let slots: usize = 0;
let slotMask: u32 = 0;
/** Each entry's address. */
let entries: usize = 0;
let maxEntries: u32 = 0;
let valuesLimit: usize = 0;

export let dictionarySize: u32 = 0;
export let dictionaryEnd: usize = 0;

/** `table` is room for `slotCount` words, a power of two, and room for half as many more. */
export function openDictionary(table: usize, slotCount: u32, values: usize, valuesEnd: usize): void {
  for (let done: usize = 0; done < 4 * slotCount; done += 16) v128.store(table + done, i8x16.splat(0));
  slots = table;
  slotMask = slotCount - 1;
  entries = table + 4 * slotCount;
  maxEntries = slotCount / 2 - 1;
  valuesLimit = valuesEnd;
  dictionarySize = 0;
  dictionaryEnd = values;
}

/** Writes each value's index, and returns their end, or 0 if the dictionary is full. */
export function indexValues(at: usize, end: usize, width: usize, indices: usize): usize {
  return width === 8 ? indexWords(at, end, indices) : indexBytes(at, end, width, indices);
}

/** A value of eight bytes is hashed and compared in one step, and its entry's address follows from its index. */
function indexWords(at: usize, end: usize, indices: usize): usize {
  const table = slots;
  const mask = slotMask;
  const beforeFirst = dictionaryEnd - 8 * dictionarySize - 8;
  for (; at < end; at += 8, indices += 2) {
    const value = load<u64>(at);
    const hash = (value ^ (value >> 32)) * HASH_FACTOR;
    const tag = <u32>hash >> 16;
    let place = <u32>(hash >> 47);
    const lastPlace = place + MAX_PROBES;
    let slot = load<u32>(table + 4 * (place & mask));
    while (slot !== 0 && (slot >> 16 !== tag || load<u64>(beforeFirst + 8 * (slot & 0xffff)) !== value)) {
      if (++place === lastPlace) return 0;
      slot = load<u32>(table + 4 * (place & mask));
    }
    if (slot === 0) {
      if (!addEntry(at, 8)) return 0;
      slot = (tag << 16) | dictionarySize;
      store<u32>(table + 4 * (place & mask), slot);
    }
    store<u16>(indices, slot - 1);
  }
  return indices;
}

function indexBytes(at: usize, end: usize, width: usize, indices: usize): usize {
  const table = slots;
  const mask = slotMask;
  const addresses = entries;
  for (; at < end; indices += 2) {
    const size = width !== 0 ? width : 4 + <usize>load<u32>(at);
    const hash = hashOf(at, size);
    const tag = <u32>(hash >> 48);
    let place = <u32>(hash >> 31);
    const lastPlace = place + MAX_PROBES;
    let slot: u32;
    do {
      const slotAt = table + 4 * (place & mask);
      slot = load<u32>(slotAt);
      if (slot === 0) {
        if (!addEntry(at, size)) return 0;
        slot = (tag << 16) | dictionarySize;
        store<u32>(slotAt, slot);
        break;
      }
      // Text starts with its length, so equal bytes are equal values.
      if (slot >> 16 === tag && commonPrefix(at, load<usize>(addresses + 4 * ((slot & 0xffff) - 1)), size) === size)
        break;
    } while (++place !== lastPlace);
    if (place === lastPlace) return 0;
    store<u16>(indices, slot - 1);
    at += size;
  }
  return indices;
}

function addEntry(at: usize, size: usize): bool {
  if (dictionarySize === maxEntries || size > valuesLimit - dictionaryEnd) return false;
  store<usize>(entries + 4 * dictionarySize++, dictionaryEnd);
  dictionaryEnd = copy(dictionaryEnd, at, size);
  return true;
}

/** @inline */
function hashOf(at: usize, size: usize): u64 {
  let hash: u64 = 0;
  if (size > 16) {
    do {
      hash = mix(hash, load<u64>(at), load<u64>(at, 8));
      at += 16;
      size -= 16;
    } while (size > 16);
  }
  const rest = loadUpTo(at, <u32>size);
  return mix(hash, i64x2.extract_lane(rest, 0), i64x2.extract_lane(rest, 1));
}

/** @inline */
function mix(hash: u64, first: u64, second: u64): u64 {
  hash = (hash ^ first) * HASH_FACTOR;
  return (hash ^ (hash >> 32) ^ second) * HASH_FACTOR;
}

/** The most groups that a header of one byte can count. */
const MAX_PACKED_GROUPS: u32 = 63;

/** Parquet's hybrid encoding: runs of one index, and between them groups of eight indices of `bits` bits each. */
export function writeIndices(at: usize, end: usize, bits: u32, out: usize): usize {
  while (at < end) {
    if (startsRun(at, end)) {
      const length = (<u32>commonPrefix(at, at + 2, end - at - 2) + 2) & ~1;
      out = writeVarint(out, (length / 2) << 1);
      store<u16>(out, load<u16>(at));
      out += (bits + 7) / 8;
      at += length;
      continue;
    }
    const header = out++;
    let groups: u32 = 0;
    do {
      packGroup(loadUpTo(at, <u32>(end - at)), bits, out);
      out += bits;
      at += 16;
    } while (++groups < MAX_PACKED_GROUPS && at < end && !startsRun(at, end));
    put(header, (groups << 1) | 1);
  }
  return out;
}

/**
 * Sixteen equal indices. Fewer would often take more room as a run than packed.
 * @inline
 */
function startsRun(at: usize, end: usize): bool {
  const first = v128.load16_splat(at);
  const differences = v128.or(v128.xor(v128.load(at), first), v128.xor(v128.load(at, 16), first));
  return !v128.any_true(differences) && at + 32 <= end;
}

/** @inline */
function packGroup(indices: v128, bits: u32, out: usize): void {
  const pairs = v128.or(v128.and(indices, i32x4.splat(0xffff)), i32x4.shl(i32x4.shr_u(indices, 16), bits));
  const fours = v128.or(v128.and(pairs, i64x2.splat(0xffffffff)), i64x2.shl(i64x2.shr_u(pairs, 32), 2 * bits));
  const low = <u64>i64x2.extract_lane(fours, 0);
  const high = <u64>i64x2.extract_lane(fours, 1);
  // In two steps, as a shift by 64 would be a shift by nothing.
  store<u64>(out, low | ((high << (4 * bits - 1)) << 1));
  store<u64>(out, high >> (64 - 4 * bits), 8);
}
