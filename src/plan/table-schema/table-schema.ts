// Validates a Frictionless Table Schema, and keeps the part that Rowmark applies. An unsupported key that would change
// the result is refused by name. Descriptive keys, such as `title`, are ignored.

import { quoted } from '../../failures/failure.js';
import type { FieldType } from '../values/value.js';
import { formatError, valueError } from './field-checks.js';
import { CONSTRAINT_KEYS, FIELD_KEYS, isObject, isText, pickKnownKeys, SCHEMA_KEYS, TIME_FIELD_KEYS } from './keys.js';
import { refuseCostlyPatterns } from './pattern-limits.js';
import { type Field, foldName, invalidSchema, type TableSchema } from './schema.js';

export function readTableSchema(text: string): TableSchema {
  let given: unknown;
  try {
    given = JSON.parse(text);
  } catch (error) {
    throw invalidSchema(`It is not JSON: ${error instanceof Error ? error.message : error}.`);
  }
  const { fields, missingValues } = pickKnownKeys<{ fields: unknown[] } & TableSchema>(given, SCHEMA_KEYS, 'It');
  if (!fields) throw invalidSchema('It has no fields. Write it as {"fields":[{"name":"id","type":"integer"}]}.');
  const schema = { fields: fields.map(readField), missingValues };
  refuseDuplicateNames(schema.fields);
  refuseCostlyPatterns(schema.fields);
  return schema;
}

function readField(given: unknown, index: number): Field {
  const place = `The field ${isObject(given) && isText(given.name) ? quoted(given.name) : index + 1}`;
  const hasTime = isObject(given) && (given.type === 'time' || given.type === 'datetime');
  const {
    name,
    type = 'any',
    ...rest
  } = pickKnownKeys<Omit<Field, 'type'> & { type: FieldType | 'any' }>(
    given,
    hasTime ? TIME_FIELD_KEYS : FIELD_KEYS,
    place,
  );
  if (name === undefined) throw invalidSchema(`${place} has no name. Give it one.`);
  const field: Field = { name, type: type === 'any' ? 'string' : type, ...rest };
  if (isObject(given) && isText(given.unit)) field.unit = given.unit;
  if (field.constraints) field.constraints = pickKnownKeys(field.constraints, CONSTRAINT_KEYS, place);
  // Values are trimmed before they are read, so a pattern must be too.
  if (field.format) field.format = field.format.replace(/^fmt:/, '').trim();

  const problem = formatError(field) ?? valueError(field);
  if (problem) throw invalidSchema(`${place} ${problem}`);
  return field;
}

/** Two names may differ by case alone, as in a header. An alias must belong to one field. */
function refuseDuplicateNames(fields: Field[]): void {
  const names = new Set<string>();
  const owners = new Map<string, Field>();
  for (const field of fields) {
    if (names.has(field.name)) throw invalidSchema(`Two fields are named ${quoted(field.name)}. Rename one.`);
    names.add(field.name);
    owners.set(foldName(field.name), field);
  }
  for (const field of fields) {
    for (const alias of field.aliases ?? []) {
      const owner = owners.get(foldName(alias)) ?? field;
      if (owner !== field) {
        throw invalidSchema(
          `The alias ${quoted(alias)} stands for both ${quoted(owner.name)} and ${quoted(field.name)}. Keep one.`,
        );
      }
      owners.set(foldName(alias), field);
    }
  }
}
