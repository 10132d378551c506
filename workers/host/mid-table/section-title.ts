import { isPlaceholder, isWordy, type KnownTable, LETTERS, type Suspect } from './known-table.js';

const MAX_TITLE_LENGTH = 100;

/** `[Savings]`, `== Savings ==` or `*** Savings ***`. */
const DECORATED = /^(?:\[[^[\]]+\]|[-=*#]{2,}.+[-=*#]{2,})$/;

/** Words, and at most a short number after them, as in `March 2031`. */
const WORDS = new RegExp(`^[${LETTERS}][${LETTERS} &'’()/.:-]+(?: \\d{1,4}:?)?$`);

/** Not in lower case, and more than one bare word. `Oops` and `not a row` are as likely to be damage. */
const HEADING = /^\P{Ll}.*[ :]/u;

/** Words alone, where a row has a number or a date. A row that has lost its other fields is not one. */
export function isSectionTitle({ cells, text, width }: Suspect, table: KnownTable): boolean {
  const { columns, fieldCount, allowsRagged, quote } = table;
  const [title = '', ...rest] = cells;
  if (width === 1 && table.titles.includes(title)) return true;
  if (fieldCount === 1 || title.length > MAX_TITLE_LENGTH || rest.some(Boolean) || isPlaceholder(title)) return false;
  const isDecorated = DECORATED.test(title) && isWordy(title);
  if (!isDecorated && !(WORDS.test(title) && columns[0]?.holdsValues)) return false;

  if (width === fieldCount) {
    // `March 2031` may be a date, on a day with no data.
    return (isDecorated || !/\d/.test(title)) && columns.slice(1).some(({ isNeverEmpty }) => isNeverEmpty);
  }
  if (width > 1 || allowsRagged) return false;
  if (isDecorated) return true;
  if (/\d/.test(title) && columns[0]?.holdsDates) return false;
  // After an unquoted line end in a last column of text, the rest of the value looks the same.
  return text.startsWith(quote) || (HEADING.test(title) && (columns[fieldCount - 1]?.holdsValues ?? false));
}
