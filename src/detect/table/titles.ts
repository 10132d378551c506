// Finds where the table starts, below any titles and notes.

import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { countOf, type Excerpt, type ExcerptRecord, filledCells, MAX_CELLS, tableWidth } from '../sample/excerpt.js';
import { roleOf } from './header.js';
import { countPreamble } from './preamble.js';

const CODE_FENCE = /^(?:```|~~~)[`~]* ?\w*$/;
const RULE = /^[-=_*~]{4,}$/;

/** Drops the titles from the excerpt. `skipLinesRule` then skips their lines, and warns. */
export const titlesRule: Rule<LayoutState> = {
  isOpen: ({ skipLines, widths }) => skipLines === undefined && !widths,
  detect({ dialect, excerpt, titleCount, options }) {
    if (dialect.headerPrefix) return undefined;
    const mayHaveHeader = options.header !== false;
    const preamble = mayHaveHeader ? countPreamble(excerpt) : 0;
    const count = Math.max(countTitles(excerpt, mayHaveHeader), preamble, opensWithDrawing(excerpt) ? 1 : 0);
    return count > 0 ? { change: { excerpt: excerpt.slice(count), titleCount: titleCount + count } } : undefined;
  },
};

/** A code fence, or a rule above several columns, is no header even when the table has none. */
function opensWithDrawing(records: Excerpt): boolean {
  const text = records[0]?.text.trim() ?? '';
  return records.length > 1 && (CODE_FENCE.test(text) || (RULE.test(text) && tableWidth(records) > 1));
}

/** Whether it fills one cell, or only the first few, of a table's width. */
function isSparse(record: ExcerptRecord, width: number): boolean {
  const filled = filledCells(record);
  if (filled <= 1) return record.width > 0;
  return 2 * filled <= Math.min(width, MAX_CELLS) && record.cells.slice(filled).every(({ text }) => text === '');
}

/** Counts the records above the table. The less they look like titles, the clearer the header must be. */
function countTitles(records: Excerpt, mayHaveHeader: boolean): number {
  const width = tableWidth(records);
  if (width === 1) return 0;
  // A header may lack the delimiter that ends the other records.
  const lastName = records.at(-1)?.endsOpen ? width - 1 : width;
  const fits = (record: ExcerptRecord): boolean => record.width === width || record.width === lastName;
  const count = records.findIndex((record) => fits(record) && !isSparse(record, width));
  const opening = records[count];
  if (count < 1 || !opening) return 0;

  const titles = records.slice(0, count);
  const tableRecords = countOf(records, fits);
  if (tableRecords < 2 && !opening.followsBlank) return 0;
  const role = mayHaveHeader ? roleOf(records, count) : 'data';
  const areLines = titles.every((title) => filledCells(title) <= 1);
  const areNarrow = titles.every((title) => title.width < width);
  const isSetOff = opening.followsBlank;

  if (role === 'data') {
    // A lone line right above the data is its header, however damaged; and sparse values are data themselves.
    const areWords = titles.every((title) => title.width > 0 && /[a-z\x80-\xff]/i.test(title.text));
    return areLines && areWords && (isSetOff || (areNarrow && count > 1 && count < tableRecords)) ? count : 0;
  }
  if (areLines && (areNarrow || isSetOff || role === 'names'))
    return titles[0]?.width === 0 && role !== 'names' ? 0 : count;
  if (role === 'unsure') {
    const isWhole = filledCells(opening) === opening.cells.length;
    const areSparse = titles.every((title) => isSparse(title, width) || title.width === 2);
    return areSparse && isWhole && (isSetOff || (areLines && width > 2)) && count < tableRecords ? count : 0;
  }
  // Many full records of another width are a table of their own, which is reported rather than dropped.
  const fullRecords = countOf(titles, (title) => filledCells(title) > 2);
  return fullRecords <= Math.max(1, tableRecords / 10) && count <= Math.max(5, tableRecords) ? count : 0;
}
