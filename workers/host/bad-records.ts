import { isUtf8 } from 'node:buffer';
import { KiB } from '../../src/base/units.js';
import { encodingLibrary } from '../../src/plan/options/encodings.js';
import { BadRecordCause } from '../kernel/codes.js';

export interface RecordError {
  code: 'bad_quote' | 'field_count' | 'bad_encoding' | 'bad_value' | 'header_changed';
  message: string;
  raw: string;
  /** For an error about one value. */
  column?: string;
  value?: string | null;
}

export interface BadRecord {
  start: number;
  end: number;
  line: number;
  error: RecordError;
}

/** The parts of the dialect that error messages mention. */
export interface Expectations {
  fieldCount: number;
  columnGap?: number;
  encoding: string;
}

const MAX_RAW_BYTES = 4 * KiB;

/** An error in the record as a whole. `field` is the bad field's number, or for a wrong count, the count. */
export function describeBadRecord(
  cause: Exclude<BadRecordCause, BadRecordCause.BadValue | BadRecordCause.NeedsQuotes>,
  field: number,
  expected: Expectations,
): Omit<RecordError, 'raw'> {
  switch (cause) {
    case BadRecordCause.BadQuote:
      return {
        code: 'bad_quote',
        message: `Field ${field} opens a quote that does not close at the field's end. Double the quotes inside it, or pass escape=backslash or quote=none if the file is written so.`,
      };
    case BadRecordCause.FieldCount:
      if (expected.columnGap) {
        return {
          code: 'field_count',
          message: `Field ${field} runs into the next column. Pass other widths, or a smaller columnGap to cut it there anyway.`,
        };
      }
      return {
        code: 'field_count',
        message: `Expected ${expected.fieldCount} ${expected.fieldCount === 1 ? 'field' : 'fields'}, found ${field}.`,
      };
    case BadRecordCause.HeaderChanged:
      return {
        code: 'header_changed',
        message:
          'This is a header with other names or in another order, so the rows below it may be under the wrong names. Read each part by itself, with to and skipLines. If it is a row, leave changedHeader out of midTable.',
      };
    case BadRecordCause.BadEncoding:
      return {
        code: 'bad_encoding',
        message: `The record has bytes that are not valid ${expected.encoding}. Pass the file's real encoding, or invalidBytes=replace.`,
      };
  }
}

/** The start of a record's text, cut between characters. It is read as its values would have been. */
export function rawText(record: Buffer, mayBeWindows1252 = false): string {
  const start = record.subarray(0, MAX_RAW_BYTES + 4);
  const isLegacy = mayBeWindows1252 && !isUtf8(record);
  const raw = isLegacy
    ? new (encodingLibrary().TextDecoder)('windows-1252').decode(Buffer.from(start))
    : start.toString();
  if (raw.length * 3 <= MAX_RAW_BYTES) return raw;
  return raw.slice(0, new TextEncoder().encodeInto(raw, new Uint8Array(MAX_RAW_BYTES)).read);
}
