// Works out how much of a conversion the kernel can do by itself.

import { OUTPUT_FORMATS } from '../../src/plan/options/output-formats.js';
import { EPOCH_FORMATS } from '../../src/plan/values/calendar.js';
import { toFloat } from '../../src/plan/values/decimal.js';
import { FALSE_VALUES, type SchemaValue, TRUE_VALUES } from '../../src/plan/values/field.js';
import type { Notation } from '../../src/plan/values/notation.js';
import { readSchemaValue } from '../../src/plan/values/readers.js';
import type { TemporalValue } from '../../src/plan/values/value.js';
import { bitsOf, type Conversion, type Conversions, integerRange, storageOf } from '../host/conversions.js';
import { Bits, DatePartOrder, FastPathKind, NO_BYTE, RULE_BYTES } from '../kernel/codes.js';
import { kernel } from '../memory/heap.js';
import type { Address } from '../memory/kernel-instance.js';
import { layOutAmount } from './amount.js';
import type { BlockLayout, Define } from './block-layout.js';
import { layOutTemporal, patternSteps } from './temporal-rule.js';

type Output = Conversions['output'];

/** The kernel looks through a list one by one. Past this length, the host's set is faster. */
const MAX_LISTED = 64;

const MAX_FLOAT32 = 3.4e38;

const ORDERS = { dmy: DatePartOrder.DayFirst, mdy: DatePartOrder.MonthFirst, ymd: DatePartOrder.YearFirst };

/** The members of the kernel's `Rule` that differ by type. */
interface FastPath {
  fastPath: FastPathKind;
  least?: number;
  most?: number;
  accepted?: string[];
  falseValues?: string[];
  steps?: string;
  minDigits?: number;
}

const NONE: FastPath = { fastPath: FastPathKind.None };

export function layOutRule(layout: BlockLayout, id: number, conversion: Conversion, output: Output): Define {
  const { type, decimalChar, groupChar, missingValues = [], constraints } = conversion;
  const bits = bitsOf(conversion, output);
  const path = missingValues.length > MAX_LISTED ? NONE : fastPathOf(conversion, bits, output);
  const rule = layout.room(RULE_BYTES);
  const [missing = 0, accepted = 0, falseValues = 0] = [
    missingValues.slice(0, MAX_LISTED),
    path.accepted,
    path.falseValues,
  ].map((texts = []) => layout.literals(texts));
  const isTemporal = type === 'date' || type === 'time' || type === 'datetime';
  const defineTemporal = isTemporal ? layOutTemporal(layout, type, conversion, path) : undefined;
  const isNumeric = path.fastPath === FastPathKind.Integer || path.fastPath === FastPathKind.Number;
  // In a sheet, only the host can tell a cell's `1.234` from a typed `1.500`.
  const amount = conversion.readsCellNumbers ? { ...conversion, groupChar: undefined } : conversion;
  const defineAmount = isNumeric ? layOutAmount(layout, amount) : undefined;
  const hostBytes = type === 'string' ? hostBytesOf(output) : undefined;
  const table = hostBytes && layout.room(hostBytes.length);
  const point = decimalChar ?? (groupChar === '.' ? ',' : '.');

  return (at) => {
    if (hostBytes && table) kernel.write(hostBytes, at(table));
    kernel.exports.defineRule(
      at(rule),
      id,
      path.fastPath,
      bits,
      conversion.default !== undefined ||
        constraints?.required === true ||
        OUTPUT_FORMATS[output.format].isMatrix === true,
      at(missing),
      path.least ?? -Infinity,
      path.most ?? Infinity,
      byteOf(point),
      !output.writing,
      conversion.strict === true,
      at(accepted),
      at(falseValues),
      table ? at(table) : 0,
    );
    defineTemporal?.(at(rule), at);
    defineAmount?.(at(rule), at);
    if (conversion.notation) defineNotation(at(rule), conversion.notation);
    return at(rule);
  };
}

function byteOf(character = ''): number {
  return Buffer.byteLength(character) === 1 ? character.charCodeAt(0) : NO_BYTE;
}

function defineNotation(rule: Address, notation: Notation): void {
  const order = notation.of === 'date' && notation.order ? ORDERS[notation.order] : DatePartOrder.Unknown;
  const { decimalChar, groupChar } = notation.of === 'number' ? notation : {};
  kernel.exports.defineNotation(
    rule,
    order,
    byteOf(decimalChar),
    byteOf(groupChar),
    notation.collectsEvidence === true,
  );
}

function notationPath({ type, format = 'default', constraints = {} }: Conversion, notation: Notation): FastPath {
  const hasChecks = format !== 'default' || Object.keys(constraints).some((name) => name !== 'required');
  if (type !== 'string' || hasChecks) return NONE;
  if (notation.of === 'date') {
    return notation.timeZone && !notation.collectsEvidence ? NONE : { fastPath: FastPathKind.DateNotation };
  }
  const { decimalChar = '.', moneyPoint = '.' } = notation;
  return moneyPoint === '.' && byteOf(decimalChar) !== NO_BYTE ? { fastPath: FastPathKind.NumberNotation } : NONE;
}

function fastPathOf(conversion: Conversion, bits: Bits, output: Output): FastPath {
  const { type, constraints = {} } = conversion;
  const { writing } = output;
  const reshapesNumbers = writing !== undefined && (writing.numbers !== 'plain' || writing.locale !== undefined);
  if (constraints.pattern !== undefined) return NONE;
  if (conversion.notation) return notationPath(conversion, conversion.notation);
  if (conversion.isJson) {
    // A lower bound of infinity sends every number to the host.
    return {
      fastPath: FastPathKind.JsonValue,
      least: reshapesNumbers ? Infinity : undefined,
      accepted: ['true'],
      falseValues: ['false'],
    };
  }
  if (type === 'string') return textPath(conversion);
  if (constraints.enum || (constraints.minLength ?? constraints.maxLength) !== undefined) return NONE;
  switch (type) {
    case 'boolean':
      return {
        fastPath: FastPathKind.Boolean,
        accepted: conversion.trueValues ?? TRUE_VALUES,
        falseValues: conversion.falseValues ?? FALSE_VALUES,
      };
    case 'date':
    case 'time':
    case 'datetime':
      return temporalPath(type, conversion, output);
    default:
      return type === 'number' && reshapesNumbers ? NONE : numberPath(conversion, bits, output);
  }
}

function textPath({ format = 'default', constraints = {} }: Conversion): FastPath {
  const { minLength = 0, maxLength = Infinity, enum: members } = constraints;
  if (format !== 'default' || members?.length === 0 || (members?.length ?? 0) > MAX_LISTED) return NONE;
  // A character takes one to four bytes.
  return {
    fastPath: FastPathKind.Text,
    least: 4 * (minLength - 1),
    most: maxLength + 1,
    accepted: members?.map(String),
  };
}

function numberPath(conversion: Conversion, bits: Bits, output: Output): FastPath {
  const { type, constraints } = conversion;
  const bound = (given: SchemaValue | undefined, otherwise: number): number => {
    const value = given === undefined ? undefined : readSchemaValue(conversion, given);
    return value && 'text' in value ? toFloat(value.text) : otherwise;
  };
  let [least, most] = [bound(constraints?.minimum, -Infinity), bound(constraints?.maximum, Infinity)];
  const narrow = (low: number, high: number): void => {
    [least, most] = [Math.max(least, low), Math.min(most, high)];
  };
  const storage = storageOf(bits, output);
  if (type === 'year') narrow(1000, 9999);
  if (bits === Bits.Float && storage === 'float32') narrow(-MAX_FLOAT32, MAX_FLOAT32);
  if (bits === Bits.Integer) narrow(Number(integerRange(storage).least), Number(integerRange(storage).most));
  if (Number.isNaN(least) || Number.isNaN(most)) return NONE;
  // The kernel's bounds are exclusive. Zero is the only bound that many values equal exactly.
  if (type === 'number' && bits !== Bits.Integer)
    return { fastPath: FastPathKind.Number, least: least || -Number.MIN_VALUE, most };
  return { fastPath: FastPathKind.Integer, least: Math.ceil(least) - 0.5, most: Math.floor(most) + 0.5 };
}

function temporalPath(
  type: TemporalValue['type'],
  { format = 'default', constraints }: Conversion,
  { dates }: Output,
): FastPath {
  const isBounded = (constraints?.minimum ?? constraints?.maximum) !== undefined;
  if (isBounded || format === 'any' || (dates !== 'iso' && type !== 'time')) return NONE;
  if (EPOCH_FORMATS.has(format)) return { fastPath: FastPathKind.Count };

  const steps = patternSteps(type, format);
  return steps ? { fastPath: FastPathKind.Temporal, ...steps } : NONE;
}

/** The bytes that may begin a replacement, or belong to a character that the output's encoding lacks. */
function hostBytesOf({ writing }: Output): Uint8Array | undefined {
  if (!writing) return undefined;
  const table = new Uint8Array(256).fill(Number(!writing.encoding.startsWith('utf')), 0x80);
  for (const sought of Object.keys(writing.replace ?? {})) table[Buffer.from(sought)[0] ?? 0] = 1;
  return table.includes(1) ? table : undefined;
}
