// The slow path of conversion, for every cell that the kernel's fast path does not accept.

import { quoted } from '../../src/failures/failure.js';
import { encoderOf } from '../../src/plan/options/encodings.js';
import { OUTPUT_FORMATS } from '../../src/plan/options/output-formats.js';
import type { Dtype } from '../../src/plan/output.js';
import { DAY, EPOCH_FORMATS, modulo, writeEpoch, writeIso } from '../../src/plan/values/calendar.js';
import { fieldReader } from '../../src/plan/values/constraints.js';
import { patternWriter } from '../../src/plan/values/date-pattern.js';
import {
  decimalReader,
  digitsOf,
  escapeRegExp,
  isFiniteText,
  separatorsOf,
  toFloat,
} from '../../src/plan/values/decimal.js';
import { numberWriter } from '../../src/plan/values/number-format.js';
import { readSchemaValue } from '../../src/plan/values/readers.js';
import { BadValue, isTemporal, type TemporalValue, type Value } from '../../src/plan/values/value.js';
import { Bits, ValueKind } from '../kernel/codes.js';
import {
  bitsOf,
  type CellConverter,
  type Conversion,
  type Conversions,
  type Converted,
  integerRange,
  nanosPerUnit,
  storageOf,
} from './conversions.js';
import { withNotation } from './notation-converter.js';

type Output = Conversions['output'];
type Writer = (value: Value) => Converted | BadValue;

/** A text whose replacements were aborted, because they made it more than `maxGrowth` longer. */
export const OVERGROWN = new BadValue('grows too long with outReplace.');

export function cellConverter(conversion: Conversion, output: Output, maxGrowth = Infinity): CellConverter {
  const { notation, ...plain } = conversion;
  if (notation) return withNotation(cellConverter(plain, output), plain, notation);
  const read = fieldReader(conversion);
  const write =
    bitsOf(conversion, output) === Bits.None ? textWriter(output, maxGrowth) : bitsWriter(conversion, output);
  const finish = (value: Value | BadValue): Converted | BadValue => (value instanceof BadValue ? value : write(value));
  const ofNull =
    conversion.default === undefined
      ? nullOf(conversion, output)
      : finish(readSchemaValue(conversion, conversion.default));
  const missingValues = new Set(conversion.missingValues);

  return (text, isToken) => {
    if (text === null || missingValues.has(text)) return ofNull;
    if (isToken) return output.writing ? finish(readToken(text)) : { kind: ValueKind.Token, text };
    const isAbsent = conversion.type !== 'string' && (text.trim() === '' || missingValues.has(text.trim()));
    return isAbsent ? ofNull : finish(read(text));
  };
}

const readDecimal = decimalReader({ decimalChar: '.' });

function readToken(text: string): Value | BadValue {
  if (/^[tf]/.test(text)) return { type: 'boolean', isTrue: text === 'true' };
  if (readDecimal(text)) return { type: 'number', text };
  return new BadValue('has too large an exponent to be written out. Give its field the type string in a schema.');
}

function nullOf({ constraints }: Conversion, { format, dtype }: Output): Converted | BadValue {
  if (constraints?.required)
    return new BadValue('is missing, and the field is required. Fill it in, or give the field a default.');
  if (!OUTPUT_FORMATS[format].isMatrix) return { kind: ValueKind.Null };
  if (dtype.startsWith('float')) return { kind: ValueKind.Float, float: Number.NaN };
  return new BadValue(
    `is missing, and ${dtype} has no null. Give the field a default, or pass a float dtype to get NaN.`,
  );
}

function textWriter(output: Output, maxGrowth: number): Writer {
  const { writing } = output;
  const writeTemporal = temporalWriter(output);
  const replace = replacer(writing?.replace ?? {}, maxGrowth);
  const { decimalChar, groupChar } = writing?.locale
    ? separatorsOf(writing.locale)
    : { decimalChar: '.', groupChar: ',' };
  // Legacy encodings have the no-break space, but not its narrow form.
  const writeNumber =
    writing && numberWriter(writing.numbers, { decimalChar, groupChar: groupChar.replace('\u202f', '\u00a0') });

  const write: Writer = (value) => {
    if (isTemporal(value)) return writeTemporal(value);
    if (value.type === 'string') {
      const text = replace(value.text);
      return text === undefined ? OVERGROWN : { kind: ValueKind.Text, text };
    }
    if (value.type === 'boolean') return { kind: ValueKind.Token, text: String(value.isTrue) };
    // JSON has no NaN or infinity, so they are written as strings.
    if (!isFiniteText(value.text)) return { kind: ValueKind.Generated, text: value.text };
    return {
      kind: ValueKind.Token,
      text: writeNumber && value.type === 'number' ? writeNumber(value.text) : value.text,
    };
  };
  if (!writing || writing.encoding.startsWith('utf')) return write;

  const encode = encoderOf(writing.encoding);
  return (value) => {
    const converted = write(value);
    if (!('text' in converted) || encode(converted.text)) return converted;
    return new BadValue(
      `has ${firstLacking(converted.text, encode)}, which ${writing.encoding} lacks. Write UTF-8, or change it with outReplace.`,
    );
  };
}

/** With its code point, as it may be invisible or look like another. */
function firstLacking(text: string, encode: (text: string) => unknown): string {
  const character = [...new Set(text)].find((each) => !encode(each)) ?? '';
  return `${quoted(character)} (U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')})`;
}

function temporalWriter({ dates }: Output): (value: TemporalValue) => Converted {
  const count = EPOCH_FORMATS.get(dates);
  const write = count || dates === 'iso' ? writeIso : patternWriter(dates);
  return (value) => {
    if (value.type === 'time') return { kind: ValueKind.Generated, text: writeIso(value) };
    return count
      ? { kind: ValueKind.Token, text: writeEpoch(value, count) }
      : { kind: ValueKind.Generated, text: write(value) };
  };
}

/** One pass, the longest match first, so that no replacement is replaced again. Returns undefined past `maxGrowth`. */
function replacer(replacements: Record<string, string>, maxGrowth: number): (text: string) => string | undefined {
  const table = new Map(Object.entries(replacements));
  if (table.size === 0) return (text) => text;
  const sought = [...table.keys()].sort((one, other) => other.length - one.length);
  const syntax = new RegExp(sought.map(escapeRegExp).join('|'), 'g');
  return (text) => {
    let growth = 0;
    const replaced = text.replace(syntax, (found) => {
      if (growth > maxGrowth) return '';
      const replacement = table.get(found) ?? found;
      growth += replacement.length - found.length;
      return replacement;
    });
    return growth > maxGrowth ? undefined : replaced;
  };
}

function bitsWriter(conversion: Conversion, output: Output): Writer {
  const bits = bitsOf(conversion, output);
  const storage = storageOf(bits, output);
  const wayOut = OUTPUT_FORMATS[output.format].isMatrix
    ? 'Pass a dtype that holds it.'
    : 'Give the field another type.';
  const badValue = new BadValue(`does not fit ${storage}. ${wayOut}`);
  return (value) => {
    if (isTemporal(value)) return temporalBits(value, conversion);
    const text = value.type === 'boolean' ? String(Number(value.isTrue)) : value.text;
    return (bits === Bits.Float ? floatBits(text, storage) : integerBits(text, storage)) ?? badValue;
  };
}

function floatBits(text: string, storage: Dtype): Converted | undefined {
  const float = toFloat(text);
  const overflows = isFiniteText(text) && !Number.isFinite(storage === 'float32' ? Math.fround(float) : float);
  return overflows ? undefined : { kind: ValueKind.Float, float };
}

function integerBits(text: string, storage: Dtype): Converted | undefined {
  if (!isFiniteText(text)) return undefined;
  const { sign, whole, fraction } = digitsOf(text);
  if (whole.length > 20 || /[1-9]/.test(fraction)) return undefined;
  const integer = BigInt(sign + whole);
  const { least, most } = integerRange(storage);
  return integer >= least && integer <= most ? { kind: ValueKind.Integer, integer } : undefined;
}

function temporalBits({ type, nanos }: TemporalValue, conversion: Conversion): Converted | BadValue {
  const unit = type === 'date' ? DAY : BigInt(nanosPerUnit(conversion));
  const rest = modulo(nanos, unit);
  if (rest !== 0n && !conversion.unit) {
    return new BadValue(
      'is finer than a microsecond. Give the field "unit":"ns" to keep all digits, or "us" to drop the rest.',
    );
  }
  const integer = (nanos - rest) / unit;
  if (BigInt.asIntN(64, integer) === integer) return { kind: ValueKind.Integer, integer };
  return new BadValue(
    'is outside the years 1678 to 2261, which is all that nanoseconds reach. Give the field "unit":"us".',
  );
}
