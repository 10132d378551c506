// Whether a record below the top of the file could be a header, by the rows that follow it.

import { CellKind } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt, type ExcerptRecord, filledCells } from '../sample/excerpt.js';
import { columnsOf, figureShare, isFigure, isPeriodOver, rowsFrom } from './columns.js';
import {
  continuesHead,
  hasColonKey,
  hasKey,
  haveSameWidth,
  isMostlyNames,
  isPair,
  isTitle,
  mayBeHead,
} from './record-shapes.js';

/** How far below the header its first row may be, past units, rules and section titles. */
const MAX_HEAD_RECORDS = 5;

export interface Table {
  header: ExcerptRecord;
  /** The records between the header and the rows. */
  subheads: Excerpt;
  rows: Excerpt;
  columns: Cell[][];
}

/** The table that `records[index]` heads, if it could be a header. */
export function tableAt(records: Excerpt, index: number): Table | undefined {
  const header = records[index];
  if (!header || header.width < 2 || !mayBeHead(header) || hasColonKey(header)) return undefined;
  const below = records.slice(index + 1, index + 1 + MAX_HEAD_RECORDS);
  const depth = below.findIndex((record) => filledCells(record) > 1 && !mayBeHead(record));
  if (depth === -1 && !mayNameWords(header, records[index - 1])) return undefined;
  const first = index + 1 + Math.max(depth, 0);
  const rows = rowsFrom(records, first);
  const table = { header, subheads: records.slice(index + 1, first), rows, columns: columnsOf(rows) };
  const [row = header] = rows;
  // Known names make up for a header that has a few more or fewer fields than its rows.
  const isNearly = Math.abs(header.width - row.width) <= 2 && row.width > 2 && rows.length > 1 && isMostlyNames(header);
  if (!haveSameWidth(header, row) && !(isNearly && header.width > 3 && !hasKey(row))) return undefined;
  if (table.subheads.some((record) => !isTitle(record) && !continuesHead(record, header))) return undefined;
  return (depth === -1 ? !rows.some(isMostlyNames) : namesFigures(table)) ? table : undefined;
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

/** Above nothing but words, or no rows at all, only the names themselves can tell. */
function mayNameWords(header: ExcerptRecord, above: ExcerptRecord | undefined): boolean {
  const isSetOff = header.followsBlank || (above?.width ?? 0) < header.width;
  return isSetOff && filledCells(header) > 2 && isMostlyNames(header);
}
