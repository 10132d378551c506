// Tells a block of settings, each a label with its value, from a small table.

import { CellKind } from '../sample/cell-kind.js';
import { countOf, type Excerpt, type ExcerptRecord, filledCells } from '../sample/excerpt.js';
import { columnsOf, hasFigures, isFigure } from './columns.js';
import { hasKey, haveSameWidth, isAllNames, isTitle } from './record-shapes.js';

/** The longest block that may be settings although no label says so. */
const MAX_UNMARKED_SETTINGS = 20;

/** Splits at blank lines, titles and changes of width, and leaves out the titles. */
export function blocksOf(records: Excerpt): Excerpt[] {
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
export function isSettings(block: Excerpt, header: ExcerptRecord, isDistinct: boolean): boolean {
  if (isPlainTable(block, header)) return false;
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
  if (!isDistinct || !top || (isAllNames(top) && keyed === 0)) return false;
  // A table would start with a header, so a short block that starts with a figure is none.
  const isShort = block.length <= MAX_UNMARKED_SETTINGS;
  if (isShort && hasFigures(top) && (arePairs || top.width < header.width)) return true;
  if (!arePairs) return false;
  // A column's values are of one kind, and settings are not.
  const values = block.slice(hasFigures(top) ? 0 : 1).map(({ cells }) => cells.findLast(({ text }) => text !== ''));
  const kinds = values.map((cell) => cell?.kind).filter((kind) => kind !== CellKind.Empty);
  const commonest = Math.max(0, ...[...new Set(kinds)].map((kind) => countOf(kinds, (each) => each === kind)));
  const isNarrowText = isShort && filledCells(header) > 3 && kinds.includes(CellKind.Text);
  return isNarrowText || 4 * commonest <= 3 * kinds.length;
}

/** Whether it has names above values of one kind. Below it, only a wider table shows that it is a summary. */
function isPlainTable([top, ...rows]: Excerpt, header: ExcerptRecord): boolean {
  if (!top || rows.length < 2 || header.width > top.width || !isAllNames(top)) return false;
  return columnsOf(rows).every((column) => column.every(({ kind }) => kind === column[0]?.kind));
}
