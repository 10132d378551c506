// What the rules of this folder see: one record, and what the dialect says of the table.

import type { Layout } from '../../../src/plan/layout.js';
import { recordsIn } from '../../../src/plan/options/mid-table.js';
import { isTyped, readProfile } from '../../../src/plan/profile.js';

export interface Suspect {
  /** Trimmed. A record that is wider than the table may have more. */
  cells: string[];
  width: number;
  /** The record as written, trimmed. */
  text: string;
  /** It starts a file that was joined on. */
  hasBom: boolean;
}

/** Plain data, so that it can cross to the workers. */
export interface KnownTable {
  /** The `midTable` option. */
  rules: string;
  fieldCount: number;
  delimiter: string;
  quote: string;
  allowsRagged: boolean;
  /** What may stand before the header, or else empty. */
  headerPrefix: string;
  /** The cells of each of the header's records. */
  headers: string[][];
  /** The lone fields that the sample has above a repeat of the header. */
  titles: string[];
  /** From the profile, which may leave out the last columns. */
  columns: { holdsValues: boolean; holdsDates: boolean; isNeverEmpty: boolean }[];
}

/** Gives nothing if no record is to be judged. */
export function knownTableOf({ dialect, sourceColumns }: Layout): KnownTable | undefined {
  const { midTable = 'none', fieldCount = 1, delimiter, quote, header, headerRecords, profile = '' } = dialect;
  if (midTable === 'none') return undefined;
  const records = headerRecords ? recordsIn(headerRecords) : header ? [sourceColumns] : [];
  const isTitle = (cells: string[], index: number): boolean => index > 0 && cells.length === 1 && fieldCount > 1;
  return {
    rules: midTable,
    fieldCount,
    delimiter,
    quote,
    allowsRagged: dialect.ragged === 'allow',
    headerPrefix: dialect.headerPrefix ?? '',
    headers: records.filter((cells, index) => !isTitle(cells, index)),
    titles: records.filter(isTitle).flat(),
    columns: readProfile(profile)
      .slice(0, fieldCount)
      .map((column) => ({
        holdsValues: isTyped(column),
        holdsDates: column.kind === 'date',
        isNeverEmpty: column.isNeverEmpty,
      })),
  };
}

/** What stands in for a missing number or date. */
export const PLACEHOLDERS = [
  ...['na', 'n/a', 'n.a.', 'nan', 'nat', 'nd', 'n.d.', 'null', 'none', 'nil', 'inf', 'x', '?', '*', ':', '\\n', '#n/a'],
  ...['missing', 'unknown', 'pending', 'tbd', 'tba', 'error', 'undefined', 'never', 'not available', '–', '—', '…'],
];

export function isPlaceholder(cell: string): boolean {
  return PLACEHOLDERS.includes(cell.toLowerCase());
}

/** For a character class. These are ranges, since `\p{L}` takes milliseconds to compile. */
export const LETTERS = String.raw`A-Za-z\u00b5\u00c0-\u1fff\u3040-\ud7ff`;

const LETTER = new RegExp(`[${LETTERS}]`);

export function isWordy(text: string): boolean {
  return LETTER.test(text);
}
