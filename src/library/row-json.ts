// A program's row as JSON. `JSON.stringify` alone refuses a bigint, and makes null of NaN and of much else.

import { quoted } from '../schema/failure.js';

export function jsonOfRow(row: unknown, number: number): string {
  if (Array.isArray(row))
    return `[${Array.from(row, (value, index) => jsonOfValue(value, `${index}`, number)).join(',')}]`;
  if (typeof row !== 'object' || row === null || row instanceof Promise || Symbol.iterator in row) {
    throw new TypeError(
      `Row ${number} is ${describe(row)}. Each row must be a plain object or an array. A bad record has no data.`,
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
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`.replace('Infinity', 'INF');
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);

  const isInvalidDate = value instanceof Date && Number.isNaN(value.getTime());
  const isOpaque =
    typeof value !== 'object' || value instanceof Map || value instanceof Set || value instanceof Promise;
  if (isInvalidDate || isOpaque) {
    throw new TypeError(
      `Row ${number}, column ${quoted(key)}: ${isInvalidDate ? 'an invalid Date' : describe(value)} cannot be written. Make text of it first.`,
    );
  }
  return JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner));
}

function describe(value: unknown): string {
  return value === null || value === undefined ? String(value) : `a ${Object(value).constructor?.name ?? 'value'}`;
}
