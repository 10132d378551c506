// The keys that a schema, a field and its constraints may have, and the JSON type of each.

import { quoted } from '../../failures/failure.js';
import { didYouMean } from '../../failures/suggestion.js';
import type { FieldType } from '../values/value.js';
import { invalidSchema } from './schema.js';

const TYPES: FieldType[] = ['string', 'integer', 'number', 'boolean', 'date', 'time', 'datetime', 'year'];

type KeyType = [expects: string, fits: (value: unknown) => boolean];

export const isText = (value: unknown): value is string => typeof value === 'string';
const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A missing value may come as `{value, label}`. */
const withoutLabel = (value: unknown): unknown => (isObject(value) ? value.value : value);

const TEXT: KeyType = ['a string', isText];
const TEXTS: KeyType = ['a list of strings', (value) => Array.isArray(value) && value.every(isText)];
const MISSING_VALUES: KeyType = [
  'a list of strings',
  (value) => Array.isArray(value) && value.every((each) => isText(withoutLabel(each))),
];
const FLAG: KeyType = ['true or false', (value) => typeof value === 'boolean'];
const SCALAR: KeyType = ['a string, a number or a boolean', isScalar];
const LENGTH: KeyType = ['a whole number', (value) => Number.isSafeInteger(value) && Number(value) >= 0];
const SEPARATOR: KeyType = ['one character, no digit or sign', (value) => isText(value) && /^[^\d+eE-]$/u.test(value)];

function isKnownLocale(value: unknown): boolean {
  try {
    return isText(value) && Intl.DateTimeFormat.supportedLocalesOf(value).length > 0;
  } catch {
    return false;
  }
}

export const SCHEMA_KEYS: Record<string, KeyType> = {
  fields: ['a list', Array.isArray],
  missingValues: MISSING_VALUES,
};

export const FIELD_KEYS: Record<string, KeyType> = {
  name: ['a string that is not empty', (value) => isText(value) && value.trim() !== ''],
  aliases: TEXTS,
  type: [`one of ${TYPES.join(', ')}`, (value) => value === 'any' || TYPES.some((type) => type === value)],
  format: TEXT,
  decimalChar: SEPARATOR,
  groupChar: [SEPARATOR[0], (value) => value === '' || SEPARATOR[1](value)],
  bareNumber: FLAG,
  affixes: TEXTS,
  trueValues: TEXTS,
  falseValues: TEXTS,
  missingValues: MISSING_VALUES,
  constraints: ['an object', isObject],
  default: SCALAR,
  strict: FLAG,
  dateLocale: ['a known BCP 47 tag, such as "de"', isKnownLocale],
  firstYear: [
    'a year from 1 to 9900',
    (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= 9900,
  ],
};

/** `unit` applies only to times and datetimes. On other types it is a description, such as `kg`. */
export const TIME_FIELD_KEYS: Record<string, KeyType> = {
  ...FIELD_KEYS,
  unit: ['"us" or "ns"', (value) => value === 'us' || value === 'ns'],
};

export const CONSTRAINT_KEYS: Record<string, KeyType> = {
  required: FLAG,
  enum: ['a list of values', (value) => Array.isArray(value) && value.every(isScalar)],
  minimum: SCALAR,
  maximum: SCALAR,
  minLength: LENGTH,
  maxLength: LENGTH,
  pattern: TEXT,
};

/** Unsupported keys that would change the result, each with the JSON of its one harmless value, if it has one. */
const UNSUPPORTED = new Map(
  Object.entries({
    ...{ primaryKey: '[]', foreignKeys: '[]', uniqueKeys: '[]', fieldsMatch: '"partial"' },
    ...{ categories: '', unique: 'false' },
    ...{ exclusiveMinimum: '', exclusiveMaximum: '', jsonSchema: '' },
  }),
);

/** Returns the keys that Rowmark applies. Throws for a wrong type, or an unsupported, misplaced or misspelled key. */
export function pickKnownKeys<Known>(given: unknown, keyTypes: Record<string, KeyType>, place: string): Partial<Known> {
  if (!isObject(given)) throw invalidSchema(`${place} must be an object.`);
  const known: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const keyType = Object.hasOwn(keyTypes, key) ? keyTypes[key] : undefined;
    if (value === null || UNSUPPORTED.get(key) === JSON.stringify(value)) continue;
    if (keyType?.[1](value))
      known[key] = keyType === MISSING_VALUES && Array.isArray(value) ? value.map(withoutLabel) : value;
    else if (keyType)
      throw invalidSchema(`${place} has the ${key} ${JSON.stringify(value).slice(0, 80)}. It must be ${keyType[0]}.`);
    else refuseUnlessDescriptive(key, keyTypes, place);
  }
  return known as Partial<Known>;
}

function refuseUnlessDescriptive(key: string, keyTypes: Record<string, KeyType>, place: string): void {
  const hint = misplacedKeyHint(key) ?? didYouMean(key, Object.keys(keyTypes));
  if (!hint && !UNSUPPORTED.has(key) && keyTypes !== CONSTRAINT_KEYS) return;
  throw invalidSchema(`${place} has ${quoted(key)}, which Rowmark does not apply.${hint || ' Leave it out.'}`);
}

function misplacedKeyHint(key: string): string | undefined {
  if (Object.hasOwn(CONSTRAINT_KEYS, key)) return ` Put it under a field's "constraints".`;
  // A schema may have a name, a type and a format of its own, which only describe it.
  const isForFields = Object.hasOwn(FIELD_KEYS, key) && !['name', 'type', 'format'].includes(key);
  return isForFields ? ' Put it on a field.' : undefined;
}
