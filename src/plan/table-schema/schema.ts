// The part of a Frictionless Table Schema that Rowmark applies.

import { RowmarkError } from '../../failures/failure.js';
import type { FieldRule } from '../values/field.js';

export interface Field extends FieldRule {
  name: string;
  aliases?: string[];
}

export interface TableSchema {
  fields: Field[];
  missingValues?: string[];
}

/** Normalizes a name or an alias for matching against a header. */
export function foldName(name: string): string {
  return name.trim().toLowerCase().normalize();
}

export function invalidSchema(cause: string): RowmarkError {
  return new RowmarkError('invalid_option', `The schema cannot be used. ${cause}`, { option: 'schema' });
}
