// The columns below a record, against which it is judged to be names or data.

import { CellKind, isValue } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt, type ExcerptRecord, tableWidth } from '../sample/excerpt.js';
import { decoded } from './name-words.js';

const COMPARED_RECORDS = 40;

export const YEAR = /^(?:19|20)\d\d$/;

/** The filled cells of each column below `records[index]`, leaving out damaged records and repeats of that one. */
export function columnsBelow(records: Excerpt, index: number): Cell[][] {
  const below = records.slice(index + 1, index + 1 + COMPARED_RECORDS);
  const width = tableWidth(below);
  return columnsOf(below.filter((record) => record.width === width && record.text !== records[index]?.text));
}

export function columnsOf(rows: Excerpt): Cell[][] {
  const columns: Cell[][] = [];
  for (const { cells } of rows) {
    while (columns.length < cells.length) columns.push([]);
    cells.forEach((cell, column) => {
      if (cell.kind !== CellKind.Empty) columns[column]?.push(cell);
    });
  }
  return columns;
}

/** The rows from `records[first]` on, up to a gap or a second record of another width. */
export function rowsFrom(records: Excerpt, first: number): Excerpt {
  const rows: Excerpt = [];
  let strays = 0;
  for (const record of records.slice(first, first + COMPARED_RECORDS)) {
    if (rows.length > 0 && record.followsBlank && !hasFigures(record)) break;
    if (record.width === records[first]?.width) rows.push(record);
    else if (++strays > 1) break;
  }
  return rows;
}

export function valueShare(column: Cell[]): number {
  return column.length === 0 ? 0 : countOf(column, ({ kind }) => isValue(kind)) / column.length;
}

/** A value, or text that is mostly digits, as amounts and dates are in any locale: `1 234,50 kr`, `2021年1月4日`. */
export function isFigure(cell: Cell): boolean {
  if (cell.kind !== CellKind.Text) return isValue(cell.kind);
  if (!/^[^a-z]{0,4}\d/i.test(cell.text) || /^\d+[a-z]$|_/.test(cell.text)) return false;
  const text = decoded(cell);
  return 5 * text.replace(/\D/g, '').length >= 2 * text.length;
}

export function figureShare(column: Cell[] = []): number {
  return column.length === 0 ? 0 : countOf(column, isFigure) / column.length;
}

export function hasFigures({ cells }: ExcerptRecord): boolean {
  return cells.some(isFigure);
}

/** A year or a date names a column of other numbers. */
export function isPeriodOver(cell: Cell, column: Cell[] = []): boolean {
  if (YEAR.test(cell.text)) return 2 * countOf(column, ({ text }) => YEAR.test(text)) < column.length;
  return cell.kind === CellKind.Temporal && column.length > 0 && column.every(({ kind }) => kind === CellKind.Number);
}

/** Whether another table starts, after a gap, before the first figures: those then say nothing of the records above. */
export function hasWordsAboveGap(records: Excerpt): boolean {
  const firstFigures = records.findIndex((record, index) => index > 0 && hasFigures(record));
  return records.slice(2, Math.max(firstFigures, 0)).some(({ followsBlank }) => followsBlank);
}
