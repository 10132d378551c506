// A typed cell. This folder is the exact and complete reader for every type. The kernel has fast paths for the
// common forms, and passes every other cell to this code.

/** `text` has every digit, in JSON's syntax, or is `NaN`, `INF` or `-INF`. */
export interface Numeric {
  type: 'integer' | 'number' | 'year';
  text: string;
}

/** `nanos` counts from 1970, or for a time from midnight. Without `isUtc` it is a local time in an unknown zone. */
export interface TemporalValue {
  type: 'date' | 'time' | 'datetime';
  nanos: bigint;
  isUtc: boolean;
}

export type Value = { type: 'string'; text: string } | { type: 'boolean'; isTrue: boolean } | Numeric | TemporalValue;

export type FieldType = Value['type'];

/** Why a cell does not fit its column. It is returned, not thrown, because a file may have millions. */
export class BadValue {
  /** Follows the quoted text: `is not a number. If …`. */
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

export function isTemporal(value: Value): value is TemporalValue {
  return 'nanos' in value;
}

/** A cell that cannot be read until its column's notation is inferred from the rest of the file. */
export const NEEDS_NOTATION = new BadValue('needs a locale or a dateOrder.');
