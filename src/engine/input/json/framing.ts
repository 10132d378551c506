// Tells from its first bytes how a JSON input holds its records.

import { refuseKnownFormats } from '../../../detect/encoding/signatures.js';
import { RowmarkError } from '../../../failures/failure.js';
import { Byte, Cursor, isNested, JsonSyntaxError, UNFINISHED } from './cursor.js';

export interface Framing {
  /** Values one after another, the elements of an array, or Rowmark's `format=json`. */
  kind: 'sequence' | 'array' | 'document';
  /** Where the records begin, and on which line. */
  offset: number;
  line: number;
  /** Set if the input is Rowmark's own output. */
  meta?: StreamMeta;
}

export interface StreamMeta {
  dialect: Record<string, unknown>;
  columns: { name: string; type?: unknown }[];
}

/** What `outDialect` takes from a row stream's `meta`. */
export const WRITTEN_DIALECT = ['delimiter', 'quote', 'escape', 'header', 'encoding', 'nullValue'];

const BOM = Buffer.from('\ufeff');

/** `wantsMore` means that `head` is too short to decide, as when it ends inside what may be Rowmark's `meta`. */
export type FoundFraming = Framing & { wantsMore?: true };

export function findFraming(head: Buffer): FoundFraming {
  refuseOtherText(head);
  const start = BOM.equals(head.subarray(0, BOM.length)) ? BOM.length : 0;
  const sequence: Framing = { kind: 'sequence', offset: start, line: 1 };
  const cursor = new Cursor(head, start);
  try {
    if (cursor.accept(Byte.OpenObject)) return rowmarkFraming(cursor) ?? sequence;
    const { at, line } = cursor;
    return cursor.accept(Byte.OpenArray) && holdsRecords(cursor) ? { kind: 'array', offset: at + 1, line } : sequence;
  } catch (error) {
    if (error instanceof JsonSyntaxError) return sequence;
    if (error === UNFINISHED) return { ...sequence, wantsMore: true };
    throw error;
  }
}

function refuseOtherText(head: Buffer): void {
  if (/^(\xff\xfe|\xfe\xff|[[{]\0|\0[[{])/.test(head.toString('latin1', 0, 2))) {
    throw new RowmarkError('bad_encoding', 'The input is UTF-16, and JSON must be UTF-8. Save it as UTF-8.');
  }
  try {
    refuseKnownFormats(head);
  } catch (error) {
    if (!(error instanceof RowmarkError)) throw error;
    const message = `The input is of the format ${error.details.format}, not JSON. Send NDJSON or a JSON array, as it is or in gzip.`;
    throw new RowmarkError(error.code, message, error.details);
  }
}

/** Whether the array just opened is a list of records, and not the first line of NDJSON whose rows are arrays. */
function holdsRecords(cursor: Cursor): boolean {
  const first = cursor.peek();
  if (!isNested(first)) return first === Byte.CloseArray;
  let hasOnlyObjects = true;
  try {
    do {
      hasOnlyObjects &&= cursor.peek() === Byte.OpenObject;
      cursor.skipValue();
    } while (cursor.hasMore(Byte.CloseArray));
    return hasOnlyObjects || !cursor.skipSpace() || cursor.peek() !== Byte.OpenArray;
  } catch (error) {
    if (error === UNFINISHED || error instanceof JsonSyntaxError) return true;
    throw error;
  }
}

function rowmarkFraming(cursor: Cursor): Framing | undefined {
  if (!acceptKey(cursor, 'meta')) return undefined;
  const start = cursor.at;
  cursor.skipValue();
  const written: unknown = JSON.parse(cursor.bytes.toString('utf8', start, cursor.at));
  if (!isMeta(written)) return undefined;
  const meta = usedPartOf(written);
  if (!cursor.hasMore(Byte.CloseObject)) return { kind: 'sequence', offset: cursor.at, line: cursor.line, meta };
  const isDocument = acceptKey(cursor, 'records') && cursor.accept(Byte.OpenArray);
  return isDocument ? { kind: 'document', offset: cursor.at, line: cursor.line, meta } : undefined;
}

/** Drops the rest of `meta`, which may be too large or too deep to send between threads. */
function usedPartOf({ dialect, columns }: StreamMeta): StreamMeta {
  const flat = (value: unknown): unknown => (isObject(value) ? 'a nested value' : value);
  const entries = [...WRITTEN_DIALECT, 'ragged'].map((name) => {
    const value = dialect[name];
    return [name, Array.isArray(value) ? value.map(flat) : flat(value)];
  });
  return {
    dialect: Object.fromEntries(entries),
    columns: columns.map(({ name, type }) => ({ name, type: flat(type) })),
  };
}

function acceptKey(cursor: Cursor, key: string): boolean {
  cursor.skipSpace();
  const start = cursor.at;
  return cursor.bytes.toString('utf8', start, cursor.skipKey()) === `"${key}"`;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function isMeta(value: unknown): value is StreamMeta {
  if (!isObject(value) || !isObject(value.dialect) || !Array.isArray(value.columns)) return false;
  return value.columns.every((column) => isObject(column) && typeof column.name === 'string');
}
