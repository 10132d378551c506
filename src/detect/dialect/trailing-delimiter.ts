import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { countOf, tableWidth } from '../sample/excerpt.js';
import { countWidths } from '../sample/width-counts.js';
import { headerRowCountOf } from '../table/header.js';

/** Spreadsheets write these, and end a record with one only when its last cell is empty. */
const SPREADSHEET_DELIMITERS = [',', ';', '\t'];

export const trailingDelimiterRule: Rule<LayoutState> = {
  isOpen: ({ trailingDelimiter, widths }) => trailingDelimiter === undefined && !widths,
  detect(state) {
    const { dialect, excerpt } = state;
    const headerRows = headerRowCountOf(dialect);
    if (!endsInDelimiter(state, headerRows)) return undefined;
    const change = { dialect: { ...dialect, trailingDelimiter: true } };
    if (excerpt[headerRows - 1]?.endsOpen !== false) return { change };
    const message =
      'The records end in a delimiter and the header does not, so that delimiter was ignored. If the header is missing a delimiter or a name, pass trailingDelimiter=false, and column to name the columns.';
    return { change, warning: { code: 'trailing_delimiter_guessed', message } };
  },
};

/** Whether the delimiter that ends each record is a terminator, rather than the start of an empty last column. */
function endsInDelimiter({ text, dialect, excerpt, limits }: LayoutState, headerRows: number): boolean {
  const header = excerpt[headerRows - 1];
  const rows = excerpt.length > headerRows ? excerpt.slice(headerRows) : excerpt;
  const trailing = { ...dialect, trailingDelimiter: true };
  if (header && !header.endsOpen) {
    // Some rows may lack the delimiter, as the header does, but ignoring it must fix most rows.
    if (!rows.some((row) => row.width === header.width + 1 && row.endsOpen)) return false;
    const { records, widths } = countWidths(text, dialect, limits);
    const gain = (countWidths(text, trailing, limits).widths.get(header.width) ?? 0) - (widths.get(header.width) ?? 0);
    return 2 * gain > records - headerRows;
  }

  const width = tableWidth(rows);
  const fullWidth = countOf(rows, (row) => row.width === width);
  const open = countOf(rows, (row) => row.width === width && row.endsOpen);

  const isUnnamed = header
    ? header.width === width && header.cells[width - 2]?.text !== ''
    : !SPREADSHEET_DELIMITERS.includes(dialect.delimiter);
  if (!isUnnamed || open === 0 || open < fullWidth) return false;
  // One value anywhere in the sample makes it a column.
  return !countWidths(text, trailing, limits).widths.has(width);
}
