// Tells names from data, by whether a record's cells are of the same kinds as the cells below them.

import type { Dialect } from '../../plan/layout.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { CellKind, isValue } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt } from '../sample/excerpt.js';
import { columnsBelow, valueShare, YEAR } from './columns.js';
import { isMarkedAsHeader, sharesPattern, sharesValues } from './header-marks.js';
import { countHeaderRows } from './header-rows.js';
import { isColumnName } from './name-words.js';
import { isAboveUnits } from './unit-rows.js';

export type Role = 'names' | 'data' | 'unsure';

export const headerRule: Rule<LayoutState> = {
  isOpen: ({ header, headerRows, unitRows }) => header === undefined && headerRows === undefined && !unitRows,
  detect({ dialect, excerpt }) {
    const role = dialect.headerPrefix ? 'names' : roleOf(excerpt, 0);
    if (role === 'data') {
      const message =
        'The first record looks like data, so it is read as a row. If it names the columns, pass header=true.';
      return { change: { dialect: { ...dialect, header: false } }, warning: { code: 'header_not_found', message } };
    }
    const headerRows = countHeaderRows(excerpt);
    if (headerRows === 1) {
      if (dialect.headerPrefix || (role === 'names' ? !sharesValues(excerpt) : isMarkedAsHeader(excerpt)))
        return undefined;
      const message =
        'The first record was read as the header, but it could be a row. If it is one, pass header=false. To confirm the header, pass header=true.';
      return { warning: { code: 'header_guessed', message } };
    }
    const message = `The first ${headerRows} records were joined into the names. If only the first is the header, pass header=true.`;
    return { change: { dialect: { ...dialect, headerRows } }, warning: { code: 'header_rows_joined', message } };
  },
};

/** 0 for a file without a header. */
export function headerRowCountOf({ header, headerRows = 1 }: Dialect): number {
  return header ? headerRows : 0;
}

/** Whether `records[index]` is a header or data. Each column votes. */
export function roleOf(records: Excerpt, index: number): Role {
  const { cells = [], width = 0 } = records[index] ?? {};
  const columns = columnsBelow(records, index);
  if (columns.length === 0) return width > 0 && isLoneRow(cells) ? 'data' : 'unsure';
  // If the cells do not line up with the columns, they cannot be compared by position.
  if (cells.length !== columns.length && countOf(cells, ({ kind }) => isValue(kind)) > 1) {
    return cells.some(({ text }) => YEAR.test(text)) ? 'unsure' : 'data';
  }
  if (isNumberedHeader(cells, columns) || isAboveUnits(records, index)) return 'names';

  // A single year above other four-digit numbers is a number, not a name.
  const likeYear = countOf(cells, ({ text }) => YEAR.test(text)) > 1 ? YEAR : /^\d{4}$/;
  const votes: Record<Vote, number> = { name: 0, likelyName: 0, year: 0, number: 0, datum: 0, none: 0 };
  for (const [place, cell] of cells.entries()) votes[voteOf(cell, columns[place] ?? [], likeYear)]++;
  // One word among dates and numbers that all fit their columns is an odd value, such as `Pending`.
  const isKeyed = voteOf(cells[0], columns[0] ?? [], likeYear) === 'datum' && cells[0]?.kind !== CellKind.Text;
  if (isKeyed && votes.datum + votes.number > votes.name + votes.likelyName) return 'data';
  // Numbers may name columns, so they never outvote a sure name.
  if (2 * votes.name > votes.datum) return 'names';
  const lead = votes.name + votes.likelyName + votes.year / 2 - votes.number - votes.datum;
  if (lead !== 0) return lead > 0 ? 'names' : 'data';
  const hasPattern = cells.some((cell, place) => sharesPattern(cell, columns[place] ?? []));
  return hasPattern && 2 * countOf(cells, isColumnName) < cells.length ? 'data' : 'unsure';
}

/** With nothing below it, a record is a row if half of it is values, or it has one that names no column. */
function isLoneRow(cells: Cell[]): boolean {
  const values = cells.filter(({ kind, text }) => isValue(kind) && !YEAR.test(text));
  if (2 * values.length >= cells.length) return true;
  return (
    values.some(({ text }) => !/^\d{1,3}$/.test(text)) &&
    2 * countOf(cells, isColumnName) < cells.length - values.length
  );
}

type Vote = 'name' | 'likelyName' | 'year' | 'number' | 'datum' | 'none';

function voteOf(cell: Cell | undefined, column: Cell[], likeYear: RegExp): Vote {
  if (!cell || cell.kind === CellKind.Empty || column.length === 0) return 'none';
  if (cell.kind === CellKind.Text) {
    const share = valueShare(column);
    if (share >= 0.7) return share === 1 ? 'name' : 'likelyName';
    return countOf(column, ({ text }) => text === cell.text) > 1 ? 'datum' : 'none';
  }
  if (YEAR.test(cell.text) && !column.some(({ text }) => likeYear.test(text))) return 'year';
  const alike = countOf(column, ({ kind }) => kind === cell.kind);
  if (2 * alike >= column.length) return cell.kind === CellKind.Number ? 'number' : 'datum';
  return alike === 0 ? 'likelyName' : 'none';
}

/** Columns are often named by a count: `2021,2022`, or `,0,1,2`. */
function isNumberedHeader(cells: Cell[], columns: Cell[][]): boolean {
  const first = cells.findIndex(({ kind }) => isValue(kind));
  const run = cells.slice(first);
  const start = Number(run[0]?.text);
  if (first === -1 || run.length < 2 || !run.every(({ text }, step) => text === String(start + step))) return false;
  const below = columns.slice(first).flat();
  if (YEAR.test(String(start))) return !below.every(({ text }) => YEAR.test(text));
  if (start !== 0 && start !== 1) return false;
  return cells[0]?.text === '' || (run.length > 2 && !below.some(({ text }) => /^\d+$/.test(text)));
}
