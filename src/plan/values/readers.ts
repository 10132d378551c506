// From a cell's text to a value of its type.

import { listed, quoted } from '../../failures/failure.js';
import { EPOCH_FORMATS, readEpoch } from './calendar.js';
import { commonPatterns, type DateOrder } from './common-dates.js';
import { ISO_PATTERNS, patternReader } from './date-pattern.js';
import { decimalReader, isFiniteText, toFloat } from './decimal.js';
import { FALSE_VALUES, type FieldRule, type SchemaValue, TRUE_VALUES } from './field.js';
import { BadValue, type TemporalValue, type Value } from './value.js';

export type Reader = (text: string) => Value | BadValue;

export const STRING_FORMATS = new Map<string, (text: string) => boolean>([
  ['default', () => true],
  ['email', (text) => /^[^\s@]+@[^\s@.]+\.[^\s@]+$/.test(text)],
  ['uri', (text) => /^[a-z][a-z\d+.-]*:\S+$/i.test(text)],
  ['uuid', (text) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)],
  ['binary', (text) => text.length % 4 === 0 && /^[a-z\d+/]*={0,2}$/i.test(text)],
]);

/** Spaces around a value count only in a string. */
export function typeReader(rule: FieldRule): Reader {
  const { type, format = 'default' } = rule;
  switch (type) {
    case 'string': {
      const fits = STRING_FORMATS.get(format);
      const misfit = new BadValue(`is not of the format ${format}. Correct it, or leave the format out.`);
      return (text) => (fits?.(text) ? { type, text } : misfit);
    }
    case 'boolean':
      return booleanReader(rule);
    case 'year': {
      const misfit = new BadValue('is not a year of four digits. For other numbers, use the type integer.');
      return (text) => (/^\d{4}$/.test(text.trim()) ? { type, text: String(Number(text)) } : misfit);
    }
    case 'integer':
    case 'number':
      return numberReader(type, rule);
    default:
      return temporalReader(type, rule);
  }
}

/** Reads a default, a bound or an enum's member. A number or boolean is what it is in JSON, whatever the column's form. */
export function schemaValueReader(rule: FieldRule): (given: SchemaValue) => Value | BadValue {
  const [asWritten, plain] = [typeReader(rule), typeReader({ type: rule.type })];
  return (given) => {
    const [first, second] = typeof given === 'string' ? [asWritten, plain] : [plain, asWritten];
    const value = first(String(given));
    const otherwise = value instanceof BadValue ? second(String(given)) : value;
    return otherwise instanceof BadValue ? value : otherwise;
  };
}

export function readSchemaValue(rule: FieldRule, given: SchemaValue): Value | BadValue {
  return schemaValueReader(rule)(given);
}

function booleanReader({ trueValues = TRUE_VALUES, falseValues = FALSE_VALUES }: FieldRule): Reader {
  const values = new Map<string, Value>();
  for (const text of falseValues) values.set(text, { type: 'boolean', isTrue: false });
  for (const text of trueValues) values.set(text, { type: 'boolean', isTrue: true });
  const known = listed([...trueValues, ...falseValues]);
  const misfit = new BadValue(
    `is not one of ${known}. Pass a schema that lists it in the field's trueValues or falseValues.`,
  );
  return (text) => values.get(text) ?? values.get(text.trim()) ?? misfit;
}

function numberReader(type: 'integer' | 'number', rule: FieldRule): Reader {
  const { groupChar, decimalChar = groupChar === '.' ? ',' : '.', strict } = rule;
  const read = decimalReader({ decimalChar, groupChar });
  const notWhole = new BadValue(
    'is not an integer. For fractions, pass a schema that gives the field the type number.',
  );
  const opening = `is not ${type === 'integer' ? 'an integer' : 'a number'}.`;
  const punctuated = new BadValue(
    `${opening} If the file writes numbers its own way, pass a locale such as de or en, or give the field a decimalChar and a groupChar.`,
  );
  const other = new BadValue(
    `${opening} If it stands for no value, pass it as nullValue or list it in missingValues. Otherwise pass a schema that gives the field the type string.`,
  );
  return (written) => {
    const text = read(written.trim());
    if (text === undefined) return /\d[.,' ]\d/.test(written) ? punctuated : other;
    if (type === 'integer' && !isFiniteText(text)) return other;
    if (type === 'integer' && (!/^-?\d+$/.test(text) || written.trim().endsWith(decimalChar))) return notWhole;
    return (strict && doubtAbout(written.trim(), text)) || { type, text };
  };
}

const STRICT_WAY_OUT =
  'Pass a schema that gives the field the type string, or one without "strict" to read it as a number.';
const LIKE_A_CODE = new BadValue(`would lose its leading 0 or + as a number. ${STRICT_WAY_OUT}`);
const PAST_FLOATS = new BadValue(`has a size at which readers of floats change it. ${STRICT_WAY_OUT}`);

/** What `strict` has against a number, given as it was written and in JSON's syntax. */
function doubtAbout(written: string, text: string): BadValue | undefined {
  if (!isFiniteText(text)) return undefined;
  if (/^[-+−]?0\d/.test(written) || (written.startsWith('+') && /^\d+$/.test(text))) return LIKE_A_CODE;
  const isUnsafe = Math.abs(Number.parseInt(text, 10)) > Number.MAX_SAFE_INTEGER;
  const float = toFloat(text);
  const isOutOfRange = !Number.isFinite(float) || (float === 0 && /^[-0.]*[1-9]/.test(text));
  return isUnsafe || isOutOfRange ? PAST_FLOATS : undefined;
}

/** They are many and never change, and a schema may have very many fields. */
const builtIn = new Map<string, ReturnType<typeof patternReader>[]>();

function builtInReaders(
  type: TemporalValue['type'],
  format: 'default' | 'any',
  order?: DateOrder,
): ReturnType<typeof patternReader>[] {
  const key = `${type} ${format} ${order}`;
  const readers =
    builtIn.get(key) ??
    (format === 'any' ? commonPatterns(type, order) : ISO_PATTERNS[type]).map((pattern) =>
      patternReader(pattern, type),
    );
  builtIn.set(key, readers);
  return readers;
}

function temporalReader(type: TemporalValue['type'], { format = 'default', dateOrder }: FieldRule): Reader {
  const count = EPOCH_FORMATS.get(format);
  if (count) {
    const misfit = new BadValue(`is no ${format} count within the years 1 to 9999. Check the field's format.`);
    return (text) => readEpoch(type, text.trim(), count) ?? misfit;
  }

  const readers =
    format === 'default' || format === 'any' ? builtInReaders(type, format, dateOrder) : [patternReader(format, type)];
  const form =
    format === 'default' ? 'ISO 8601 form' : format === 'any' ? 'any known form' : `the form ${quoted(format)}`;
  const misfit = new BadValue(
    `is not a real ${type} in ${form}. Correct it, or pass a schema that gives the field the format that it has.`,
  );
  const ambiguous = new BadValue('reads two ways. Pass dateOrder=dmy or mdy, or a locale.');
  return (written) => {
    const text = written.trim();
    const [first, ...others] = readers.flatMap((read) => read(text) ?? []);
    return others.some(({ nanos }) => nanos !== first?.nanos) ? ambiguous : (first ?? misfit);
  };
}
