// Serializes plain data for another thread, one part at a time. Node clones a message in one step, which for a schema
// of 100,000 fields would block the main thread.

import { deserialize, serialize } from 'node:v8';
import { type Container, costOf, isContainer, type Key, keysOf, MAX_PART_COST } from '../../base/data-cost.js';
import type { Steps } from '../../base/time-slices.js';

export type SerializedParts = Uint8Array[];

/** Some members of the array or object at `path`. One that is too large for a part comes empty, and its parts follow. */
type Part = [path: Key[], keys: Key[], members: unknown[]];

export function* serializeInSteps(value: unknown): Steps<SerializedParts> {
  const parts: SerializedParts = [];
  for (const part of partsOf({ value }, [])) {
    parts.push(serialize(part));
    yield;
  }
  return parts;
}

export function* deserializeInSteps<Value>(parts: SerializedParts): Steps<Value> {
  const root: Container = {};
  for (const bytes of parts) {
    const [path, keys, members]: Part = deserialize(bytes);
    const container = path.reduce((outer, key) => outer[key] as Container, root);
    keys.forEach((key, index) => {
      const value = members[index];
      if (Array.isArray(container)) container.push(value);
      // A user's key may be `__proto__`.
      else Object.defineProperty(container, key, { value, enumerable: true, writable: true, configurable: true });
    });
    yield;
  }
  return root.value as Value;
}

function* partsOf(container: Container, path: Key[]): Generator<Part> {
  let part: Part = [path, [], []];
  let partCost = 0;
  for (const key of keysOf(container)) {
    const member = container[key];
    const cost = costOf(member);
    const isSplit = cost > MAX_PART_COST && isContainer(member);
    part[1].push(key);
    part[2].push(!isSplit ? member : Array.isArray(member) ? [] : {});
    partCost += cost;
    if (partCost <= MAX_PART_COST) continue;
    yield part;
    [part, partCost] = [[path, [], []], 0];
    if (isSplit) yield* partsOf(member, [...path, key]);
  }
  if (partCost > 0) yield part;
}
