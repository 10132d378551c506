// Records under the header that describe the columns: units, types, or the names again in other words.

import type { Warning } from '../../plan/layout.js';
import { withoutRule } from '../../plan/options/mid-table.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { CellKind } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt, type ExcerptRecord } from '../sample/excerpt.js';
import { columnsOf, figureShare, hasFigures, hasWordsAboveGap, isFigure, rowsFrom } from './columns.js';
import type { SampleHead } from './head.js';
import { decoded } from './name-words.js';
import { isFormat, isUnit, isUnitsLabel } from './unit-words.js';

const MAX_UNIT_ROWS = 3;
/** Fewer words in place of numbers may be a row's excuses: `unknown`, `absent`. */
const MIN_SECOND_NAMES = 3;

export const unitRowsRule: Rule<LayoutState> = {
  isOpen: ({ header, headerRows, unitRows }) => (header ?? headerRows ?? unitRows) === undefined,
  detect({ dialect, excerpt }) {
    const { header, headerRows = 1 } = dialect;
    const unitRows = header ? countUnitRows(excerpt, headerRows) : 0;
    if (unitRows === 0) return undefined;
    const subject =
      unitRows === 1 ? 'The record under the header was' : `The ${unitRows} records under the header were`;
    const message = `${subject} skipped as units or descriptions of the columns. If that is data, pass unitRows=0.`;
    return {
      change: { dialect: { ...dialect, unitRows }, excerpt: excerpt.toSpliced(headerRows, unitRows) },
      warning: { code: 'units_skipped', message },
    };
  },
};

/** Under a stated header, such records are rows. They must then not be reported as another table's header. */
export const keptUnitsRule: Rule<LayoutState> = {
  isOpen: ({ header, headerRows, unitRows, midTable }) =>
    (header ?? headerRows) !== undefined && (unitRows ?? midTable) === undefined,
  detect({ dialect, excerpt }) {
    const { header, headerRows = 1 } = dialect;
    const count = header ? countUnitRows(excerpt, headerRows) : 0;
    const mayPassForHeader = ({ cells }: ExcerptRecord): boolean => cells.every(({ kind }) => kind === CellKind.Text);
    if (!excerpt.slice(headerRows, headerRows + count).some(mayPassForHeader)) return undefined;
    const message = `What is under the header looks like units or descriptions, and was kept. No changed header is looked for in this file. To skip it, pass unitRows=${count}; to keep it without this warning, pass unitRows=0.`;
    const midTable = withoutRule(dialect.midTable, 'changedHeader');
    return { change: { dialect: { ...dialect, midTable } }, warning: { code: 'units_kept', message } };
  },
};

/** Adds the count and the offset to this rule's warning. They are known only once the head has been read. */
export function locateUnits(warnings: Warning[], { unitRows, unitsStart }: SampleHead): Warning[] {
  const place = { count: unitRows.length, start: unitsStart };
  return warnings.map((warning) => (warning.code === 'units_skipped' ? { ...warning, ...place } : warning));
}

function countUnitRows(records: Excerpt, first: number): number {
  const wordy = records.slice(first, first + MAX_UNIT_ROWS + 2).findIndex(hasFigures);
  if (wordy < 1 || hasWordsAboveGap(records.slice(0, first + wordy + 1))) return 0;
  // Joined files repeat these records.
  const head = new Set(records.slice(0, first + wordy).map(({ text }) => text));
  const columns = columnsOf(rowsFrom(records, first + wordy).filter(({ text }) => !head.has(text)));
  // Right under the header and above a column of labels, other words may be a row's.
  const describes = (record: ExcerptRecord, index: number): boolean =>
    givesUnits(record, columns) || ((index > 0 || figureShare(columns[0]) === 1) && givesNames(record, columns));
  const candidates = records.slice(first, first + Math.min(wordy, MAX_UNIT_ROWS));
  const count = candidates.findIndex((record, index) => !describes(record, index));
  return count === -1 ? candidates.length : count;
}

/** Whether the record is full, and the next has a unit of measure in every cell, above figures. It is then the header. */
export function isAboveUnits(records: Excerpt, index: number): boolean {
  const [top, units, row] = records.slice(index, index + 3);
  if (!top || !units || !row || units.followsBlank || top.width < 2 || top.width !== units.width) return false;
  const isMeasure = (cell: Cell): boolean =>
    cell.text.length > 0 && cell.kind === CellKind.Text && isUnit(decoded(cell));
  if (!units.cells.every(isMeasure) || !row.cells.every(isFigure)) return false;
  // Names differ, while channels may share a unit.
  const isRepeating = new Set(units.cells.map(({ text }) => text)).size < units.cells.length;
  const isNumbered = top.cells.slice(1).every(({ text }, place) => text === String(place + 1));
  return top.cells[0]?.kind === CellKind.Text && top.cells.every(({ text }) => text) && (isRepeating || isNumbered);
}

const isDescription = (cell: Cell): boolean => [isUnit, isFormat, isUnitsLabel].some((test) => test(decoded(cell)));

/** Whether it has units where the rows have figures, and nothing of a row's own where they have text. */
export function givesUnits({ cells, width }: ExcerptRecord, columns: Cell[][]): boolean {
  const [first] = cells;
  if (!first || (width === 1 && columns.length > 1) || cells.length > columns.length + 1) return false;
  const words = cells.flatMap((cell, place) => (cell.kind === CellKind.Text ? [{ cell, column: columns[place] }] : []));
  const overFigures = words.filter(({ column }) => figureShare(column) >= 0.7);
  if (overFigures.length === 0) return false;
  if (isUnitsLabel(decoded(first))) return true;
  // A word that the rows use too, such as `M` for a missing reading, is a value.
  if (words.some(({ cell, column }) => column?.some(({ text }) => text === cell.text))) return false;
  const overText = words.filter(({ column = [] }) => column.length > 0 && figureShare(column) < 0.7);
  const isOwnText = ({ cell }: { cell: Cell }): boolean => /^[a-z]$/i.test(cell.text) || !isDescription(cell);
  const known = countOf(overFigures, ({ cell }) => isDescription(cell));
  return !overText.some(isOwnText) && 2 * known >= overFigures.length;
}

/** Whether it is a second header, such as a survey's questions: another word above every column of figures. */
function givesNames({ cells }: ExcerptRecord, columns: Cell[][]): boolean {
  if (cells.length !== columns.length || cells.some(({ kind }) => kind !== CellKind.Text)) return false;
  if (new Set(cells.map(({ text }) => text)).size < cells.length) return false;
  if (cells.some((cell, place) => columns[place]?.some(({ text }) => text === cell.text))) return false;
  const figures = countOf(columns, (column) => column.length > 1 && figureShare(column) === 1);
  return figures >= MIN_SECOND_NAMES;
}
