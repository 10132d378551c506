// Reads a row stream's `meta`, `summary`, `error` and `fatal` lines. They may hold megabytes of nested values, which
// `JSON.parse` takes seconds to build, so only the few strings that are needed are extracted.

import { Byte, Cursor, isNested } from './cursor.js';

/** Cursors at the values of those `keys` that the object at `cursor` has. It skips the value, even if that is not an object. */
export function findKeys(cursor: Cursor, keys: string[]): (Cursor | undefined)[] {
  if (!cursor.accept(Byte.OpenObject)) {
    cursor.skipValue();
    return [];
  }
  if (cursor.accept(Byte.CloseObject)) return [];
  const starts = keys.map(() => -1);
  do {
    cursor.skipSpace();
    const start = cursor.at;
    const end = cursor.skipKey();
    const index = keys.findIndex((key) => spells(cursor.bytes, start + 1, end - 1, key));
    if (index !== -1) starts[index] = cursor.at;
    cursor.skipValue();
  } while (cursor.hasMore(Byte.CloseObject));
  return starts.map((start) => (start === -1 ? undefined : new Cursor(cursor.bytes, start)));
}

function spells(bytes: Buffer, start: number, end: number, key: string): boolean {
  if (end - start !== key.length) return false;
  for (let index = 0; index < key.length; index++) if (bytes[start + index] !== key.charCodeAt(index)) return false;
  return true;
}

export function isNestedAt(cursor: Cursor | undefined): cursor is Cursor {
  return isNested(cursor?.peek());
}

/** The value at `cursor`, unless it is nested. */
export function scalarAt(cursor: Cursor | undefined): unknown {
  if (!cursor || isNested(cursor.peek())) return undefined;
  const start = cursor.at;
  cursor.skipValue();
  return JSON.parse(cursor.bytes.toString('utf8', start, cursor.at));
}

/** Up to `most` of the column names in the `meta` at `cursor`, or nothing if it is not Rowmark's. */
export function columnNamesAt(cursor: Cursor, most: number): string[] | undefined {
  const [dialect, columns] = findKeys(cursor, ['dialect', 'columns']);
  if (!isNestedAt(dialect) || !columns?.accept(Byte.OpenArray)) return undefined;
  const names: string[] = [];
  if (columns.accept(Byte.CloseArray)) return names;
  do {
    const name = scalarAt(findKeys(columns, ['name'])[0]);
    if (typeof name !== 'string') return undefined;
    names.push(name);
  } while (names.length < most && columns.hasMore(Byte.CloseArray));
  return names;
}
