// Estimates the cost of copying or serializing plain data, so that large data can be handled one part at a time.

export type Key = string | number;
export type Container = Record<Key, unknown>;

/** One unit is about one value. A part of this cost takes a few milliseconds. */
export const PART_WEIGHT = 8192;
export const CHARACTERS_PER_WEIGHT = 128;

/** It stops counting once the value is too large for a part. */
export function weightOf(value: unknown): number {
  if (typeof value === 'string') return 1 + value.length / CHARACTERS_PER_WEIGHT;
  if (!isContainer(value)) return 1;
  let weight = 1;
  for (const key of keysOf(value)) {
    weight += weightOf(value[key]);
    if (weight > PART_WEIGHT) break;
  }
  return weight;
}

export function keysOf(container: Container): Iterable<Key> {
  return Array.isArray(container) ? container.keys() : Object.keys(container);
}

export function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null;
}
