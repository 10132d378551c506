// Serializes plain data for another thread, one part at a time. Node clones a message in one step, which for a schema
// of 100,000 fields would block the main thread.

import { deserialize, serialize } from 'node:v8';
import { type Container, isContainer, type Key, keysOf, PART_WEIGHT, weightOf } from '../../base/data-cost.js';
import type { Steps } from '../../base/time-slices.js';

export type Parcel = Uint8Array[];

/** Some members of the array or object at `path`. One that is too large for a part comes empty, and its parts follow. */
type Part = [path: Key[], keys: Key[], members: unknown[]];

export function* pack(value: unknown): Steps<Parcel> {
  const parcel: Parcel = [];
  for (const part of partsOf({ value }, [])) {
    parcel.push(serialize(part));
    yield;
  }
  return parcel;
}

export function* unpack<Value>(parcel: Parcel): Steps<Value> {
  const root: Container = {};
  for (const bytes of parcel) {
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
  let partWeight = 0;
  for (const key of keysOf(container)) {
    const member = container[key];
    const weight = weightOf(member);
    const isSplit = weight > PART_WEIGHT && isContainer(member);
    part[1].push(key);
    part[2].push(!isSplit ? member : Array.isArray(member) ? [] : {});
    partWeight += weight;
    if (partWeight <= PART_WEIGHT) continue;
    yield part;
    [part, partWeight] = [[path, [], []], 0];
    if (isSplit) yield* partsOf(member, [...path, key]);
  }
  if (partWeight > 0) yield part;
}
