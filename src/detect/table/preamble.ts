// Finds a header below settings or a summary, which may be as wide as the table, or longer than it.
// It needs two things at once: a record that names the rows below it, and no table of any size above that record.

import { CellKind } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt, type ExcerptRecord, filledCells } from '../sample/excerpt.js';
import { columnsOf, figureShare, hasFigures, isFigure, isPeriodOver, rowsFrom, YEAR } from './columns.js';
import { isColumnName, isSettingKey } from './name-words.js';
import { givesUnits } from './unit-rows.js';
import { isUnitsLabel } from './unit-words.js';

/** Records that are neither titles nor settings: enough for two summaries of a header and a row each. */
const MAX_FULL_RECORDS = 4;
/** How far below the header its first row may be, past units, rules and section titles. */
const MAX_HEAD_RECORDS = 5;

/** A label with its value in one cell, `Branch: Ely`, but not a link or a time. */
const INLINE_KEY = /^[^\d:]{2,30}:(?![/\\])/;

interface Table {
  header: ExcerptRecord;
  /** The records between the header and the rows. */
  subheads: Excerpt;
  rows: Excerpt;
  columns: Cell[][];
}

/** How many records lie above the last header that has only a preamble above it. */
export function countPreamble(records: Excerpt): number {
  let [count, fullRecords] = [0, 0];
  for (const [index, record] of records.entries()) {
    const table = index > 0 ? tableAt(records, index) : undefined;
    if (table && isPreamble(records.slice(0, index), table)) count = index;
    const isRow = record.cells[0] !== undefined && isFigure(record.cells[0]) && filledCells(record) > 1;
    if ((isRow || (filledCells(record) > 2 && !hasKey(record))) && ++fullRecords > 4 * MAX_FULL_RECORDS) break;
  }
  return count;
}

/** The table that `records[index]` heads, if it could be a header. */
function tableAt(records: Excerpt, index: number): Table | undefined {
  const header = records[index];
  if (!header || header.width < 2 || !mayBeHead(header) || hasColonKey(header)) return undefined;
  const below = records.slice(index + 1, index + 1 + MAX_HEAD_RECORDS);
  const depth = below.findIndex((record) => filledCells(record) > 1 && !mayBeHead(record));
  const first = index + 1 + Math.max(depth, 0);
  const rows = rowsFrom(records, first);
  const table = { header, subheads: records.slice(index + 1, first), rows, columns: columnsOf(rows) };
  if (!rows[0] || !haveSameWidth(header, rows[0])) return undefined;
  if (table.subheads.some((record) => !isTitle(record) && !continuesHead(record, header))) return undefined;
  return (depth === -1 ? namesWords(table) : namesFigures(table)) ? table : undefined;
}

function continuesHead(record: ExcerptRecord, header: ExcerptRecord): boolean {
  return !record.followsBlank && haveSameWidth(record, header);
}

/** Whether it has no figures, other than periods after its first cell. */
function mayBeHead({ cells }: ExcerptRecord): boolean {
  const figures = cells.filter(isFigure);
  if (figures.length === 0) return true;
  if (cells[0] && isFigure(cells[0])) return false;
  return figures.every(({ text }) => YEAR.test(text)) || (figures.length > 2 && figures.every(isDate));
}

const isDate = ({ kind }: Cell): boolean => kind === CellKind.Temporal;

/** Either may end in a delimiter that the other lacks. */
function haveSameWidth(one: ExcerptRecord, other: ExcerptRecord): boolean {
  const [narrow, wide] = one.width < other.width ? [one, other] : [other, one];
  return narrow.width === wide.width || (narrow.width + 1 === wide.width && wide.endsOpen);
}

function namesFigures({ header, subheads, columns }: Table): boolean {
  const { cells } = header;

  if (cells.some((cell, place) => isFigure(cell) && !isPeriodOver(cell, columns[place]))) return false;
  if (cells.some((cell, place) => cell.text && columns[place]?.some(({ text }) => text === cell.text))) return false;
  const isNamed = (place: number): boolean => (cells[place]?.kind ?? CellKind.Empty) !== CellKind.Empty;
  const used = [...columns.keys()].filter((place) => columns[place]?.length);
  const figures = used.filter((place) => figureShare(columns[place]) >= 0.7);
  if (!figures.some(isNamed)) return false;
  // A statistics table leaves the columns of its row labels unnamed.
  if (!isNamed(0) && figures.every((place) => place === 0 || isNamed(place))) return true;
  const isGroupRow = subheads.some((record) => filledCells(record) > filledCells(header));
  return filledCells(header) > 1 && (isGroupRow ? !isPair(header) : 4 * countOf(used, isNamed) >= 3 * used.length);
}

/** Above nothing but words, only the names themselves can tell. */
function namesWords({ header, rows }: Table): boolean {
  const isMostlyNames = ({ cells }: ExcerptRecord): boolean => 2 * countOf(cells, isColumnName) > cells.length;
  return header.followsBlank && filledCells(header) > 2 && isMostlyNames(header) && !rows.some(isMostlyNames);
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
  const blocks = blocksOf(above);
  const summaries = blocks.filter((block) => isPlainTable(block, header) || !isSettings(block, isDistinct));
  if (summaries.flat().length > MAX_FULL_RECORDS) return false;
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
  if (isPair(record) && (above.length > 1 || header.width > 3 || hasColonKey(record))) {
    return (
      header.width > 2 || hasKey(record) || countOf(header.cells, isColumnName) >= countOf(record.cells, isColumnName)
    );
  }
  if (record.cells.some(({ text }) => INLINE_KEY.test(text))) return true;
  const isWhole = new Set(record.cells.map(({ text }) => text)).size === filledCells(record);
  const isProse = record.cells.slice(1).every(({ isSpaced }) => isSpaced) && !header.cells[1]?.isSpaced;
  return isWhole && (isProse || (above.length > 1 && hasKey(record) && above.some(hasFigures)));
}

function isLikeRows(record: ExcerptRecord, { header, columns }: Table): boolean {
  const fits = (cell: Cell, place: number): boolean =>
    cell.kind === CellKind.Empty || isFigure(cell) === figureShare(columns[place]) >= 0.5;
  return haveSameWidth(record, header) && record.cells.every(fits);
}

/** Splits at blank lines, titles and changes of width, and leaves out the titles. */
function blocksOf(records: Excerpt): Excerpt[] {
  const blocks: Excerpt[] = [];
  let block: Excerpt = [];
  for (const record of records) {
    const [top] = block;
    if (top && (record.followsBlank || (!isTitle(record) && !haveSameWidth(record, top)))) block = [];
    if (isTitle(record)) continue;
    if (block.length === 0) blocks.push(block);
    block.push(record);
  }
  return blocks;
}

/** Whether each record is a label with its value, and they are not the rows of a table. */
function isSettings(block: Excerpt, isDistinct: boolean): boolean {
  const keys = block.map(({ cells }) => cells.find(({ text }) => text !== ''));
  if (keys.some((key) => !key || isFigure(key))) return false;
  const keyed = countOf(block, hasKey);
  const arePairs = block.every((record) => filledCells(record) === 2);
  if (block.length === 1) return keyed === 1 || arePairs;
  if (new Set(keys.map((key) => key?.text)).size < 0.8 * block.length) return false;
  // A header's first name may be such a word too, so the records below it must show it.
  const keyedBelow = countOf(block.slice(1), hasKey);
  if (keyedBelow > 0 && 5 * keyed >= 2 * block.length && keyed > 1) return true;
  const [top] = block;
  if (!arePairs || !isDistinct || !top) return false;
  if (isAllNames(top) && keyed === 0) return false;
  // A column's values are of one kind, and settings are not.
  const values = block.slice(hasFigures(top) ? 0 : 1).map(({ cells }) => cells.findLast(({ text }) => text !== ''));
  const kinds = values.map((cell) => cell?.kind).filter((kind) => kind !== CellKind.Empty);
  const commonest = Math.max(0, ...[...new Set(kinds)].map((kind) => countOf(kinds, (each) => each === kind)));
  return 4 * commonest <= 3 * kinds.length;
}

/** Whether it has names above values of one kind. Below it, only a wider table shows that it is a summary. */
function isPlainTable([top, ...rows]: Excerpt, header: ExcerptRecord): boolean {
  if (!top || rows.length < 2 || header.width > top.width || !isAllNames(top)) return false;
  return columnsOf(rows).every((column) => column.every(({ kind }) => kind === column[0]?.kind));
}

function isAllNames({ cells }: ExcerptRecord): boolean {
  return cells.every((cell) => cell.text === '' || isColumnName(cell));
}

/** One cell, or a drawn rule. */
function isTitle(record: ExcerptRecord): boolean {
  return filledCells(record) <= 1 || !/[\da-z\x80-\xff]/i.test(record.text);
}

/** Whether it fills its first two cells and no more. */
function isPair(record: ExcerptRecord): boolean {
  return filledCells(record) === 2 && record.cells.slice(0, 2).every(({ text }) => text !== '');
}

function hasKey({ cells }: ExcerptRecord): boolean {
  const key = cells.find(({ text }) => text !== '');
  if (key?.kind === CellKind.Text && isSettingKey(key)) return true;
  return cells.some(({ text }) => text === '') && cells.some(({ text }) => INLINE_KEY.test(text));
}

function hasColonKey({ cells }: ExcerptRecord): boolean {
  return cells[0]?.text.endsWith(':') === true && !cells[1]?.text.endsWith(':');
}
