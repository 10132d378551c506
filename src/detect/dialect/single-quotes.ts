// Most apostrophes are text: `it's`, `6'2`, a 'quoted' word, a Python list, a spreadsheet's `'00123`. Taking one for
// the quote drops it from the value, so the records must show a program that quotes with it.

import { CellKind } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt, tableWidth, withoutComments } from '../sample/excerpt.js';

/** Fewer quoted phrases than this say nothing about how the file was written. */
const MIN_PHRASES = 3;

/** Whether `'` is the quote. `single` and `double` are the same records, read with each of the two quotes. */
export function quotesWithApostrophes(single: Excerpt, double: Excerpt, delimiter: string): boolean {
  const records = withoutComments(single);
  const fixedRecords = countBadRecords(withoutComments(double)) - countBadRecords(records);
  if (fixedRecords < 0) return false;

  const quoted = records.flatMap(({ cells }) => cells).filter(({ isQuoted }) => isQuoted);
  const needed = countOf(quoted, ({ text }) =>
    // Two stray apostrophes on different lines also enclose a line end, but they fix no record.
    /[\r\n]/.test(text) ? fixedRecords > 0 : (delimiter !== '' && text.includes(delimiter)) || /['"]/.test(text),
  );
  if (needed > 0 && needed >= countStrayQuotes(records)) return true;
  return quotesAllText(records, quoted) || quotesAllPhrases(records, quoted);
}

/** Whether the whole header is quoted, or something in every record. */
export function isQuotedThroughout(records: Excerpt): boolean {
  return quotesHeader(records) || records.every(({ cells }) => cells.some(({ isQuoted }) => isQuoted));
}

function quotesHeader([header]: Excerpt): boolean {
  return header !== undefined && header.width > 1 && header.cells.every(({ text, isQuoted }) => isQuoted || !text);
}

/** The quotes that a program which quotes with `'` would not have left where they are. */
export function countStrayQuotes(records: Excerpt): number {
  const cells = records.flatMap((record) => record.cells);
  const strays = countOf(cells, ({ text, isQuoted }) => !isQuoted && /'|^"/.test(text));
  return strays + countOf(records, ({ width }) => width === 0);
}

function countBadRecords(records: Excerpt): number {
  const width = tableWidth(records);
  return countOf(records, (record) => record.width !== width);
}

/** The first record is left out, since many programs do not quote the header. */
function bareText(records: Excerpt): Cell[] {
  const width = tableWidth(records);
  const rows = records.filter((record) => record.width === width).slice(1);
  return rows.flatMap(({ cells }) => cells).filter(({ kind, isQuoted }) => !isQuoted && kind === CellKind.Text);
}

/** As SQL and ARFF are written. In a table of numbers, that may be the header alone. */
function quotesAllText(records: Excerpt, quoted: Cell[]): boolean {
  const isCommon = quotesHeader(records) || 3 * quoted.length >= records.length;
  return isCommon && 10 * bareText(records).length < quoted.length;
}

/** As Weka writes: text is quoted if it has a space, and only then. */
function quotesAllPhrases(records: Excerpt, quoted: Cell[]): boolean {
  const isPhrase = ({ text }: Cell): boolean => text.includes(' ');
  const phrases = countOf(quoted, isPhrase);
  return phrases >= MIN_PHRASES && 10 * phrases >= 9 * quoted.length && !bareText(records).some(isPhrase);
}
