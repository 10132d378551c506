import { RecordCursor, textFrom } from '../../workers/record-cursor.js';
import { describeBytes, MiB } from '../base/units.js';
import { RowmarkError } from '../failures/failure.js';
import type { Dialect, Layout, Position, Warning } from '../plan/layout.js';
import { refuseWideSchema } from '../plan/limit-failures.js';
import { nameColumns } from '../plan/names.js';
import type { Options } from '../plan/options/options.js';
import type { Limits } from '../plan/settings.js';
import { nullsOf } from './dialect/dump.js';
import { chooseEncoding } from './encoding/encoding.js';
import { judgeEnding } from './footer/ending.js';
import { withoutFooter } from './footer/find-footer.js';
import { applyRules } from './rule/rule.js';
import { LAYOUT_RULES, RECORDS_RULES } from './rules.js';
import { afterLines, MAX_LEADING_RECORDS } from './sample/lines.js';
import { type Sample, type SampleText, withText } from './sample/sample-text.js';
import { countWidths } from './sample/width-counts.js';
import { columnCount } from './table/column-limit.js';
import { limitLeadingBlanks, readHead, tableStartsTooLate, unitRowsAt } from './table/head.js';
import { headerRowCountOf } from './table/header.js';
import { labelsOf, unitsOf } from './table/labels.js';
import { defaultMidTable, withHeaderRecords } from './table/mid-table.js';
import { mayRefuse } from './table/mostly-bad.js';
import { sectionTitles } from './table/section-titles.js';
import { locateTitles } from './table/skip-lines.js';
import { locateUnits } from './table/unit-rows.js';

export const SAMPLE_BYTES = MiB;

/** Detects whatever the options leave unstated. Returns undefined if it needs a longer sample. */
export function detect(sample: Sample, stated: Options, limits: Limits): Layout | undefined {
  refuseWideSchema(stated, limits);
  const { encoding, invalidBytes, bomBytes, warnings } = chooseEncoding(sample, stated);
  const options = Object.assign({}, stated, { encoding, invalidBytes });
  const { base = 0, baseLine = 1 } = options;
  // Without `base`, the sample is the start of the file, and `baseLine` is the line number at `from`.
  const start = { offset: base + bomBytes, line: base ? baseLine : 1 };
  const layout = withText({ bytes: sample.bytes.subarray(bomBytes), endsFile: sample.endsFile }, encoding, (text) =>
    detectLayout(text, start, statedDialect(options), options, limits),
  );
  if (layout) {
    layout.sampleBytes = Math.max(SAMPLE_BYTES, sample.bytes.length);
    layout.hasBom = bomBytes > 0;
    layout.warnings.unshift(...warnings);
    return layout;
  }
  if (sample.bytes.length < 4 * limits.maxRecordBytes) return undefined;
  const message = `No table starts in the first ${describeBytes(sample.bytes.length)} of the file. Check skipLines and comment, or cut off what comes before the table.`;
  throw new RowmarkError('no_header', message);
}

/** The options, with defaults for what detection may yet change. */
function statedDialect(options: Options): Dialect {
  const isFixedWidth = options.widths !== undefined;
  const { nulls, nullValue } = nullsOf(options);
  return {
    encoding: options.encoding ?? 'utf-8',
    invalidBytes: options.invalidBytes ?? 'error',
    delimiter: options.delimiter ?? (isFixedWidth ? '' : ','),
    quote: options.quote ?? (isFixedWidth || options.delimiter?.includes('"') ? 'none' : '"'),
    escape: options.escape ?? 'double',
    header: options.header ?? true,
    headerRows: options.headerRows,
    headerPrefix: options.headerPrefix,
    unitRows: options.unitRows,
    rowNames: options.rowNames,
    padded: options.padded ?? false,
    tabsAfterQuotes: options.tabsAfterQuotes,
    quotedLines: options.quotedLines,
    linePadding: options.linePadding,
    leadingDelimiter: options.leadingDelimiter,
    trailingDelimiter: options.trailingDelimiter ?? false,
    skipLines: options.skipLines ?? 0,
    skipFooter: options.skipFooter,
    profile: options.profile,
    midTable: options.midTable ?? (options.base || isWholeDialect(options) ? undefined : defaultMidTable(options)),
    headerRecords: options.headerRecords,
    comment: options.comment,
    widths: options.widths,
    columnGap: options.columnGap,
    trim: options.trim ?? isFixedWidth,
    nulls,
    nullValue,
    blankRows: options.blankRows ?? 'skip',
    ragged: options.ragged ?? 'error',
    // Set once the header is read. With every key here, all dialects have one shape, which V8 copies quickly.
    fieldCount: undefined,
  };
}

function detectLayout(
  text: SampleText,
  start: Position,
  stated: Dialect,
  options: Options,
  limits: Limits,
): Layout | undefined {
  const warnings: Warning[] = [];
  if (!options.base) limitLeadingBlanks(text, stated, limits);
  const chosen = detectDialect(text, stated, options, limits, warnings);
  const found = options.base
    ? readHead(text, start, { ...chosen, skipLines: 0, unitRows: unitRowsAt(start.line, chosen) }, 0, limits)
    : readHead(text, start, chosen, headerRowCountOf(chosen), limits);
  if (!found) return undefined;
  const { head, headerRows, headerAt, dataStart, dataAt } = found;
  const needsWidths = mayRefuse(options) || (options.fieldCount ?? chosen.widths) === undefined;
  const widthCounts = countWidths(textFrom(text, dataAt), chosen, limits, needsWidths ? Infinity : 1);
  if (headerRows.length === 0) {
    // A resuming client states the table's width, so it may resume inside any run of blank records.
    const knowsTable = options.base && (options.fieldCount ?? chosen.widths ?? options.column) !== undefined;
    if (!knowsTable && widthCounts.leading > MAX_LEADING_RECORDS) throw tableStartsTooLate();
    const hasSeenEnough = widthCounts.records > 0 || widthCounts.metTooLarge || (knowsTable && widthCounts.leading > 0);
    if (!hasSeenEnough && !text.endsFile) return undefined;
  }

  const labels = labelsOf(found, chosen);
  const names = options.column ?? labels;
  chosen.fieldCount = (options.fieldCount ?? chosen.widths?.split(',').length) || undefined;
  const data = textFrom(text, dataAt);
  const isUneven = widthCounts.widths.size > 1 || widthCounts.badQuotes > 0;
  const state = {
    options,
    limits,
    dialect: chosen,
    text: textFrom(text, headerAt),
    headerRowCount: headerRows.length,
    labels,
    names,
    widthCounts: isUneven ? countWidths(withoutFooter(data, chosen, names, limits), chosen, limits) : widthCounts,
  };
  const { dialect: measured } = applyRules(RECORDS_RULES, state, warnings);
  const sourceColumns = nameColumns(names, columnCount(state));
  const ending = text.endsFile
    ? judgeEnding(data, measured, sourceColumns, options.profile === undefined, limits)
    : undefined;
  const dialect = ending?.dialect ?? measured;
  if (ending?.warning && !options.base) warnings.push(ending.warning);
  const header = headerRows[0] ?? [];
  const titles = isUneven && header.length > 1 ? sectionTitles(data, header, dialect, limits) : [];
  return {
    dialect: withHeaderRecords(dialect, [...headerRows, ...found.unitRows, ...titles], sourceColumns),
    sourceColumns,
    labels: sourceColumns.map((_, index) => labels[index] ?? null),
    units: unitsOf(found, dialect),
    head,
    dataStart,
    hasFooter: ending?.hasFooter || undefined,
    lineEnd: firstLineEnd({ ...text, start: headerRows.length > 0 ? headerAt : dataAt }, dialect, limits),
    warnings: locateTitles(locateUnits(warnings, found), head, dialect),
  };
}

function detectDialect(
  sample: SampleText,
  dialect: Dialect,
  options: Options,
  limits: Limits,
  warnings: Warning[],
): Dialect {
  if (options.base || isWholeDialect(options)) return dialect;
  const text = afterLines(sample, dialect.skipLines, limits);
  const state = { options, limits, dialect, sample, text, excerpt: [], titleCount: 0 };
  return applyRules(LAYOUT_RULES, state, warnings).dialect;
}

/** A reported dialect omits an unset `comment`, so when one is sent back, comments are not detected. */
function isWholeDialect(options: Options): boolean {
  const { delimiter, widths, quote, padded, trailingDelimiter, skipLines, header } = options;
  return ![delimiter ?? widths, quote, options.escape, padded, trailingDelimiter, skipLines, header].includes(
    undefined,
  );
}

/** The first record's line end, not the first line's: Excel ends records with CRLF, but lines within a cell with LF. */
function firstLineEnd(text: SampleText, dialect: Dialect, limits: Limits): Layout['lineEnd'] {
  return RecordCursor.over(text, dialect, limits, (cursor) =>
    cursor.next() && cursor.end - cursor.textEnd === '\r\n'.length ? 'crlf' : 'lf',
  );
}
