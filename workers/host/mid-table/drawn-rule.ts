import type { KnownTable, Suspect } from './known-table.js';

const DRAWING = /^[-=_+|: \t\u2500-\u257f]*$/;
const STROKE = /[-=_\u2500-\u257f]/;

/** `-`, `--` and `---` also stand for a missing value. */
const MAX_PLACEHOLDER_LENGTH = 3;

/** A line such as `--,----`, `+---+---+` or `|:--|--:|`. */
export function isDrawnRule({ cells, text, width }: Suspect, table: KnownTable): boolean {
  const { fieldCount, delimiter, headers } = table;
  if (fieldCount === 1 || !STROKE.test(text) || !cells.every((cell) => DRAWING.test(cell))) return false;
  if (width > cells.length && !DRAWING.test(delimiter ? text.replaceAll(delimiter, '') : text)) return false;

  const strokes = cells.filter(Boolean);
  if (width === 1) return text.length >= MAX_PLACEHOLDER_LENGTH;
  if (strokes.some((cell) => /[^-=_]/.test(cell) && STROKE.test(cell) && cell.length > 1)) return true;
  const lengths = strokes.map(({ length }) => length);
  if (lengths.every((length) => length > MAX_PLACEHOLDER_LENGTH)) return true;
  if (delimiter === '|' && lengths.every((length) => length >= MAX_PLACEHOLDER_LENGTH)) return true;
  // Markdown also takes `|-|-|` and `| -- | -- |`.
  const isFramed = delimiter === '|' && text.startsWith('|') && strokes.length === width;
  if (isFramed && (!text.includes(' ') || lengths.every((length) => length > 1))) return true;
  // SQL clients underline each name, and placeholders would all be alike.
  const underlines = (header: string[]): boolean =>
    cells.every((cell, index) => cell.length >= (header[index]?.length ?? 0));
  const differ = new Set(lengths).size > 1 && lengths.some((length) => length >= MAX_PLACEHOLDER_LENGTH);
  return differ && headers.some(underlines);
}
