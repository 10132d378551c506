import type { Range } from '../../memory/heap.js';
import type { Address, Kernel } from '../../memory/kernel-instance.js';
import { type PhysicalType, WIDTHS } from './batch.js';

/** The footer keeps this much of a text's bound. */
export const MAX_BOUND_BYTES = 64;

/** A boolean is 0 or 1. Text is its UTF-8 as a latin1 string, which JavaScript orders as Parquet does. */
export type Bound = number | bigint | string;

/** Both are NaN if any value is. */
export interface Bounds {
  min: Bound;
  max: Bound;
}

export function mergeBounds(all: (Bounds | undefined)[]): Bounds | undefined {
  let merged: Bounds | undefined;
  for (const bounds of all) {
    if (!bounds) continue;
    if (Number.isNaN(bounds.min)) return bounds;
    merged ??= { ...bounds };
    if (bounds.min < merged.min) merged.min = bounds.min;
    if (bounds.max > merged.max) merged.max = bounds.max;
  }
  return merged;
}

/** The bounds of PLAIN values, if there are any. `scratch` is room for two words. */
export function boundsOf(
  kernel: Kernel,
  type: PhysicalType,
  { start, end }: Range,
  scratch: Address,
): Bounds | undefined {
  if (start === end) return undefined;
  const { exports, bytes } = kernel;
  if (type === 'BYTE_ARRAY') exports.findTextBounds(start, end, scratch);
  else if (type === 'DOUBLE') exports.findDoubleBounds(start, end, scratch);
  else exports.findIntegerBounds(start, end, WIDTHS[type], scratch);
  return {
    min: readBound(bytes, type, bytes.readUInt32LE(scratch)),
    max: readBound(bytes, type, bytes.readUInt32LE(scratch + 4)),
  };
}

function readBound(bytes: Buffer, type: PhysicalType, at: Address): Bound {
  switch (type) {
    case 'BYTE_ARRAY':
      // One byte more than is kept shows that the text goes on.
      return bytes.toString('latin1', at + 4, at + 4 + Math.min(bytes.readUInt32LE(at), MAX_BOUND_BYTES + 1));
    case 'DOUBLE':
      return bytes.readDoubleLE(at);
    case 'INT64':
      return bytes.readBigInt64LE(at);
    default:
      return bytes.readIntLE(at, WIDTHS[type]);
  }
}
