// The hash table that lets the kernel find a cell in a long list of literals. It lies just before the list: the slots,
// their count and the hash's seed, in four bytes each. A slot holds a literal's distance from the list, or 0.

import type { Steps } from '../../src/base/time-slices.js';
import { kernel } from '../memory/heap.js';
import type { Address } from '../memory/kernel-instance.js';

/** As in kernel/bytes.ts. Shorter lists are searched one by one. */
const MAX_UNINDEXED_LITERALS = 32;
const BYTES_PER_STEP = 16_384;

/** At most half of the slots are taken, so that a search soon meets an empty one. */
function slotCountFor(literals: number): number {
  return 2 ** Math.ceil(Math.log2(2 * literals));
}

export function indexBytes(literals: number): number {
  return literals > MAX_UNINDEXED_LITERALS ? 4 * slotCountFor(literals) + 8 : 0;
}

/** Fills the table of a list that is already stored. */
export function* writeIndex(list: Address): Steps<void> {
  const { bytes } = kernel;
  const count = bytes.readUInt32LE(list);
  const slotCount = slotCountFor(count);
  const slots = list - indexBytes(count);
  // A random seed prevents hash flooding.
  const seed = Math.floor(Math.random() * 2 ** 32);
  bytes.fill(0, slots, list);
  bytes.writeUInt32LE(slotCount, list - 8);
  bytes.writeUInt32LE(seed, list - 4);

  const endOf = (literal: Address): Address => literal + 4 + bytes.readUInt32LE(literal);
  /** The slot that has this text already, or else an empty one. */
  const slotOf = (literal: Address): Address => {
    const end = endOf(literal);
    for (let hash = hashOf(bytes, literal + 4, end, seed); ; hash++) {
      const slot = slots + 4 * (hash & (slotCount - 1));
      const other = list + bytes.readUInt32LE(slot);
      if (other === list || bytes.compare(bytes, literal, end, other, endOf(other)) === 0) return slot;
    }
  };
  let lastPause = list;
  for (let left = count, literal = list + 4; left > 0; left--, literal = endOf(literal)) {
    bytes.writeUInt32LE(literal - list, slotOf(literal));
    if (literal - lastPause < BYTES_PER_STEP) continue;
    lastPause = literal;
    yield;
  }
}

/** As `Literals.isInIndex` hashes a cell. */
function hashOf(bytes: Buffer, start: number, end: number, seed: number): number {
  let hash = seed;
  for (let at = start; at < end; at++) {
    hash = Math.imul(hash ^ (bytes[at] ?? 0), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return hash;
}
