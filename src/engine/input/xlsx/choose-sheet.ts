import { type FailureCode, listed, quoted, RowmarkError } from '../../../failures/failure.js';
import type { Warning } from '../../../plan/layout.js';
import type { EngineResources } from '../../runtime/resources.js';
import type { ZipEntry } from '../zip/archive.js';
import type { Parts } from './parts.js';
import { sheetHasValues } from './sheet-text.js';
import type { WorkbookSheet } from './workbook-part.js';
import { badWorkbook, openAsUtf8 } from './xml.js';

type Worksheet = Required<WorkbookSheet>;

export interface SheetChoice {
  sheet: Worksheet;
  warnings: Warning[];
}

/** One more than a message lists, so that it ends in an ellipsis. */
const MAX_OTHER_SHEETS = 11;

const SHEET_FAULTS: FailureCode[] = ['bad_workbook', 'bad_archive', 'archive_too_large'];

const isWorksheet = (sheet: WorkbookSheet): sheet is Worksheet => sheet.part !== undefined;

/** A name comes before a number, so that a sheet named "2" can be chosen. As in Excel, a name's case does not matter. */
export function statedSheet(sheets: WorkbookSheet[], wanted: string): SheetChoice {
  const folded = wanted.toLowerCase();
  const sheet =
    sheets.find(({ name }) => name === wanted) ??
    sheets.find(({ name }) => name.toLowerCase() === folded) ??
    (/^\d+$/.test(wanted) ? sheets[Number(wanted) - 1] : undefined);
  if (sheet && isWorksheet(sheet)) return { sheet, warnings: [] };
  const names = sheets.map(({ name }) => name);
  const cause = sheet
    ? `The sheet ${quoted(sheet.name)} is a chart or a macro, and has no cells.`
    : `The workbook has no sheet ${quoted(wanted)}.`;
  const message = `${cause} Its sheets are ${listed(names)}. Pass sheet with a name, or a number from 1 to ${names.length}.`;
  throw new RowmarkError('unknown_sheet', message, { sheets: sheets.map(({ name, hidden }) => ({ name, hidden })) });
}

/** The first visible sheet that has cells, or else the first hidden one that has. */
export async function defaultSheet(
  sheets: WorkbookSheet[],
  parts: Parts,
  engine: EngineResources,
): Promise<SheetChoice> {
  const worksheets = sheets.filter(isWorksheet).sort((a, b) => Number(a.hidden) - Number(b.hidden));
  const filled: Worksheet[] = [];
  const empty = new Set<ZipEntry>();
  for (const sheet of worksheets) {
    const entry = parts.find(sheet.part);
    if (entry && (empty.has(entry) || !(await hasCells(sheet, parts, engine)))) empty.add(entry);
    else if (filled.push(sheet) > MAX_OTHER_SHEETS) break;
  }
  const [sheet = worksheets[0], ...others] = filled;
  if (!sheet) throw badWorkbook('It has no sheet of cells.');

  const warnings: Warning[] = [];
  if (sheet.hidden && filled.length > 0) {
    const message = `No visible sheet has cells, so the hidden sheet ${quoted(sheet.name)} was read.`;
    warnings.push({ code: 'hidden_sheet', message });
  }
  if (others.length > 0) {
    const names = listed(others.map(({ name }) => name));
    const message = `Only the sheet ${quoted(sheet.name)} was read. There are also cells in ${names}. To choose a sheet, pass sheet with its name or number.`;
    warnings.push({ code: 'other_sheets', message });
  }
  return { sheet, warnings };
}

/** A sheet that is missing or broken must not pass for an empty one. It fails only the parse that goes on to read it. */
async function hasCells({ name, part }: Worksheet, parts: Parts, engine: EngineResources): Promise<boolean> {
  try {
    return await sheetHasValues(engine, name, await openAsUtf8(parts.archive, parts.get(part)));
  } catch (error) {
    if (error instanceof RowmarkError && SHEET_FAULTS.includes(error.code)) return true;
    throw error;
  }
}
