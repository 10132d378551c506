// From the names in a file to names that PostgreSQL can hold. These rules are part of the stored format: a later load
// must find the columns that an earlier one made.

import { createHash } from 'node:crypto';

/** PostgreSQL silently truncates a longer name. */
const MAX_NAME_BYTES = 63;
const HASH_DIGITS = 8;

/** Every table has these already. */
const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];

export function identifier(...parts: string[]): string {
  return parts.map((part) => `"${part.replaceAll('"', '""')}"`).join('.');
}

export function identifiers(names: string[]): string {
  return names.map((name) => identifier(name)).join(', ');
}

/** Truncates at a character boundary, as PostgreSQL does. */
export function truncateName(name: string, maxBytes = MAX_NAME_BYTES): string {
  const text = name.replaceAll('\0', '_');
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(maxBytes)).read);
}

/** The name if it fits, or else its start and a hash of the whole, which does not depend on any other name. */
export function uniqueName(name: string): string {
  if (truncateName(name) === name) return name;
  const hash = createHash('sha256').update(name).digest('hex').slice(0, HASH_DIGITS);
  return `${truncateName(name, MAX_NAME_BYTES - HASH_DIGITS - 1)}_${hash}`;
}

/** The name that each of a file's columns has in a table that is made for it. */
export function columnNamesFor(names: string[]): string[] {
  const nameCounts = new Map<string, number>();
  for (const name of names) nameCounts.set(truncateName(name), (nameCounts.get(truncateName(name)) ?? 0) + 1);
  return names.map((name) => {
    if (!SYSTEM_COLUMNS.includes(name))
      return nameCounts.get(truncateName(name)) === 1 ? truncateName(name) : uniqueName(name);
    let free = `${name}_`;
    while (nameCounts.has(free)) free += '_';
    return free;
  });
}

/** The table's column for each of the file's: by its exact name, or else by one that differs only in case. */
export function matchColumns(fileNames: string[], tableNames: string[]): (string | undefined)[] {
  const unclaimed = new Set(tableNames);
  const claim = (name: string | undefined): string | undefined => (name && unclaimed.delete(name) ? name : undefined);
  const wanted = columnNamesFor(fileNames);
  return fileNames
    .map((name, index) => claim(uniqueName(name)) ?? claim(wanted[index]))
    .map((exact, index) => {
      if (exact) return exact;
      const alike = [...unclaimed].filter((name) => name.toLowerCase() === wanted[index]?.toLowerCase());
      return alike.length === 1 ? claim(alike[0]) : undefined;
    });
}
