// A header that is not the table's own changes what the records below it mean.

import { MADE_UP_NAME } from '../../../src/plan/names.js';
import { isPlaceholder, isWordy, type KnownTable, LETTERS, type Suspect } from './known-table.js';

const MAX_NAME_LENGTH = 64;
/** As `kg` and `m/s`, or a code such as `DNF`. */
const MAX_UNIT_LENGTH = 3;
const NAME_START = new RegExp(`^[${LETTERS}_#]`);
/** As in `May 3` and `EUR 4`, and unlike the name `q1`. */
const HAS_NUMBER = new RegExp(`[^${LETTERS}\\d_]\\d`);

/** What a row says in place of a date or an amount. It seldom names a column. */
const OUTCOME =
  /^(?:absent|cancell?ed|declined|failed|new|processing|refused|rejected|reversed|skipped|timeout|void|withdrawn|offen|storniert|vorgemerkt)$/i;

/** One word where a number belongs is as likely a remark. */
const MIN_VALUE_COLUMNS = 2;

/** The same names in another order, some of them among new ones, or other words above two columns of values. */
export function isChangedHeader(suspect: Suspect, table: KnownTable): boolean {
  const { cells } = suspect;
  if (table.fieldCount === 1 || cells.length !== table.fieldCount) return false;
  if (table.headers.some((header) => sharesNames(cells, header, table))) return true;
  const overValues = cells.filter((_, index) => table.columns[index]?.holdsValues);
  const hasNames = overValues.length >= MIN_VALUE_COLUMNS && overValues.some(({ length }) => length > MAX_UNIT_LENGTH);
  const isRow = overValues.some((cell) => OUTCOME.test(cell));
  return (suspect.hasBom || (hasNames && !isRow)) && mayBeHeader(suspect, table);
}

/** Short words that all differ, though the table has numbers or dates. */
export function mayBeHeader({ cells }: Suspect, { columns, fieldCount }: KnownTable): boolean {
  if (fieldCount === 1 || cells.length !== fieldCount || !columns.some(({ holdsValues }) => holdsValues)) return false;
  const isName = (cell: string, index: number): boolean =>
    NAME_START.test(cell) &&
    cell.length <= MAX_NAME_LENGTH &&
    !isPlaceholder(cell) &&
    !(columns[index]?.holdsValues && HAS_NUMBER.test(cell));
  return cells.every(isName) && new Set(cells).size === cells.length;
}

function sharesNames(cells: string[], header: string[], { columns }: KnownTable): boolean {
  const names = new Set(
    header.filter((name) => isWordy(name) && !MADE_UP_NAME.test(name)).map((name) => name.toLowerCase()),
  );
  const written = cells.map((cell) => cell.toLowerCase());
  const shared = new Set(written.filter((cell) => names.has(cell))).size;
  if (shared < 2 || written.every((cell, index) => cell === header[index]?.toLowerCase())) return false;
  if (shared === names.size) return true;
  // A table of text can be about its own columns, so only values tell a partly new header from a row.
  const overValues = cells.filter((_, index) => columns[index]?.holdsValues);
  return 2 * shared >= cells.length && overValues.length > 0 && overValues.every((cell) => NAME_START.test(cell));
}
