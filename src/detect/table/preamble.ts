// Finds a header below settings or a summary, which may be as wide as the table, or longer than it.
// It needs two things at once: a record that names the rows below it, and no table of any size above that record.

import { CellKind } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt, type ExcerptRecord, filledCells } from '../sample/excerpt.js';
import { figureShare, hasFigures, isFigure } from './columns.js';
import { type Table, tableAt } from './header-candidate.js';
import { isColumnName } from './name-words.js';
import {
  continuesHead,
  hasColonKey,
  hasInlineKey,
  hasKey,
  haveSameWidth,
  isAllNames,
  isPair,
  isProse,
  isTitle,
  mayBeHead,
  startsWithFigure,
} from './record-shapes.js';
import { blocksOf, isSettings } from './settings.js';
import { givesUnits, isAboveUnits } from './unit-rows.js';
import { isUnitsLabel } from './unit-words.js';

/** Records that are neither titles nor settings: enough for two summaries of a header and a row each. */
const MAX_FULL_RECORDS = 4;
/** After this many records that look like rows, the table has begun. It bounds the work on a clean file. */
const MAX_ROWS_PASSED = 8;

/** How many records lie above the last header that has only a preamble above it. */
export function countPreamble(records: Excerpt): number {
  if (opensAsTable(records)) return 0;
  let [count, rows] = [0, 0];
  for (const [index, record] of records.entries()) {
    const table = index > 0 && !isAboveUnits(records, index - 1) ? tableAt(records, index) : undefined;
    if (table && isPreamble(records.slice(0, index), table)) count = index;
    const isRow =
      filledCells(record) > (startsWithFigure(record) ? 1 : 2) && record.width === records[index - 1]?.width;
    if (isRow && !hasKey(record) && ++rows > MAX_ROWS_PASSED) break;
  }
  return count;
}

/** The common case, known without a search: a full record of words, above records that are all of a piece. */
function opensAsTable(records: Excerpt): boolean {
  const [top, ...rest] = records;
  const last = rest.at(-1);
  if (!top || !last || !top.cells.every(({ kind, text }) => kind === CellKind.Text && !text.includes(':')))
    return false;
  const isRow = (record: ExcerptRecord): boolean => record.width === top.width && !record.followsBlank;
  const opening = rest.slice(0, 2);
  if (opening.every((record) => isRow(record) && startsWithFigure(record) && !isTitle(record))) return true;
  const isFull = (record: ExcerptRecord): boolean => filledCells(record) === record.cells.length && !hasKey(record);
  return (
    rest.length > MAX_ROWS_PASSED &&
    rest.every(isRow) &&
    opening.every(isFull) &&
    !rest.slice(-3).some(startsWithFigure)
  );
}

function isPreamble(above: Excerpt, table: Table): boolean {
  const { header } = table;
  const last = above.at(-1);
  if (!last || above.some((record) => repeats(record, header))) return false;
  const isAttached = continuesHead(header, last);
  if (isAttached && !isTitle(last) && mayBeHead(last) && !isTitleOver(last, above, table)) return false;
  if (isAttached && last.cells[0]?.text === '' && header.cells[0]?.text === '' && filledCells(last) > 0) return false;

  // Where the rows start with a figure, a record that starts with a word is none of them.
  const isKeyedByFigures = figureShare(table.columns[0]) >= 0.9;
  if (!isKeyedByFigures && filledCells(header) === 2 && header.cells[0]?.text && !isAllNames(header)) return false;
  const isDistinct = isKeyedByFigures || !isAttached;
  const blocks = blocksOf(above.filter((record) => haveSameWidth(record, header) || !isProse(record, header)));
  const summaries = blocks.filter((block) => !isSettings(block, header, isDistinct));
  const isSentence = (block: Excerpt): boolean => block.length === 1 && !block.some(startsWithFigure);
  if (summaries.filter((block) => !isSentence(block)).flat().length > MAX_FULL_RECORDS) return false;
  if (isAttached && !isKeyedByFigures && hasFigures(last) && !hasKey(last) && !isTitle(last)) return false;
  return summaries.every(([top, row, more]) => {
    if (!top || more) return false;
    // A single full record is a title, unless it may be the first row of a file without a header.
    if (!row) return !isLikeRows(top, table) || (header.followsBlank && above.length > 1);
    return isSummary(top, row, table) && (!isAttached || row !== last || (header.width > 2 && !isLikeRows(row, table)));
  });
}

/** Whether a header and its one row sum up the table below, and are not a short table with its own summary below it. */
function isSummary(top: ExcerptRecord, row: ExcerptRecord, { header, rows }: Table): boolean {
  const startsWithDate = (record: ExcerptRecord): boolean => record.cells[0]?.kind === CellKind.Temporal;
  if (rows.length < 2 || !hasFigures(row)) return false;
  return header.width >= top.width - 1 || (rows.every(startsWithDate) && !startsWithDate(row));
}

/** Whether it is a header over the same names, as in files that were joined. */
function repeats(record: ExcerptRecord, { cells }: ExcerptRecord): boolean {
  const names = new Set(cells.map(({ text }) => text).filter(Boolean));
  const shared = countOf(record.cells, ({ text }) => names.has(text));
  return shared > 1 && 3 * shared >= 2 * names.size && !(record.cells[0]?.text && !names.has(record.cells[0].text));
}

/** Whether a wordy record right above the header, and as wide, is a title or a setting, and no part of the header. */
function isTitleOver(record: ExcerptRecord, above: Excerpt, { header, columns }: Table): boolean {
  const isName = (cell: Cell): boolean => isColumnName(cell) && !isUnitsLabel(cell.text);
  const isSetting = above.length > 1 && isPair(record) && hasKey(record) && !isAllNames(record);
  if (givesUnits(header, columns) && !header.cells.some(isName)) return isSetting;
  const lead = countOf(header.cells, isColumnName) - countOf(record.cells, isColumnName);
  if (isPair(record) && (above.length > 1 || header.width > 3 || hasColonKey(record))) {
    return hasKey(record) || lead >= 0 || (header.width > 2 && !isAllNames(record));
  }
  // A header above a first row of words has the better names of the two.
  if (lead < 0 && !hasColonKey(record) && filledCells(record) === record.cells.length) return false;
  if (hasInlineKey(record) && (lead > 0 || above.length > 1)) return true;
  const isWhole = new Set(record.cells.map(({ text }) => text)).size === filledCells(record);
  return (
    isWhole && ((isProse(record, header) && lead > 0) || (above.length > 1 && hasKey(record) && above.some(hasFigures)))
  );
}

function isLikeRows(record: ExcerptRecord, { header, columns }: Table): boolean {
  const fits = (cell: Cell, place: number): boolean =>
    cell.kind === CellKind.Empty || isFigure(cell) === figureShare(columns[place]) >= 0.5;
  return haveSameWidth(record, header) && record.cells.every(fits);
}
