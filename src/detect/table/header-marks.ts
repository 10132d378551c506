// Above columns of words, the kinds of cells do not tell names from data. These signs do, or else the user is told.

import { CellKind } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt } from '../sample/excerpt.js';
import { columnsBelow, figureShare, isFigure } from './columns.js';
import { decoded, isColumnName, mayBeProperName } from './name-words.js';

/** Fewer cells share a habit by chance. */
const MIN_CELLS = 2;

/** Habits of writing. A cell stands out if it differs in one from every cell below it. */
const HABITS: ((text: string) => unknown)[] = [
  (text) => /^\p{Lu}/u.test(text),
  (text) => /\p{Ll}/u.test(text),
  (text) => /\d/.test(text),
  (text) => /[_/\\@]/.test(text),
  (text) => /[a-z]/i.test(text),
  (text) => text.length > 30,
];

/** Whether anything marks the first record as a header. */
export function isMarkedAsHeader(records: Excerpt): boolean {
  const cells = records[0]?.cells ?? [];
  if (2 * countOf(cells, isSureName) > cells.length) return true;
  const columns = columnsBelow(records, 0);
  if (columns.length === 0 || cells.length !== columns.length) return true;
  if (cells.every(({ text }) => /^(?:[a-z]\d?)?$/i.test(text))) return true;
  // A word such as `City` counts unless the column is full of them, as in `York City` above `Bath City`.
  const isName = (cell: Cell, column: Cell[]): boolean =>
    isColumnName(cell) && (column.length < 3 || 2 * countOf(column, isColumnName) <= column.length);
  const names = cells.filter((cell, place) => isName(cell, columns[place] ?? []));
  // A single such word may be a value, like the job `manager`, but seldom in the first column.
  const sure = names.filter((cell) => !mayBeProperName(cell));
  if (sure.length > 0 && (sure[0] === cells[0] || cells.length <= 2 || names.length > 1)) return true;
  if (cells.some((cell, place) => blendsIn(cell, columns[place] ?? []))) return false;
  return cells.some((cell, place) => standsOut(cell, columns[place] ?? [], place));
}

/** Whether a record with a word above figures is like a row all the same, as one that is `Pending` is. */
export function sharesValues(records: Excerpt): boolean {
  const cells = records[0]?.cells ?? [];
  const isMeasured = ({ kind, text }: Cell): boolean => kind === CellKind.Number && /\D/.test(text);
  if (!cells.some(isMeasured) || cells.some(isSureName)) return false;
  // Measurements such as wavelengths may name columns, and then they are most of the header.
  const columns = columnsBelow(records, 0);
  const alike = countOf([...cells.entries()], ([place, cell]) => isMeasured(cell) && columns[place]?.some(isMeasured));
  return alike > 0 && 2 * alike <= cells.length;
}

function isSureName(cell: Cell): boolean {
  return !/\d/.test(cell.text) && isColumnName(cell) && !mayBeProperName(cell);
}

/** A name is seldom a value of its own column, or a sentence. */
function blendsIn(cell: Cell, column: Cell[]): boolean {
  const isSentence = ({ text }: Cell): boolean => text.split(' ', 5).length === 5;
  return column.some((other) => other.text === cell.text || (isSentence(cell) && isSentence(other)));
}

function standsOut(cell: Cell, column: Cell[], place: number): boolean {
  if (cell.kind === CellKind.Empty) return place === 0 && column.length >= MIN_CELLS;
  if (!isFigure(cell) && figureShare(column) >= 0.5) return true;
  if (column.length < MIN_CELLS) return false;
  if (column.every(({ isQuoted }) => isQuoted !== cell.isQuoted) && !cell.isQuoted) return true;
  const [text, below] = [decoded(cell), column.map(decoded)];
  // Codes of one length, or a few words used over and over.
  const isRegular = new Set(below.map(({ length }) => length)).size === 1 || 4 * new Set(below).size <= below.length;
  if (isRegular && below.length >= 5 && !below.some(({ length }) => length === text.length)) return true;
  return HABITS.some((habit) => below.every((other) => habit(other) !== habit(text)));
}

/** Whether it is a code or a figure of the one pattern that its column has, as `MG876` above `MG877`. */
export function sharesPattern(cell: Cell, column: Cell[]): boolean {
  if (column.length < MIN_CELLS || (cell.text.match(/\d/g)?.length ?? 0) < 3) return false;
  const digits = isFigure(cell) ? /[-+]?\d(?:[\d ,.]*\d)?/g : /\d/g;
  const patternOf = ({ text }: Cell): string => text.replace(digits, '9').replace(/[A-Z]/g, 'A').replace(/[a-z]/g, 'a');
  const pattern = patternOf(cell);
  return 10 * countOf(column, (other) => patternOf(other) === pattern) >= 9 * column.length;
}
