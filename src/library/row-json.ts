// Serializes a row for `write`. Plain `JSON.stringify` throws on a bigint, and turns NaN and many other values into
// null.

import { quoted } from '../failures/failure.js';

export function jsonOfRow(given: unknown, number: number): string {
  // An ORM model has `toJSON`, and its own keys are internals.
  const row: unknown = typeof Object(given).toJSON === 'function' ? Object(given).toJSON() : given;
  if (Array.isArray(row))
    return `[${Array.from(row, (value, index) => jsonOfValue(value, `${index}`, number)).join(',')}]`;
  if (typeof row !== 'object' || row === null || isOpaqueObject(row)) {
    throw new TypeError(
      `Row ${number} is ${describe(given)}. Each row must be a plain object or an array. A bad record has no data.`,
    );
  }
  let members = '';
  for (const [key, value] of Object.entries(row))
    members += `,${JSON.stringify(key)}:${jsonOfValue(value, key, number)}`;
  return `{${members.slice(1)}}`;
}

function jsonOfValue(value: unknown, key: string, number: number): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value === null || value === undefined) return 'null';
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${textOfNumber(value)}"`;
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);

  // `inner` has been through its `toJSON`, which makes null of an invalid Date.
  return JSON.stringify(value, function (this: Record<string, unknown>, name: string, inner: unknown): unknown {
    if (typeof inner === 'bigint' || (typeof inner === 'number' && !Number.isFinite(inner))) return textOfNumber(inner);
    const isInvalidDate = inner === null && this[name] instanceof Date;
    const isObject = typeof inner === 'object' && inner !== null && !Array.isArray(inner);
    const isOpaque = isObject ? isOpaqueObject(inner) : typeof inner === 'function' || typeof inner === 'symbol';
    if (!isInvalidDate && !isOpaque) return inner;
    throw new TypeError(
      `Row ${number}, column ${quoted(key)}: ${isInvalidDate ? 'an invalid Date' : describe(inner)} cannot be written. Make text of it first.`,
    );
  });
}

function textOfNumber(value: number | bigint): string {
  return String(value).replace('Infinity', 'INF');
}

/** Whether the object's own keys miss its content, as with a Map, an Error, or a class that has only getters. */
function isOpaqueObject(value: object): boolean {
  if (Symbol.iterator in value || value instanceof Promise || value instanceof Error) return true;
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return !isPlain && Object.keys(value).length === 0;
}

function describe(value: unknown): string {
  return value === null || value === undefined ? String(value) : `a ${Object(value).constructor?.name ?? 'value'}`;
}
