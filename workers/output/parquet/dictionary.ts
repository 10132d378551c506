// Decides whether a column chunk gets a dictionary, by trying to build one.

import { MiB } from '../../../src/base/units.js';
import type { Range } from '../../memory/heap.js';
import type { Address, Kernel } from '../../memory/kernel-instance.js';
import { type Slice, totalOf } from './batch.js';

/** As in other writers: a reader holds the whole dictionary while it reads the column. */
export const MAX_DICTIONARY_BYTES = MiB;

/** An index has 16 bits. */
const MAX_ENTRIES = 0xffff;

/** Fewer values say little about how many distinct ones follow. */
const MIN_SAMPLE_VALUES = 1024;

export interface DictionaryMemory {
  /** `tableBytes` of room. */
  table: Address;
  entries: Range;
  /** Two bytes for each value. */
  indices: Address;
}

/** Its range holds the entries as PLAIN values. */
export interface Dictionary extends Range {
  size: number;
  indexBits: number;
}

function slotCountFor(values: number): number {
  return 2 * 2 ** bitsFor(Math.min(values, MAX_ENTRIES));
}

function bitsFor(number: number): number {
  return Math.max(1, 32 - Math.clz32(number));
}

export function tableBytes(values: number): number {
  return 6 * slotCountFor(values);
}

/** Gives nothing if the column is smaller without a dictionary, or is likely to be. */
export function buildDictionary(
  kernel: Kernel,
  slices: Slice[],
  width: number,
  memory: DictionaryMemory,
): Dictionary | undefined {
  const { exports } = kernel;
  const { values, bytes } = totalOf(slices);
  const slotCount = slotCountFor(values);
  exports.openDictionary(memory.table, slotCount, memory.entries.start, memory.entries.end);

  const sampleValues = Math.max(MIN_SAMPLE_VALUES, values / 8);
  let seen = 0;
  for (const slice of slices) {
    if (seen >= sampleValues && isMostlyDistinct(seen, exports.dictionarySize.value, values)) return undefined;
    if (!exports.indexValues(slice.start, slice.end, width, memory.indices + 2 * seen)) return undefined;
    seen += slice.values;
  }
  const size = exports.dictionarySize.value;
  const dictionary = {
    start: memory.entries.start,
    end: exports.dictionaryEnd.value,
    size,
    indexBits: bitsFor(size - 1),
  };
  return dictionary.end - dictionary.start + (values * dictionary.indexBits) / 8 < bytes ? dictionary : undefined;
}

/** Among n draws from many more distinct values, N, about n² / 2N are repeats. That gives an estimate of N. */
function isMostlyDistinct(seen: number, distinct: number, values: number): boolean {
  const repeats = seen - distinct;
  return repeats < seen / 8 && seen ** 2 / (2 * repeats) > values / 2;
}
