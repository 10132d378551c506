import { listed, quoted } from '../../failures/failure.js';
import { compareDecimals, digitsOf, isFiniteText, withoutTrailingZeros } from './decimal.js';
import type { FieldRule, SchemaValue } from './field.js';
import { type Reader, schemaValueReader, typeReader } from './readers.js';
import { compilePattern } from './text-pattern.js';
import { BadValue, isTemporal, type Value } from './value.js';

type Check = (value: Value, text: string) => BadValue | false;

/** The limit on one value's length times the pattern's steps. Matching that much takes a second or two. */
const MAX_MATCHING_STEPS = 2 ** 27;

/** Reads a cell's text by its type, and then checks the constraints. */
export function fieldReader(rule: FieldRule): Reader {
  const read = typeReader(rule);
  const checks = checksOf(rule);
  return (text) => {
    const value = read(text);
    if (value instanceof BadValue) return value;
    for (const check of checks) {
      const badValue = check(value, text);
      if (badValue) return badValue;
    }
    return value;
  };
}

function checksOf(rule: FieldRule): Check[] {
  if (!rule.constraints) return [];
  const { enum: members, minimum, maximum, minLength, maxLength, pattern } = rule.constraints;
  const checks: Check[] = [];
  const addCheck = (violation: string, holds: (value: Value, text: string) => boolean): void => {
    const badValue = new BadValue(`${violation}. Correct it, or loosen the field's constraints.`);
    checks.push((value, text) => !holds(value, text) && badValue);
  };
  // The schema has been validated, so none of its values is a `BadValue`.
  const readValid = schemaValueReader(rule) as (given: SchemaValue) => Value;

  if (members && rule.type === 'string') {
    const folded = new Set(members.map((member) => String(member).toLowerCase()));
    addCheck(`is not one of ${listed(members)}`, (_, text) => folded.has(text.toLowerCase()));
  } else if (members) {
    const keys = new Set(members.map((member) => keyOf(readValid(member))));
    addCheck(`is not one of ${listed(members)}`, (value) => keys.has(keyOf(value)));
  }
  if (minimum !== undefined) {
    const least = readValid(minimum);
    addCheck(`is below the minimum of ${quoted(String(minimum))}`, (value) => compare(value, least) >= 0);
  }
  if (maximum !== undefined) {
    const most = readValid(maximum);
    addCheck(`is above the maximum of ${quoted(String(maximum))}`, (value) => compare(value, most) <= 0);
  }
  if (minLength !== undefined) {
    addCheck(`is shorter than the minLength of ${minLength}`, (_, text) => charactersIn(text) >= minLength);
  }
  if (maxLength !== undefined) {
    addCheck(`is longer than the maxLength of ${maxLength}`, (_, text) => charactersIn(text) <= maxLength);
  }
  if (pattern !== undefined) {
    const compiled = compilePattern(pattern);
    const longest = Math.floor(MAX_MATCHING_STEPS / compiled.programSize());
    addCheck(
      `is over ${longest} characters, too long to be matched against so large a pattern`,
      (_, text) => text.length <= longest,
    );
    addCheck(`does not match the pattern ${quoted(pattern)}`, (_, text) => compiled.matches(text));
  }
  return checks;
}

function compare(one: Value, other: Value): number {
  if (isTemporal(one) && isTemporal(other)) return Number(one.nanos - other.nanos);
  return 'text' in one && 'text' in other ? compareDecimals(one.text, other.text) : Number.NaN;
}

/** A key that is the same for equal values, however they were written. */
function keyOf(value: Value): string | bigint | boolean {
  if (isTemporal(value)) return value.nanos;
  if (value.type === 'boolean') return value.isTrue;
  if (!isFiniteText(value.text)) return value.text;
  const { sign, whole, fraction } = digitsOf(value.text);
  const size = `${whole}.${withoutTrailingZeros(fraction)}`;
  return size === '0.' ? size : sign + size;
}

function charactersIn(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}
