import type { HeapText } from '../../../workers/record-cursor.js';
import type { Limits } from '../../plan/settings.js';
import { countOf, tableWidth } from '../sample/excerpt.js';
import { countWidths } from '../sample/width-counts.js';
import type { Reading } from './delimiter.js';

/** Spreadsheets write these, and end a record with one only when its last cell is empty. */
const SPREADSHEET_DELIMITERS = [',', ';', '\t'];

/** Whether the records end in a delimiter that opens no field, rather than in a column that is empty. */
export function endsInDelimiter(
  text: HeapText,
  { grammar, excerpt }: Reading,
  headerRows: number,
  limits: Limits,
): boolean {
  const header = excerpt[headerRows - 1];
  const rows = excerpt.length > headerRows ? excerpt.slice(headerRows) : excerpt;
  const trailing = { ...grammar, trailingDelimiter: true };
  if (header && !header.endsOpen) {
    // Some rows may lack it as the header does, but most must gain by it.
    if (!rows.some((row) => row.width === header.width + 1 && row.endsOpen)) return false;
    const { records, widths } = countWidths(text, grammar, limits);
    const gain = (countWidths(text, trailing, limits).widths.get(header.width) ?? 0) - (widths.get(header.width) ?? 0);
    return 2 * gain > records - headerRows;
  }

  const width = tableWidth(rows);
  const fullWidth = countOf(rows, (row) => row.width === width);
  const open = countOf(rows, (row) => row.width === width && row.endsOpen);

  const isUnnamed = header
    ? header.width === width && header.cells[width - 2]?.text !== ''
    : !SPREADSHEET_DELIMITERS.includes(grammar.delimiter);
  if (!isUnnamed || open === 0 || open < fullWidth) return false;
  // One value anywhere in the sample makes it a column.
  return !countWidths(text, trailing, limits).widths.has(width);
}
