// How much an excerpt looks like a table, from 0 to 1: the mean over its records of how well each one's width agrees
// with the rest, times how clean its cells are. A wrong delimiter leaves the right one inside the cells.

import { CellKind, isValue } from '../sample/cell-kind.js';
import { type Cell, countOf, type Excerpt, type ExcerptRecord, tableWidth } from '../sample/excerpt.js';

/** Patterns that suggest a wrong split, each with the score of a cell that matches. The first match counts. */
const PENALTIES: [pattern: RegExp, score: number][] = [
  [/\t/, 0.2],
  [/^"|""|[,;|#]"|"[,;|#]| ".*" "/, 0.3],
  [/^[^"]*[^"\d]"$/, 0.4],
  [/^'.*'$|[,;|#] ?'.*'/, 0.5],
  [/[ :#]'[^']*$/, 0.5],
  [/;(?! |$)/, 0.5],
  [/^[-\d.,]+$/, 0.8],
  [/,(?! )/, 0.55],
  [/\|/, 0.6],
  [/; /, 0.7],
  [/;/, 0.8],
  [/,/, 0.9],
];
const MAY_HAVE_PENALTY = /[\t"',;|]/;

/** The scores of a one-column parse, which a delimiter must beat. A column of typed values is hard to beat. */
const LONE_TEXT = 0.5;
export const LONE_VALUE = 0.9;

function cellScore({ text, kind, isQuoted }: Cell): number {
  if (isQuoted || (kind !== CellKind.Text && kind !== CellKind.Link) || !MAY_HAVE_PENALTY.test(text)) return 1;
  if (kind === CellKind.Link) return 0.7;
  return PENALTIES.find(([pattern]) => pattern.test(text))?.[1] ?? 1;
}

/** Any prose splits at spaces or colons, so words are weaker evidence than values, and weakest after a space. */
function cellScoreInProse(cell: Cell, width: number, isSpaced: boolean): number {
  if (cell.isQuoted || isValue(cell.kind)) return cellScore(cell);
  if (/^\/\/|^\\/.test(cell.text)) return 0.3;
  if (!isSpaced) return cell.text === '' ? (width > 3 ? 0.8 : 0.3) : cellScore(cell) * (width > 2 ? 0.95 : 0.74);
  if (cell.text === '' || /[a-z][.,!?:]$/.test(cell.text)) return 0.3;
  return cellScore(cell) * (width > 2 ? 0.74 : 0.6);
}

/** The worst cell weighs as much as all the others, or a split into many cells would dilute it. */
function recordScore({ cells, width, endsOpen }: ExcerptRecord, { isCommonInText, isSpaced }: DelimiterTraits): number {
  let [sum, worst] = [0, 1];
  for (const cell of cells) {
    const score = cellScore(cell);
    sum += isCommonInText ? cellScoreInProse(cell, width, isSpaced || cell.isSpaced) : score;
    worst = Math.min(worst, score);
  }
  const separatesNothing = width === 2 && endsOpen;
  return (separatesNothing ? 0.85 : 1) * (sum / cells.length) * ((1 + worst) / 2);
}

export interface DelimiterTraits {
  /** Whether the delimiter is common in prose. */
  isCommonInText: boolean;
  /** Whether a space follows each delimiter, as one follows punctuation. */
  isSpaced: boolean;
}

export function scoreTable(excerpt: Excerpt, traits: DelimiterTraits): number {
  const { isCommonInText, isSpaced } = traits;
  const width = tableWidth(excerpt);
  if (width === 1) return 0;
  const records = belowTitles(excerpt, width);
  if (isCommonInText && width === 2 && startAlike(records)) return 0;
  const mayBeProse = isCommonInText || isSpaced;
  let sum = 0;
  for (const record of records) {
    if (record.width < 2) continue;
    // Prose splits into any number of pieces, but none of them is in quotes.
    const raggedFit = !mayBeProse || record.cells.some(({ isQuoted }) => isQuoted) ? 0.6 : isCommonInText ? 0 : 0.2;
    sum += (record.width === width ? 1 : raggedFit) * recordScore(record, traits);
  }
  const support = isCommonInText ? 1 - 0.4 / records.length : 1;
  return (sum / records.length) * support * openingFit(records, width, mayBeProse);
}

/** `Order #1`, `Order #2`: a word that starts every record is part of the value. */
function startAlike(records: Excerpt): boolean {
  const first = records[0]?.cells[0];
  return (
    first?.kind === CellKind.Text && !first.isQuoted && records.every(({ cells }) => cells[0]?.text === first.text)
  );
}

/** Drops a few lines that a blank line separates from the table: they are no evidence of its delimiter. */
function belowTitles(records: Excerpt, width: number): Excerpt {
  const first = records.findIndex((record) => record.width === width);
  const isBelowTitles = records[first]?.followsBlank && records[first + 1]?.width === width;
  return isBelowTitles && 2 * first <= records.length ? records.slice(first) : records;
}

/** A first record of another width is a title or a damaged header, or else the name of a file's one column. */
function openingFit(records: Excerpt, width: number, mayBeProse: boolean): number {
  const lacksTrailing = records[0]?.width === width - 1 && width > 2 && records[1]?.endsOpen;
  if (records[0]?.width === width || lacksTrailing) return 1;
  if (!mayBeProse || records[0]?.width !== 1) return 0.85;
  const cells = records.flatMap((record) => record.cells);
  const values = countOf(cells, ({ kind, isQuoted }) => isQuoted || isValue(kind));
  return 0.4 + 0.45 * (values / cells.length);
}

/** Scores records that were read without a delimiter. */
export function scoreColumn(records: Excerpt): number {
  let sum = 0;
  for (const { cells } of records) {
    const [cell] = cells;
    if (cell) sum += (isValue(cell.kind) ? LONE_VALUE : LONE_TEXT) * cellScore(cell);
  }
  return sum / Math.max(1, records.length);
}

/** Whether nine in ten of the fields that follow a delimiter start with a space. */
export function isMostlySpaced(records: Excerpt): boolean {
  let [spaced, all] = [0, 0];
  for (const { cells } of records) {
    for (let index = 1; index < cells.length; index++) {
      if (cells[index]?.isSpaced) spaced++;
      if (cells[index]?.isSpaced || cells[index]?.text) all++;
    }
  }
  return spaced > 0 && 10 * spaced >= 9 * all;
}
