// Checks a Frictionless Table Schema, and keeps the part that Rowmark applies. What it cannot apply is refused by name,
// unless it only describes, as a title does.

import { quoted, RowmarkError } from '../../failures/failure.js';
import { didYouMean } from '../../failures/suggestion.js';
import type { OptionType } from '../options/option-types.js';
import { EPOCH_FORMATS } from '../values/calendar.js';
import { datePatternError } from '../values/date-pattern.js';
import type { SchemaValue } from '../values/field.js';
import { STRING_FORMATS, schemaValueReader } from '../values/readers.js';
import { compilePattern, estimateClassSteps, estimateSteps } from '../values/text-pattern.js';
import { BadValue, type FieldType } from '../values/value.js';
import type { Field, TableSchema } from './schema.js';
import { foldName } from './schema.js';

const TYPES: FieldType[] = ['string', 'integer', 'number', 'boolean', 'date', 'time', 'datetime', 'year'];

/** Matching is linear in the text, but each character may visit every step of the pattern. */
const MAX_PATTERN_STEPS = 5000;
/** Compiling holds up the thread that answers requests. */
const MAX_SCHEMA_STEPS = 100_000;

type Shape = [expects: string, fits: (value: unknown) => boolean];

const isText = (value: unknown): value is string => typeof value === 'string';
const isGiven = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A missing value may come as `{value, label}`. */
const withoutLabel = (value: unknown): unknown => (isObject(value) ? value.value : value);

const TEXT: Shape = ['a string', isText];
const TEXTS: Shape = ['a list of strings', (value) => Array.isArray(value) && value.every(isText)];
const MISSING_VALUES: Shape = [
  'a list of strings',
  (value) => Array.isArray(value) && value.every((each) => isText(withoutLabel(each))),
];
const FLAG: Shape = ['true or false', (value) => typeof value === 'boolean'];
const GIVEN: Shape = ['a string, a number or a boolean', isGiven];
const LENGTH: Shape = ['a whole number', (value) => Number.isSafeInteger(value) && Number(value) >= 0];
const SEPARATOR: Shape = ['one character, no digit or sign', (value) => isText(value) && /^[^\d+eE-]$/u.test(value)];

const SCHEMA_KEYS: Record<string, Shape> = { fields: ['a list', Array.isArray], missingValues: MISSING_VALUES };

const FIELD_KEYS: Record<string, Shape> = {
  name: ['a string that is not empty', (value) => isText(value) && value.trim() !== ''],
  aliases: TEXTS,
  type: [`one of ${TYPES.join(', ')}`, (value) => value === 'any' || TYPES.some((type) => type === value)],
  format: TEXT,
  decimalChar: SEPARATOR,
  groupChar: [SEPARATOR[0], (value) => value === '' || SEPARATOR[1](value)],
  trueValues: TEXTS,
  falseValues: TEXTS,
  missingValues: MISSING_VALUES,
  constraints: ['an object', isObject],
  default: GIVEN,
  strict: FLAG,
};

/** On other types `unit` is a common note, such as `kg`, and changes nothing. */
const CLOCK_FIELD_KEYS: Record<string, Shape> = {
  ...FIELD_KEYS,
  unit: ['"us" or "ns"', (value) => value === 'us' || value === 'ns'],
};

const CONSTRAINT_KEYS: Record<string, Shape> = {
  required: FLAG,
  enum: ['a list of values', (value) => Array.isArray(value) && value.every(isGiven)],
  minimum: GIVEN,
  maximum: GIVEN,
  minLength: LENGTH,
  maxLength: LENGTH,
  pattern: TEXT,
};

/** Table Schema's other keys that would change the result, each with the JSON of the value under which it does not. */
const UNSUPPORTED = new Map(
  Object.entries({
    ...{ primaryKey: '[]', foreignKeys: '[]', uniqueKeys: '[]', fieldsMatch: '"partial"' },
    ...{ bareNumber: 'true', categories: '', unique: 'false' },
    ...{ exclusiveMinimum: '', exclusiveMaximum: '', jsonSchema: '' },
  }),
);

export const tableSchema: OptionType<TableSchema> = {
  expects: 'a Frictionless Table Schema as JSON',
  placeholder: 'json|path',
  read(text) {
    let given: unknown;
    try {
      given = JSON.parse(text);
    } catch (error) {
      throw refusal(`It is not JSON: ${error instanceof Error ? error.message : error}.`);
    }
    const { fields, missingValues } = pick<{ fields: unknown[] } & TableSchema>(given, SCHEMA_KEYS, 'It');
    if (!fields) throw refusal('It has no fields. Write it as {"fields":[{"name":"id","type":"integer"}]}.');
    const schema = { fields: fields.map(readField), missingValues };
    refuseSharedNames(schema.fields);
    refuseCostlyPatterns(schema.fields);
    return schema;
  },
};

function refusal(cause: string): RowmarkError {
  return new RowmarkError('invalid_option', `The schema cannot be used. ${cause}`, { option: 'schema' });
}

function pick<Known>(given: unknown, shapes: Record<string, Shape>, place: string): Partial<Known> {
  if (!isObject(given)) throw refusal(`${place} must be an object.`);
  const known: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const shape = Object.hasOwn(shapes, key) ? shapes[key] : undefined;
    if (value === null || UNSUPPORTED.get(key) === JSON.stringify(value)) continue;
    if (shape?.[1](value))
      known[key] = shape === MISSING_VALUES && Array.isArray(value) ? value.map(withoutLabel) : value;
    else if (shape)
      throw refusal(`${place} has the ${key} ${JSON.stringify(value).slice(0, 80)}. It must be ${shape[0]}.`);
    else refuseUnlessDescriptive(key, shapes, place);
  }
  return known as Partial<Known>;
}

function refuseUnlessDescriptive(key: string, shapes: Record<string, Shape>, place: string): void {
  const hint = rightPlaceOf(key) ?? didYouMean(key, Object.keys(shapes));
  if (!hint && !UNSUPPORTED.has(key) && shapes !== CONSTRAINT_KEYS) return;
  throw refusal(`${place} has ${quoted(key)}, which Rowmark does not apply.${hint || ' Leave it out.'}`);
}

function rightPlaceOf(key: string): string | undefined {
  if (Object.hasOwn(CONSTRAINT_KEYS, key)) return ` Put it under a field's "constraints".`;
  // A schema may have a name, a type and a format of its own, which only describe it.
  const isForFields = Object.hasOwn(FIELD_KEYS, key) && !['name', 'type', 'format'].includes(key);
  return isForFields ? ' Put it on a field.' : undefined;
}

function readField(given: unknown, index: number): Field {
  const place = `The field ${isObject(given) && isText(given.name) ? quoted(given.name) : index + 1}`;
  const hasClock = isObject(given) && (given.type === 'time' || given.type === 'datetime');
  const {
    name,
    type = 'any',
    ...rest
  } = pick<Omit<Field, 'type'> & { type: FieldType | 'any' }>(given, hasClock ? CLOCK_FIELD_KEYS : FIELD_KEYS, place);
  if (name === undefined) throw refusal(`${place} has no name. Give it one.`);
  const field: Field = { name, type: type === 'any' ? 'string' : type, ...rest };
  if (field.constraints) field.constraints = pick(field.constraints, CONSTRAINT_KEYS, place);
  // Values are trimmed before they are read, so a pattern must be too.
  if (field.format) field.format = field.format.replace(/^fmt:/, '').trim();

  const fault = formatFault(field) ?? givenFault(field);
  if (fault) throw refusal(`${place} ${fault}`);
  return field;
}

function formatFault({ type, format = 'default', decimalChar, groupChar }: Field): string | undefined {
  if (decimalChar && decimalChar === groupChar) return 'has the same decimalChar and groupChar. Change one.';
  if (format === 'default') return undefined;
  const opening = `has the format ${quoted(format)}, which`;
  if (type === 'date' || type === 'time' || type === 'datetime') {
    const fault = format === 'any' || EPOCH_FORMATS.has(format) ? undefined : datePatternError(format, type);
    return (
      fault && `${opening} ${fault}. Write it like "%d.%m.%Y", or use one of ${[...EPOCH_FORMATS.keys()].join(', ')}.`
    );
  }
  return type === 'string' && STRING_FORMATS.has(format) ? undefined : `${opening} no ${type} has. Leave it out.`;
}

function givenFault(field: Field): string | undefined {
  const { enum: members = [], minimum, maximum } = field.constraints ?? {};
  if ((minimum ?? maximum) !== undefined && ['string', 'boolean'].includes(field.type)) {
    return `has a minimum or maximum, which no ${field.type} has. Give it another type, or use minLength and maxLength.`;
  }
  const givens: [string, SchemaValue | undefined][] = Object.entries({ default: field.default, minimum, maximum });
  if (field.type !== 'string') for (const member of members) givens.push(['enum member', member]);
  let read: ReturnType<typeof schemaValueReader> | undefined;
  for (const [key, given] of givens) {
    if (given === undefined) continue;
    read ??= schemaValueReader(field);
    if (typeof given === 'number' && field.type === 'integer' && Math.abs(given) > Number.MAX_SAFE_INTEGER) {
      return `has a ${key} past 2^53, which JSON readers round. Write it as a string.`;
    }
    const value = read(given);
    if (value instanceof BadValue) return `has the ${key} ${quoted(String(given))}, which ${value.reason}`;
  }
  return undefined;
}

function refuseCostlyPatterns(fields: Field[]): void {
  let total = 0;
  for (const { name, constraints: { pattern } = {} } of fields) {
    if (pattern === undefined) continue;
    const opening = `The field ${quoted(name)} has a pattern that`;
    const classSteps = estimateClassSteps(pattern);
    total += classSteps;
    if (classSteps > 0 && total > MAX_SCHEMA_STEPS) {
      throw refusal(`${opening} makes the schema too slow to compile. Use fewer Unicode classes, or leave out (?i).`);
    }
    const isWorthCompiling = pattern.length <= MAX_PATTERN_STEPS && estimateSteps(pattern) <= 2 * MAX_PATTERN_STEPS;
    const steps = isWorthCompiling ? stepsOf(pattern, opening) : Infinity;
    total += Math.max(steps, pattern.length);
    if (steps <= MAX_PATTERN_STEPS && total <= MAX_SCHEMA_STEPS) continue;
    const others = steps > MAX_PATTERN_STEPS ? '' : ', together with those before it';
    throw refusal(`${opening} is too large${others}. Shorten its repeats, and use maxLength for length.`);
  }
}

function stepsOf(pattern: string, opening: string): number {
  try {
    return compilePattern(pattern).programSize();
  } catch (error) {
    const cause = error instanceof Error ? error.message.slice(0, 200) : error;
    throw refusal(`${opening} RE2 refuses (${cause}). Write it without look-around and back-references.`);
  }
}

/** Names may differ in case alone, as a header's may. An alias must point to one field. */
function refuseSharedNames(fields: Field[]): void {
  const names = new Set<string>();
  const owners = new Map<string, Field>();
  for (const field of fields) {
    if (names.has(field.name)) throw refusal(`Two fields are named ${quoted(field.name)}. Rename one.`);
    names.add(field.name);
    owners.set(foldName(field.name), field);
  }
  for (const field of fields) {
    for (const alias of field.aliases ?? []) {
      const owner = owners.get(foldName(alias)) ?? field;
      if (owner !== field) {
        throw refusal(
          `The alias ${quoted(alias)} stands for both ${quoted(owner.name)} and ${quoted(field.name)}. Keep one.`,
        );
      }
      owners.set(foldName(alias), field);
    }
  }
}
