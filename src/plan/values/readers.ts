// From a cell's text to a value of its type.

import { listed, quoted } from '../../failures/failure.js';
import { affixCheck, splitAmount } from './amount.js';
import { EPOCH_FORMATS, readEpoch } from './calendar.js';
import { CELL_FRACTION } from './cell-numbers.js';
import { commonPatterns, type DateOrder } from './common-dates.js';
import { ISO_PATTERNS, patternReader } from './date-pattern.js';
import { decimalReader, isFiniteText, toFloat } from './decimal.js';
import { FALSE_VALUES, type FieldRule, type SchemaValue, TRUE_VALUES } from './field.js';
import { GUARDED, withoutGuard } from './guarded-text.js';
import { readSerial, SERIAL_FORMATS } from './serial-dates.js';
import { timeZoneNamed } from './time-zones.js';
import { BadValue, isTemporal, type TemporalValue, type Value } from './value.js';

export type Reader = (text: string) => Value | BadValue;

export const STRING_FORMATS = new Map<string, (text: string) => boolean>([
  ['default', () => true],
  [GUARDED, () => true],
  ['email', (text) => /^[^\s@]+@[^\s@.]+\.[^\s@]+$/.test(text)],
  ['uri', (text) => /^[a-z][a-z\d+.-]*:\S+$/i.test(text)],
  ['uuid', (text) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)],
  ['binary', (text) => text.length % 4 === 0 && /^[a-z\d+/]*={0,2}$/i.test(text)],
]);

/** Surrounding spaces are trimmed for every type but string. */
export function typeReader(rule: FieldRule): Reader {
  const { type, format = 'default' } = rule;
  switch (type) {
    case 'string': {
      if (format === GUARDED) return (text) => ({ type, text: withoutGuard(text) });
      const fits = STRING_FORMATS.get(format);
      const badValue = new BadValue(`is not of the format ${format}. Correct it, or leave the format out.`);
      return (text) => (fits?.(text) ? { type, text } : badValue);
    }
    case 'boolean':
      return booleanReader(rule);
    case 'year': {
      const badValue = new BadValue('is not a year of four digits. For other numbers, use the type integer.');
      return (text) => (/^\d{4}$/.test(text.trim()) ? { type, text: String(Number(text)) } : badValue);
    }
    case 'integer':
    case 'number': {
      const read = rule.bareNumber === false ? amountReader(type, rule) : numberReader(type, rule);
      if (!rule.readsCellNumbers) return read;
      const readCell = numberReader(type, { type, strict: rule.strict });
      return (text) => (CELL_FRACTION.test(text) ? readCell(text) : read(text));
    }
    default: {
      const read = temporalReader(type, rule);
      return inTimeZone(rule.readsCellDates ? eitherOf(read, temporalReader(type, { type })) : read, rule.timeZone);
    }
  }
}

/** If both fail, the reason is that of `first`. */
function eitherOf(first: Reader, second: Reader): Reader {
  return (text) => {
    const value = first(text);
    const fallback = value instanceof BadValue ? second(text) : value;
    return fallback instanceof BadValue ? value : fallback;
  };
}

/** Reads a default, a bound or an enum member. A JSON number or boolean keeps its meaning in any column format. */
export function schemaValueReader(rule: FieldRule): (given: SchemaValue) => Value | BadValue {
  const asWritten = typeReader({ ...rule, readsCellNumbers: false });
  const plain = typeReader({ type: rule.type, timeZone: rule.timeZone });
  return (given) =>
    (typeof given === 'string' ? eitherOf(asWritten, plain) : eitherOf(plain, asWritten))(String(given));
}

export function readSchemaValue(rule: FieldRule, given: SchemaValue): Value | BadValue {
  return schemaValueReader(rule)(given);
}

function booleanReader({ trueValues = TRUE_VALUES, falseValues = FALSE_VALUES }: FieldRule): Reader {
  const values = new Map<string, Value>();
  for (const text of falseValues) values.set(text, { type: 'boolean', isTrue: false });
  for (const text of trueValues) values.set(text, { type: 'boolean', isTrue: true });
  const known = listed([...trueValues, ...falseValues]);
  const badValue = new BadValue(
    `is not one of ${known}. Pass a schema that lists it in the field's trueValues or falseValues.`,
  );
  return (text) => values.get(text) ?? values.get(text.trim()) ?? badValue;
}

function numberReader(type: 'integer' | 'number', rule: FieldRule): Reader {
  const { groupChar, decimalChar = groupChar === '.' ? ',' : '.', strict } = rule;
  const read = decimalReader({ decimalChar, groupChar });
  const notWhole = new BadValue(
    'is not an integer. For fractions, pass a schema that gives the field the type number.',
  );
  const prefix = `is not ${type === 'integer' ? 'an integer' : 'a number'}.`;
  const punctuated = new BadValue(
    `${prefix} If the file writes numbers its own way, pass a locale such as de or en, or give the field a decimalChar and a groupChar.`,
  );
  const other = new BadValue(
    `${prefix} If it stands for no value, pass it as nullValue or list it in missingValues. Otherwise pass a schema that gives the field the type string.`,
  );
  return (written) => {
    const text = read(written.trim());
    if (text === undefined) return /\d[.,' ]\d/.test(written) ? punctuated : other;
    if (type === 'integer' && !isFiniteText(text)) return other;
    if (type === 'integer' && (!/^-?\d+$/.test(text) || written.trim().endsWith(decimalChar))) return notWhole;
    return (strict && strictViolation(written.trim(), text)) || { type, text };
  };
}

function amountReader(type: 'integer' | 'number', rule: FieldRule): Reader {
  const read = numberReader(type, rule);
  const isAffix = affixCheck(rule.affixes);
  const unclear = new BadValue('has no clear sign. Write a negative number as -85, (85), 85- or 85 DR.');
  const otherAffix = (word: string): BadValue =>
    new BadValue(
      rule.affixes
        ? `has ${quoted(word)}, which is not among the field's affixes, and may be another currency or unit. Correct it, or pass a schema that adds it to them or gives the field the type string.`
        : `has ${quoted(word)}, which may be a sign or a part of the number. If it can be dropped, list it in the field's affixes.`,
    );
  return (written) => {
    const amount = splitAmount(written);
    if (!amount) {
      const bare = read(written);
      return bare instanceof BadValue && /\d/.test(written) ? unclear : bare;
    }
    const other = amount.affixes.find((word) => !isAffix(word));
    if (other === undefined) return read(amount.isNegative ? `-${amount.digits}` : amount.digits);
    // `12.` has no affix.
    const bare = read(written);
    return bare instanceof BadValue ? otherAffix(other) : bare;
  };
}

const STRICT_WAY_OUT =
  'Pass a schema that gives the field the type string, or one without "strict" to read it as a number.';
const LEADING_ZERO_OR_PLUS = new BadValue(`would lose its leading 0 or + as a number. ${STRICT_WAY_OUT}`);
const UNSAFE_AS_FLOAT = new BadValue(
  `is too large or too small to be read safely as a 64-bit float. ${STRICT_WAY_OUT}`,
);

/** Why `strict` refuses a number, if it does. `text` is the same number as `written`, in JSON's syntax. */
function strictViolation(written: string, text: string): BadValue | undefined {
  if (!isFiniteText(text)) return undefined;
  if (/^[-+−]?0\d/.test(written) || (written.startsWith('+') && /^\d+$/.test(text))) return LEADING_ZERO_OR_PLUS;
  const isUnsafe = Math.abs(Number.parseInt(text, 10)) > Number.MAX_SAFE_INTEGER;
  const float = toFloat(text);
  const isOutOfRange = !Number.isFinite(float) || (float === 0 && /^[-0.]*[1-9]/.test(text));
  return isUnsafe || isOutOfRange ? UNSAFE_AS_FLOAT : undefined;
}

/** Cached, because there are many built-in patterns and a schema may have very many fields. */
const builtInCache = new Map<string, ReturnType<typeof patternReader>[]>();

function builtInReaders(
  type: TemporalValue['type'],
  format: 'default' | 'any',
  order?: DateOrder,
): ReturnType<typeof patternReader>[] {
  const key = `${type} ${format} ${order}`;
  const readers =
    builtInCache.get(key) ??
    (format === 'any' ? commonPatterns(type, order) : ISO_PATTERNS[type]).map((pattern) =>
      patternReader(pattern, type),
    );
  builtInCache.set(key, readers);
  return readers;
}

function inTimeZone(read: Reader, timeZone: string | undefined): Reader {
  if (!timeZone) return read;
  const zone = timeZoneNamed(timeZone);
  const badValue = new BadValue('is outside the years 1 to 9999 in UTC. Correct it, or list it in missingValues.');
  return (text) => {
    const value = read(text);
    return value instanceof BadValue || !isTemporal(value) ? value : (zone.toInstant(value) ?? badValue);
  };
}

function temporalReader(type: TemporalValue['type'], rule: FieldRule): Reader {
  const { format = 'default', dateOrder } = rule;
  if (SERIAL_FORMATS.has(format)) {
    const badValue = new BadValue(`is not the serial number of a real ${type}. Check the field's format.`);
    return (text) => readSerial(type, text.trim(), format) ?? badValue;
  }
  const count = EPOCH_FORMATS.get(format);
  if (count) {
    const badValue = new BadValue(`is not a ${format} timestamp within the years 1 to 9999. Check the field's format.`);
    return (text) => readEpoch(type, text.trim(), count) ?? badValue;
  }

  const readers =
    format === 'default' || format === 'any'
      ? builtInReaders(type, format, dateOrder)
      : [patternReader(format, type, rule)];
  const form =
    format === 'default' ? 'ISO 8601 form' : format === 'any' ? 'any known form' : `the form ${quoted(format)}`;
  const badValue = new BadValue(
    `is not a real ${type} in ${form}. Correct it, or pass a schema that gives the field the format that it has.`,
  );
  const ambiguous = new BadValue('is ambiguous. Pass dateOrder=dmy or mdy, or a locale.');
  return (written) => {
    const text = written.trim();
    const [first, ...others] = readers.flatMap((read) => read(text) ?? []);
    return others.some(({ nanos }) => nanos !== first?.nanos) ? ambiguous : (first ?? badValue);
  };
}
