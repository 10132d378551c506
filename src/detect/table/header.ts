// Tells names from data, by whether a record's cells are of the same kinds as the cells below them.

import type { Dialect } from '../../plan/layout.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { CellKind, isValue } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt, type ExcerptRecord, filledCells, tableWidth } from '../sample/excerpt.js';

const COMPARED_RECORDS = 40;
const MAX_HEADER_ROWS = 4;
const YEAR = /^(?:19|20)\d\d$/;
const UNIT = /^(?:\S{1,4}|[([].*[)\]])$/;

export type Role = 'names' | 'data' | 'unsure';

export const headerRule: Rule<LayoutState> = {
  isOpen: ({ header, headerRows }) => header === undefined && headerRows === undefined,
  detect({ dialect, excerpt }) {
    if (roleOf(excerpt, 0) === 'data') {
      const message =
        'The first record looks like data, so it is read as a row. If it names the columns, pass header=true.';
      return { change: { dialect: { ...dialect, header: false } }, warning: { code: 'header_not_found', message } };
    }
    const headerRows = countHeaderRows(excerpt);
    if (headerRows === 1) return undefined;
    const message = `The first ${headerRows} records were joined into the names. If only the first is the header, pass header=true.`;
    return { change: { dialect: { ...dialect, headerRows } }, warning: { code: 'header_rows_joined', message } };
  },
};

/** 0 for a file without a header. */
export function headerRowCountOf({ header, headerRows = 1 }: Dialect): number {
  return header ? headerRows : 0;
}

/** The filled cells of each column below `records[index]`, leaving out damaged records and repeats of that one. */
function columnsBelow(records: Excerpt, index: number): Cell[][] {
  const below = records.slice(index + 1, index + 1 + COMPARED_RECORDS);
  const width = tableWidth(below);
  const columns: Cell[][] = [];
  for (const record of below) {
    if (record.width !== width || record.text === records[index]?.text) continue;
    for (const [column, cell] of record.cells.entries()) {
      columns[column] ??= [];
      if (cell.kind !== CellKind.Empty) columns[column].push(cell);
    }
  }
  return columns;
}

function valueShare(column: Cell[]): number {
  return column.length === 0 ? 0 : countOf(column, ({ kind }) => isValue(kind)) / column.length;
}

/** Whether `records[index]` is a header or data. Each column votes. */
export function roleOf(records: Excerpt, index: number): Role {
  const { cells = [], width = 0 } = records[index] ?? {};
  const columns = columnsBelow(records, index);
  if (columns.length === 0) {
    return width > 0 && 2 * countOf(cells, ({ kind, text }) => isValue(kind) && !YEAR.test(text)) >= cells.length
      ? 'data'
      : 'unsure';
  }
  // If the cells do not line up with the columns, they cannot be compared by position.
  if (cells.length !== columns.length && countOf(cells, ({ kind }) => isValue(kind)) > 1) {
    return cells.some(({ text }) => YEAR.test(text)) ? 'unsure' : 'data';
  }
  if (isNumberedHeader(cells, columns)) return 'names';

  // A single year above other four-digit numbers is a number, not a name.
  const likeYear = countOf(cells, ({ text }) => YEAR.test(text)) > 1 ? YEAR : /^\d{4}$/;
  const votes: Record<Vote, number> = { name: 0, likelyName: 0, year: 0, number: 0, datum: 0, none: 0 };
  for (const [place, cell] of cells.entries()) votes[voteOf(cell, columns[place] ?? [], likeYear)]++;
  // Numbers may name columns, so they never outvote a sure name.
  if (2 * votes.name > votes.datum) return 'names';
  const lead = votes.name + votes.likelyName + votes.year / 2 - votes.number - votes.datum;
  return lead > 0 ? 'names' : lead < 0 ? 'data' : 'unsure';
}

type Vote = 'name' | 'likelyName' | 'year' | 'number' | 'datum' | 'none';

function voteOf(cell: Cell, column: Cell[], likeYear: RegExp): Vote {
  if (cell.kind === CellKind.Empty || column.length === 0) return 'none';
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

/** How many records from the first make the header. A data row must never be taken for one of them. */
function countHeaderRows(records: Excerpt): number {
  const [top] = records;
  if (!top || top.width < 2) return 1;
  const hasValues = ({ cells }: ExcerptRecord): boolean => cells.some(({ kind }) => isValue(kind));
  let count = 1;
  for (let row = records[1]; row && count < MAX_HEADER_ROWS; row = records[++count]) {
    if (row.width !== top.width || hasValues(row) || count + 1 === records.length) break;
    const firstData = records.findIndex((record, index) => index > count && hasValues(record));
    const columns = firstData === -1 || firstData > MAX_HEADER_ROWS ? [] : columnsBelow(records, firstData - 1);
    if (!continuesHeader(top, row, columns)) break;
  }
  return count;
}

function continuesHeader(top: ExcerptRecord, row: ExcerptRecord, columns: Cell[][]): boolean {
  const isOverValues = (place: number): boolean => valueShare(columns[place] ?? []) >= 0.95;
  const overValues = row.cells.filter(({ kind }, place) => kind === CellKind.Text && isOverValues(place));
  if (overValues.length > 0 && row.cells.every(({ text }, place) => text === top.cells[place]?.text)) return true;
  // A units row has text only above value columns, and an empty first cell, which a data row would not.
  const hasOnlyUnits = overValues.length > 0 && overValues.length === filledCells(row);
  if (hasOnlyUnits && row.cells[0]?.text === '' && overValues.every(({ text }) => UNIT.test(text))) return true;
  if (overValues.length < 2) return false;

  // Names of groups span columns, and leave gaps or repeats.
  const topNames = top.cells.map(({ text }) => text);
  const hasGroups = topNames.some(
    (name, place) => place > 0 && row.cells[place]?.text && [topNames[place - 1], ''].includes(name),
  );
  if (hasGroups) return true;
  // The same word in every cell, such as `missing`, is data.
  const words = new Set(overValues.map(({ text }) => text));
  const isBracketed = overValues.every(({ text }) => /^[([].*[)\]]$/.test(text));
  return isBracketed || (hasOnlyUnits && words.size > 1);
}
