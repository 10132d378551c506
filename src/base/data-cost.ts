// Estimates the cost of copying or serializing plain data, so that large data can be handled one part at a time.

export type Key = string | number;
export type Container = Record<Key, unknown>;

/** One unit is about one value. A part of this cost takes a few milliseconds. */
export const MAX_PART_COST = 8192;
export const CHARACTERS_PER_COST_UNIT = 128;

/** It stops counting once the value is too large for a part. */
export function costOf(value: unknown): number {
  if (typeof value === 'string') return 1 + value.length / CHARACTERS_PER_COST_UNIT;
  if (!isContainer(value)) return 1;
  let cost = 1;
  for (const key of keysOf(value)) {
    cost += costOf(value[key]);
    if (cost > MAX_PART_COST) break;
  }
  return cost;
}

export function keysOf(container: Container): Iterable<Key> {
  return Array.isArray(container) ? container.keys() : Object.keys(container);
}

export function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null;
}
