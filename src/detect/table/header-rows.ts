// Finds a header of several records, which are joined into the names: groups above the names, or units below them.

import { CellKind, isValue } from '../sample/cell-kind.js';
import { type Cell, type Excerpt, type ExcerptRecord, filledCells } from '../sample/excerpt.js';
import {
  columnsBelow,
  columnsOf,
  figureShare,
  hasFigures,
  hasWordsAboveGap,
  isFigure,
  isPeriodOver,
  rowsFrom,
  valueShare,
} from './columns.js';

const MAX_HEADER_ROWS = 4;
const UNIT = /^(?:\S{1,4}|[([].*[)\]])$/;

/** How many records from the first make the header. A data row must never be taken for one of them. */
export function countHeaderRows(records: Excerpt): number {
  const [top] = records;
  if (!top || top.width < 2 || hasWordsAboveGap(records.slice(0, MAX_HEADER_ROWS + 2))) return 1;
  const hasValues = ({ cells }: ExcerptRecord): boolean => cells.some(({ kind }) => isValue(kind));
  let count = 1;
  for (let row = records[1]; row && count < MAX_HEADER_ROWS; row = records[++count]) {
    if (row.width !== top.width || hasValues(row) || count + 1 === records.length) break;
    const firstData = records.findIndex((record, index) => index > count && hasValues(record));
    const columns = firstData === -1 || firstData > MAX_HEADER_ROWS ? [] : columnsBelow(records, firstData - 1);
    if (!continuesHeader(top, row, columns)) break;
  }
  return count === 1 ? countTiers(records, top) : count;
}

/** A statistics table names its columns in tiers, by periods too. Left of them, a tier is empty or says the same. */
function countTiers(records: Excerpt, top: ExcerptRecord): number {
  const corner = top.cells[0]?.text;
  const hasGroups = top.cells.some(({ text }, place) => place > 0 && ['', top.cells[place - 1]?.text].includes(text));
  for (let count = MAX_HEADER_ROWS; count > 1; count--) {
    const tiers = records.slice(1, count);
    const mayBeTier = ({ width, cells: [first], followsBlank }: ExcerptRecord): boolean =>
      width === top.width && !followsBlank && (hasGroups || first?.text === '' || first?.text === corner);
    const firstRow = records[count];
    if (!firstRow || firstRow.width !== top.width || !tiers.every(mayBeTier) || !hasFigures(firstRow)) continue;
    const rows = rowsFrom(records, count);
    const columns = columnsOf(rows);
    const isTier = (tier: ExcerptRecord): boolean => namesFigures(tier, columns);
    // Words under a header that names its first column are left to the rule for units.
    const isMarked = [top, ...tiers].some(hasFigures) || [top, ...tiers].every(({ cells }) => cells[0]?.text === '');
    if (rows.length > 1 && isMarked && tiers.every(isTier) && firstRow.cells[0]?.text) {
      return count;
    }
  }
  return 1;
}

function namesFigures({ cells }: ExcerptRecord, columns: Cell[][]): boolean {
  const named = cells.filter(({ kind }, place) => kind !== CellKind.Empty && figureShare(columns[place]) >= 0.95);
  const isOwnLabel = cells[0]?.text !== '' && named.length < 2 && cells.length > 2;
  // A row may hold a number that looks like a year, but then the rest of its column has numbers of that size.
  const isName = (cell: Cell, column: Cell[] = []): boolean =>
    isFigure(cell)
      ? isPeriodOver(cell, column) && (named.length > 1 || !column.some(({ text }) => /^\d{4}$/.test(text)))
      : cell.text === '' || !column.some(({ text }) => text === cell.text);
  return named.length > 0 && !isOwnLabel && cells.every((cell, place) => isName(cell, columns[place]));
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
