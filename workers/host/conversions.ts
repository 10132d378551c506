// How each output column's cells are converted. The kernel's rules, the host's converters and Arrow's schema all follow
// from this, which is plain data so that it can cross to the workers.

import { mapInSteps, type Steps } from '../../src/base/time-slices.js';
import { OUTPUT_FORMATS } from '../../src/plan/options/output-formats.js';
import type { Dtype, Output } from '../../src/plan/output.js';
import { type Plan, positionNames } from '../../src/plan/plan.js';
import type { FieldRule } from '../../src/plan/values/field.js';
import type { BadValue } from '../../src/plan/values/value.js';
import { Bits, Field, type ValueKind } from '../kernel/codes.js';

export interface Conversion extends FieldRule {
  /** An unquoted cell is JSON as written: a number, a boolean, or for JSON output a nested value. */
  isJson?: boolean;
}

export interface Conversions {
  /** Each once, however many columns share it. The first is for surplus values. */
  conversions: Conversion[];
  columns: { name: string; field: number; conversion: number }[];
  output: Pick<Output, 'format' | 'dtype' | 'dates' | 'writing' | 'asValues'>;
}

/** The kernel's `Value`, before it is written there. */
export type Converted =
  | { kind: ValueKind.Null }
  | { kind: ValueKind.Text | ValueKind.Token | ValueKind.Generated; text: string }
  | { kind: ValueKind.Integer; integer: bigint }
  | { kind: ValueKind.Float; float: number };

/** `isToken` says that the text is JSON as written, and no string. */
export type CellConverter = (text: string | null, isToken: boolean) => Converted | BadValue;

const TEXT: Conversion = { type: 'string' };
const JSON_VALUE: Conversion = { type: 'string', isJson: true };
const NUMBER: Conversion = { type: 'number' };
const POSITION: Conversion = { type: 'integer' };

export function* conversionsInSteps(plan: Plan): Steps<Conversions> {
  const { format, dtype, dates, writing, asValues } = plan.output;
  const untyped = OUTPUT_FORMATS[format].isMatrix ? NUMBER : plan.hasJsonValues ? JSON_VALUE : TEXT;
  const conversions = [untyped];
  const numbers = new Map([[JSON.stringify(untyped), 0]]);
  let last = { conversion: untyped, number: 0 };
  const numberOf = (conversion: Conversion | undefined): number => {
    if (!conversion) return 0;
    if (conversion === last.conversion) return last.number;
    const key = JSON.stringify(conversion);
    if (!numbers.has(key)) numbers.set(key, conversions.push(conversion) - 1);
    last = { conversion, number: numbers.get(key) ?? 0 };
    return last.number;
  };
  const columns = [
    ...positionNames(plan).map((name, index) => ({ name, field: Field.Start + index, conversion: numberOf(POSITION) })),
    ...(yield* mapInSteps(plan.columns, ({ name, field = Field.Missing, rule }) => ({
      name,
      field,
      conversion: numberOf(rule),
    }))),
  ];
  return { conversions, columns, output: { format, dtype, dates, writing, asValues } };
}

export function bitsOf({ type }: Conversion, { format, dtype, asValues }: Conversions['output']): Bits {
  if (asValues) return type === 'number' ? Bits.Float : Bits.None;
  if (OUTPUT_FORMATS[format].isMatrix) return dtype.startsWith('float') ? Bits.Float : Bits.Integer;
  if (!OUTPUT_FORMATS[format].isBinary || type === 'string') return Bits.None;
  return type === 'number' ? Bits.Float : Bits.Integer;
}

export function elementBytesOf(dtype: Dtype): number {
  return Number(dtype.replace(/\D+/, '')) / 8;
}

/** The type that a column's bits must fit. */
export function storageOf(bits: Bits, { format, dtype }: Conversions['output']): Dtype {
  return OUTPUT_FORMATS[format].isMatrix ? dtype : bits === Bits.Float ? 'float64' : 'int64';
}

export function integerRange(dtype: Dtype): { least: bigint; most: bigint } {
  const values = 1n << BigInt(8 * elementBytesOf(dtype));
  const least = dtype.startsWith('u') ? 0n : -values / 2n;
  return { least, most: least + values - 1n };
}

/** .NET's ticks are tenths of a microsecond. */
export function nanosPerUnit({ unit, format }: Conversion): number {
  return (unit ?? (format === 'ticks' ? 'ns' : 'us')) === 'ns' ? 1 : 1000;
}
