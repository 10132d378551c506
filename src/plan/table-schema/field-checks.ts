// Checks that a field's format and values fit its type. Each error completes the sentence "The field X …".

import { quoted } from '../../failures/failure.js';
import { EPOCH_FORMATS } from '../values/calendar.js';
import { datePatternError } from '../values/date-pattern.js';
import type { SchemaValue } from '../values/field.js';
import { STRING_FORMATS, schemaValueReader } from '../values/readers.js';
import { SERIAL_FORMATS } from '../values/serial-dates.js';
import { BadValue } from '../values/value.js';
import type { Field } from './schema.js';

export function formatError(field: Field): string | undefined {
  const { type, format = 'default', decimalChar, groupChar } = field;
  if (field.affixes && field.bareNumber !== false) return 'has affixes, which need "bareNumber": false. Add that.';
  if (decimalChar && decimalChar === groupChar) return 'has the same decimalChar and groupChar. Change one.';
  if (format === 'default') return undefined;
  const prefix = `has the format ${quoted(format)}, which`;
  if (type === 'date' || type === 'time' || type === 'datetime') {
    const named = [...EPOCH_FORMATS.keys(), ...SERIAL_FORMATS.keys()];
    const problem = format === 'any' || named.includes(format) ? undefined : datePatternError(format, type);
    return problem && `${prefix} ${problem}. Write it like "%d.%m.%Y", or use one of ${named.join(', ')}.`;
  }
  return type === 'string' && STRING_FORMATS.has(format)
    ? undefined
    : `${prefix} does not apply to the type ${type}. Leave it out.`;
}

export function valueError(field: Field): string | undefined {
  const { enum: members = [], minimum, maximum } = field.constraints ?? {};
  if ((minimum ?? maximum) !== undefined && ['string', 'boolean'].includes(field.type)) {
    return `has a minimum or maximum, which does not apply to the type ${field.type}. Give it another type, or use minLength and maxLength.`;
  }
  const values: [string, SchemaValue | undefined][] = Object.entries({ default: field.default, minimum, maximum });
  if (field.type !== 'string') for (const member of members) values.push(['enum member', member]);
  let read: ReturnType<typeof schemaValueReader> | undefined;
  for (const [key, given] of values) {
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
