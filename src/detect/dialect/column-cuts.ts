// Finds where aligned lines can be cut into columns: at gutters, the places where every line has a space.
//
//     id   Full name    age
//     101  Ola Brandt    41
//     102  Mei Tan        9
//     ###  ##########   ###    bands, with a gutter between each two

import { isValue, kindOf } from '../sample/cell-kind.js';
import { countOf } from '../sample/excerpt.js';

/** Two spaces between words: padding, which a value seldom has within it. */
export const WIDE_GAP = /\S {2,}\S/;

/** Bounds the work, which grows with lines times columns. */
const MAX_LINE_LENGTH = 4096;
const COMPARED_LINES = 200;

const SPACE = 0x20;

export interface Alignment {
  widths: number[];
  /** The fewest spaces between two columns, up to 2. */
  gap: number;
}

/** The places from `start` up to `end`, in each of which some line has text. */
interface Band {
  start: number;
  end: number;
}

/** `----- ---`, as SQL clients draw under the header. */
export function isDashedRule(line: string): boolean {
  return /^ *[-=]+(?: +[-=]+)+ *$/.test(line) && /--|==/.test(line);
}

/** `lines` start with the header, if there is one, and have no spaces at their ends. */
export function findAlignment(lines: string[]): Alignment | undefined {
  if (lines.some((line) => line.length > MAX_LINE_LENGTH || line.includes('\t'))) return undefined;
  const bands = findBands(lines);
  const compared = lines.slice(0, COMPARED_LINES);
  const rule = lines[1] ?? '';
  const isRuled = isDashedRule(rule);
  const columns = isRuled ? columnsUnder(rule, bands) : provenColumns(bands, compared);
  if (!columns || columns.length < 2) return undefined;

  const widths: number[] = [];
  let [cut, gap] = [0, isRuled ? 1 : 2];
  for (const [index, column] of columns.entries()) {
    const next = columns[index + 1];
    const nextCut = next ? cutBetween(column, next, compared) : column.end;
    if (next) gap = Math.min(gap, next.start - column.end);
    widths.push(nextCut - cut);
    cut = nextCut;
  }
  return { widths, gap };
}

function findBands(lines: string[]): Band[] {
  const isFilled = new Uint8Array(MAX_LINE_LENGTH + 1);
  for (const line of lines) {
    for (let at = 0; at < line.length; at++) if (line.charCodeAt(at) !== SPACE) isFilled[at] = 1;
  }
  const bands: Band[] = [];
  for (let start = isFilled.indexOf(1); start !== -1; ) {
    const end = isFilled.indexOf(0, start);
    bands.push({ start, end });
    start = isFilled.indexOf(1, end);
  }
  return bands;
}

function cellOf(line: string, { start, end }: Band): string {
  return line.slice(start, end).trim();
}

/** Each run of dashes is a column. There are none if a line has text between two runs. */
function columnsUnder(rule: string, bands: Band[]): Band[] | undefined {
  const columns = joinBands(bands, (_, band) => cellOf(rule, band) === '');
  return columns.some((column) => cellOf(rule, column).includes(' ')) ? undefined : columns;
}

function joinBands(bands: Band[], belongTogether: (left: Band, right: Band) => boolean): Band[] {
  const joined: Band[] = [];
  for (const band of bands) {
    const left = joined.at(-1);
    if (left && belongTogether(left, band)) left.end = band.end;
    else joined.push({ ...band });
  }
  return joined;
}

/** With no rule to go by, each column needs a name or a first value, and no padding may be left within the cells. */
function provenColumns(bands: Band[], lines: string[]): Band[] | undefined {
  const [first = '', ...rows] = lines;
  const columns = joinBands(bands, (left, right) => areOneColumn(left, right, first, rows));
  const cells = columns.map((column) => rows.map((row) => cellOf(row, column)).filter(Boolean));

  // The first column may be an index with no name, as R and pandas print it.
  const isNamed = columns.every((column, index) => index === 0 || cellOf(first, column) !== '');
  const hidesColumns =
    columns.some((column) => WIDE_GAP.test(cellOf(first, column))) ||
    cells.some((column) => 10 * countOf(column, (cell) => WIDE_GAP.test(cell)) > column.length);
  const filledRows = countOf(rows, (row) => countOf(columns, (column) => cellOf(row, column)) > 1);
  // Two columns of words may be a list whose entries happen to line up, unless their padding varies.
  const isTable = columns.length > 2 || cells.some(areValues) || paddingVaries(lines);
  return isNamed && !hidesColumns && 2 * filledRows > rows.length && isTable ? columns : undefined;
}

function areValues(cells: string[]): boolean {
  return cells.length > 0 && 10 * countOf(cells, (cell) => isValue(kindOf(cell))) >= 9 * cells.length;
}

function paddingVaries(lines: string[]): boolean {
  return new Set(lines.map((line) => WIDE_GAP.exec(line)?.[0].length)).size > 1;
}

/** Whether the gutter between two bands is only the space within `Full name`, or within `2031-01-01 10:00`. */
function areOneColumn(left: Band, right: Band, first: string, rows: string[]): boolean {
  const cellsIn = (band: Band): string[] => rows.map((row) => cellOf(row, band)).filter(Boolean);
  const [leftCells, rightCells] = [cellsIn(left), cellsIn(right)];
  // A name at the left of a column, over numbers at its right.
  if (leftCells.length === 0 && cellOf(first, right) === '') return true;
  if (right.start - left.end > 1) return false;
  if (cellOf(first, right) === '' || leftCells.length === 0 || rightCells.length === 0) return true;
  const both = { start: left.start, end: right.end };
  const isPadded = [first, ...rows].some((line) => WIDE_GAP.test(cellOf(line, both)));
  return !isPadded && !areValues(leftCells) && !areValues(rightCells);
}

/** Leaves the gutter to the column whose values would grow into it. */
function cutBetween(left: Band, right: Band, lines: string[]): number {
  if (linesUpAt(right.start, right, lines)) return right.start;
  return linesUpAt(left.end - 1, left, lines) ? left.end : Math.ceil((left.end + right.start) / 2);
}

function linesUpAt(place: number, column: Band, lines: string[]): boolean {
  return lines.every((line) => cellOf(line, column) === '' || line.charAt(place).trim() !== '');
}
