// Opens an xlsx workbook: reads its small parts, chooses a sheet, and starts that sheet's translation to text.

import type { Options } from '../../../plan/options/options.js';
import type { EngineResources } from '../../runtime/resources.js';
import type { Unpacked } from '../unpacked.js';
import type { ZipArchive } from '../zip/archive.js';
import { defaultSheet, statedSheet } from './choose-sheet.js';
import { Parts } from './parts.js';
import { openSheetText } from './sheet-text.js';
import { readStyles } from './styles.js';
import { readWorkbookPart } from './workbook-part.js';
import { openAsUtf8 } from './xml.js';

/** How a sheet's text is written. Detection must find nothing else in what the cells hold. */
const SHEET_GRAMMAR: Options = {
  encoding: 'utf-8',
  delimiter: '\t',
  quote: 'none',
  escape: 'dump',
  leadingDelimiter: false,
  trailingDelimiter: false,
};

/** An empty cell is null, and `#N/A` starts no comment. */
const SHEET_DEFAULTS: Options = { nulls: 'unquoted', comment: '' };

export async function openWorkbook(archive: ZipArchive, options: Options, engine: EngineResources): Promise<Unpacked> {
  const parts = await Parts.of(archive);
  const { sheets, date1904, stylesPart, sharedStringsPart } = await readWorkbookPart(parts);
  const { sheet, warnings } =
    options.sheet === undefined ? await defaultSheet(sheets, parts, engine) : statedSheet(sheets, options.sheet);
  const styles = stylesPart ? await readStyles(archive, parts.get(stylesPart)) : [];
  const cells = parts.get(sheet.part);
  const text = await openSheetText(engine, {
    name: sheet.name,
    sheet: () => openAsUtf8(archive, cells),
    sharedStrings: sharedStringsPart ? await openAsUtf8(archive, parts.get(sharedStringsPart)) : undefined,
    styles,
    date1904,
  });
  return {
    source: text.source,
    fixedOptions: SHEET_GRAMMAR,
    defaultOptions: SHEET_DEFAULTS,
    contents: { sheet: sheet.name, sheets: sheets.map(({ name, hidden }) => ({ name, hidden })) },
    warnings: [...warnings, ...text.warnings],
  };
}
