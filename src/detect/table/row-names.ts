// R's write.table gives each row a name in a first column, and leaves that column out of the header.

import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { CellKind } from '../sample/cell-kind.js';
import { type Excerpt, type ExcerptRecord, filledCells } from '../sample/excerpt.js';
import { columnsOf, figureShare } from './columns.js';

const KEY_NAME = /^(?:id|no|nr|n|#|index|key|name)$|[ _.]id$/i;

export const rowNamesRule: Rule<LayoutState> = {
  isOpen: ({ rowNames, column, fieldCount, widths }) => (rowNames ?? column ?? fieldCount ?? widths) === undefined,
  detect({ dialect, excerpt }) {
    const [header, ...rows] = excerpt;
    if (!header || !dialect.header || (dialect.headerRows ?? 1) > 1 || dialect.trailingDelimiter) return undefined;
    if (!hasRowNames(header, rows, dialect.delimiter)) return undefined;
    const message =
      'The header is one name short, as R writes it, so the first column is read as row names. If the missing name is another, pass rowNames=false, and column to name the columns.';
    return { change: { dialect: { ...dialect, rowNames: true } }, warning: { code: 'row_names_found', message } };
  },
};

function hasRowNames(header: ExcerptRecord, rows: Excerpt, delimiter: string): boolean {
  if (rows.length === 0 || rows.some(({ width }) => width !== header.width + 1)) return false;
  if (header.width === 0 || filledCells(header) < header.cells.length || rows.every(({ endsOpen }) => endsOpen))
    return false;
  const [names = [], ...others] = columnsOf(rows);
  if (new Set(names.map(({ text }) => text)).size < rows.length) return false;

  const areNumbered = names.every(({ text }, index) => text === String(index + 1));
  const startsWithKey = KEY_NAME.test(header.cells[0]?.text ?? '');
  if ([...header.cells, ...names].every(({ isQuoted }) => isQuoted)) {
    // R quotes the row names but no number. A program that quotes every cell shows nothing by it.
    const quotesAll = rows.every(({ cells }) => cells.every(({ isQuoted }) => isQuoted));
    return !quotesAll || (areNumbered && !startsWithKey);
  }
  // Without quotes, it could be any header that has lost a delimiter, so only R's own delimiters count.
  if (!['\t', ' '].includes(delimiter) || header.width < 2 || rows.length < 2 || startsWithKey) return false;
  const isMatrix =
    names.every(({ kind }) => kind === CellKind.Text) && others.every((column) => figureShare(column) === 1);
  return areNumbered || isMatrix;
}
