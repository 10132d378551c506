// Some programs stop writing a record at its last value. Such a file is uneven, but each value is under its name.

import type { Rule } from '../rule/rule.js';
import type { RecordsState } from '../rule/state.js';
import { CellKind, isValue } from '../sample/cell-kind.js';
import { countOf, type Excerpt, filledCells, readExcerpt } from '../sample/excerpt.js';
import type { WidthCounts } from '../sample/width-counts.js';
import { isMostlyBad, mayRefuse } from './mostly-bad.js';

/** With two columns, a short record has no delimiter at all, so it is no evidence. */
const MIN_NAMES = 3;

export const shortRecordsRule: Rule<RecordsState> = {
  isOpen: (options) => options.ragged === undefined && mayRefuse(options),
  detect({ text, dialect, headerRowCount, labels, widthCounts, limits }) {
    const { fieldCount = 0 } = dialect;
    if (headerRowCount !== 1 || fieldCount !== labels.length || !isMostlyBad(widthCounts, dialect)) return undefined;
    if (!omitsLastFields(readExcerpt(text, dialect, limits), widthCounts)) return undefined;
    const message = `Most records end before the last of the ${fieldCount} columns, and were filled out with nulls. If they are damaged, pass ragged=error and onError=report to list them.`;
    return { change: { dialect: { ...dialect, ragged: 'allow' } }, warning: { code: 'short_rows_filled', message } };
  },
};

/** Whether the records below a header, the first of `table`, differ from it only by leaving out their last fields. */
function omitsLastFields(table: Excerpt, widthCounts: WidthCounts): boolean {
  const [header, ...rows] = table;
  if (!header || header.width < MIN_NAMES || filledCells(header) < header.cells.length) return false;
  if (header.cells.some(({ kind }) => isValue(kind))) return false;
  // A wrong delimiter cuts some records into too many pieces, and leaves many others whole.
  if (Math.max(...widthCounts.widths.keys()) !== header.width) return false;
  if (10 * (widthCounts.badQuotes + (widthCounts.widths.get(1) ?? 0)) > widthCounts.records) return false;
  return widthsRecur(rows) && kindsLineUp(rows, header.width);
}

/** Rules out several tables in one file, where each width would occur in one consecutive run. */
function widthsRecur(rows: Excerpt): boolean {
  const stretches = rows.filter((row, index) => row.width !== rows[index - 1]?.width);
  return stretches.length >= 2 * new Set(stretches.map(({ width }) => width)).size;
}

/** A field that is missing from the middle moves the rest, and so puts text under numbers or dates under text. */
function kindsLineUp(rows: Excerpt, width: number): boolean {
  const kindsByColumn: Set<CellKind>[] = [];
  for (const { cells } of rows.filter((row) => row.width === width)) {
    for (const [place, { kind }] of cells.entries()) {
      if (kind !== CellKind.Empty) kindsByColumn[place] = (kindsByColumn[place] ?? new Set()).add(kind);
    }
  }
  const short = rows.filter((row) => row.width < width);
  const shifted = countOf(short, ({ cells }) =>
    cells.some(({ kind }, place) => kind !== CellKind.Empty && kindsByColumn[place]?.has(kind) === false),
  );
  return kindsByColumn.length > 0 && 10 * shifted <= short.length;
}
