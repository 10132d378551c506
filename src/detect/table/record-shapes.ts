// What a record near the top of a file looks like, without regard to the columns below it.

import { CellKind } from '../sample/cell-kind.js';
import { type Cell, countOf, type ExcerptRecord, filledCells } from '../sample/excerpt.js';
import { isFigure, YEAR } from './columns.js';
import { isColumnName, isSettingKey } from './name-words.js';

/** A label with its value in one cell, `Branch: Ely`, but not a link or a time. */
const INLINE_KEY = /^[^\d:]{2,30}:(?![/\\])/;

/** One cell, or a drawn rule. */
export function isTitle(record: ExcerptRecord): boolean {
  return filledCells(record) <= 1 || !/[\da-z\x80-\xff]/i.test(record.text);
}

/** Whether its delimiters are a sentence's punctuation: a space follows each, unlike the header's. */
export function isProse({ cells }: ExcerptRecord, header: ExcerptRecord): boolean {
  return !header.cells[1]?.isSpaced && cells.slice(1).every(({ isSpaced }) => isSpaced);
}

/** Whether it fills its first two cells and no more. */
export function isPair(record: ExcerptRecord): boolean {
  return filledCells(record) === 2 && record.cells.slice(0, 2).every(({ text }) => text !== '');
}

/** Whether it starts with a setting's label, or has gaps and a label within a cell. */
export function hasKey(record: ExcerptRecord): boolean {
  const { cells } = record;
  const key = cells.find(({ text }) => text !== '');
  if (key?.kind === CellKind.Text && isSettingKey(key)) return true;
  return cells.some(({ text }) => text === '') && hasInlineKey(record);
}

export function hasColonKey({ cells }: ExcerptRecord): boolean {
  return cells[0]?.text.endsWith(':') === true && !cells[1]?.text.endsWith(':');
}

export function hasInlineKey({ cells }: ExcerptRecord): boolean {
  return cells.some(({ text }) => INLINE_KEY.test(text));
}

export function isAllNames({ cells }: ExcerptRecord): boolean {
  return cells.every((cell) => cell.text === '' || isColumnName(cell));
}

export function isMostlyNames({ cells }: ExcerptRecord): boolean {
  return 2 * countOf(cells, isColumnName) > cells.length;
}

export function startsWithFigure({ cells: [first] }: ExcerptRecord): boolean {
  return first !== undefined && isFigure(first);
}

/** Whether it has no figures, other than periods after its first cell. */
export function mayBeHead({ cells }: ExcerptRecord): boolean {
  const figures = cells.filter(isFigure);
  if (figures.length === 0) return true;
  if (cells[0] && isFigure(cells[0])) return false;
  return figures.every(({ text }) => YEAR.test(text)) || (figures.length > 2 && figures.every(isDate));
}

const isDate = ({ kind }: Cell): boolean => kind === CellKind.Temporal;

/** Either may end in a delimiter that the other lacks. */
export function haveSameWidth(one: ExcerptRecord, other: ExcerptRecord): boolean {
  const [narrow, wide] = one.width < other.width ? [one, other] : [other, one];
  return narrow.width === wide.width || (narrow.width + 1 === wide.width && wide.endsOpen);
}

export function continuesHead(record: ExcerptRecord, header: ExcerptRecord): boolean {
  return !record.followsBlank && haveSameWidth(record, header);
}
