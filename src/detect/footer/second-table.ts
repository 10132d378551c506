// Another table, below a blank record: names that are not the header's, with values under them.

import { MADE_UP_NAME } from '../../plan/names.js';
import { isTyped } from '../../plan/profile.js';
import { CellKind } from '../sample/cell-kind.js';
import { countOf } from '../sample/excerpt.js';
import { isColumnName } from '../table/name-words.js';
import { hasValues, type Table, type TailRecord } from './tail-record.js';

const MAX_NAME_LENGTH = 80;
/** A row may have these in place of its numbers. */
const PLACEHOLDER = /^(?:unknown|missing|pending|tb[acd]|error|n\.?[ad]\.?|free|closed|cancell?ed|[<>~].*)$/i;

/** Whether the record may name the columns of another table. */
export function isOtherHeader(record: TailRecord, table: Table): boolean {
  const { cells, kinds, filled } = record;
  const names = filled.map((place) => cells[place] ?? '');
  if (names.length < 2 || record.hasBadQuote || repeatsHeader(record, table)) return false;
  if (kinds.includes('date') || kinds.includes('number')) return false;
  if (names.some((name) => name.length > MAX_NAME_LENGTH || PLACEHOLDER.test(name))) return false;
  if (record.isMisshapen) return true;
  if (!table.profile.some(isTyped)) return names.length === cells.length && names.every(isKnownName);
  const isOverValues = (place: number): boolean => isTyped(table.profile[place]);
  const namesAll = cells.every((_, place) => !isOverValues(place) || kinds[place] === 'text' || place >= names.length);
  return record.misplaced > 0 && namesAll && new Set(names).size === names.length;
}

/** Under a table of words, only the words themselves tell names from a row. */
function isKnownName(name: string): boolean {
  return isColumnName({
    text: Buffer.from(name).toString('latin1'),
    kind: CellKind.Text,
    isQuoted: false,
    isSpaced: false,
  });
}

/** Whether `row`, right below such names, shows that they start a table. */
export function isRowUnder(header: TailRecord, row: TailRecord, table: Table): boolean {
  if (row.isSetOff) return false;
  // A stray line above more of the first table's rows starts nothing.
  if (header.isMisshapen) return row.isMisshapen && Math.abs(row.cells.length - header.cells.length) <= 1;
  return (
    row.cells.length === header.cells.length &&
    (hasValues(row) || row.misplaced > 0 || table.allowsRagged || !table.profile.some(isTyped))
  );
}

/** Whether the record is plainly one of the first table's rows, which no table of another width ends in. */
export function isFirstTablesRow(record: TailRecord, { profile }: Table): boolean {
  return !record.isMisshapen && record.misplaced + record.emptied === 0 && hasValues(record) && profile.some(isTyped);
}

/** In any order, or with a name in four changed. The rows below a repeated header are the first table's. */
export function repeatsHeader({ cells }: TailRecord, { headers }: Table): boolean {
  const normal = (name: string): string => name.trim().toLowerCase();
  const written = new Set(cells.map(normal));
  return headers.some((header) => {
    const names = header.map(normal).filter((name) => name !== '' && !MADE_UP_NAME.test(name));
    const missing = countOf(names, (name) => !written.has(name));
    return names.length > 0 && (missing === 0 || (cells.length === header.length && 4 * missing <= names.length));
  });
}
