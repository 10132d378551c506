// A cell once it is typed. This folder is the exact and complete reading of every type. The kernel converts the common
// forms by itself, and hands over every cell that it cannot vouch for.

/** `text` has every digit, in JSON's syntax, or is `NaN`, `INF` or `-INF`. */
export interface Numeric {
  type: 'integer' | 'number' | 'year';
  text: string;
}

/** `nanos` counts from 1970, or for a time from midnight. Without `isUtc` it is on a clock of no known zone. */
export interface TemporalValue {
  type: 'date' | 'time' | 'datetime';
  nanos: bigint;
  isUtc: boolean;
}

export type Value = { type: 'string'; text: string } | { type: 'boolean'; isTrue: boolean } | Numeric | TemporalValue;

export type FieldType = Value['type'];

/** Why a text is no value of its column. It is returned, not thrown, as a file may have millions. */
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

/** A cell that cannot be read until its column's notation has been worked out from the rest of the file. */
export const NEEDS_NOTATION = new BadValue('needs a locale or a dateOrder.');
