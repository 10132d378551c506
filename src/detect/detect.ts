import { RecordCursor, textFrom } from '../../workers/record-cursor.js';
import { describeBytes, MiB } from '../base/units.js';
import { RowmarkError } from '../failures/failure.js';
import type { Dialect, Layout, Position, Warning } from '../plan/layout.js';
import { refuseWideSchema, tooManyColumns } from '../plan/limit-failures.js';
import { nameColumns } from '../plan/names.js';
import type { Options } from '../plan/options/options.js';
import type { Limits } from '../plan/settings.js';
import { detectDialect } from './dialect/dialect.js';
import { chooseEncoding } from './encoding/encoding.js';
import { readExcerpt } from './sample/excerpt.js';
import { type Sample, type SampleText, withText } from './sample/sample-text.js';
import { commonestWidth, countWidths, type WidthCounts } from './sample/width-counts.js';
import { MAX_LEADING_RECORDS, readHead, refuseEndlessLead, tableStartsTooLate } from './table/head.js';
import { isMostlyBad, mostlyBad } from './table/mostly-bad.js';
import { omitsLastFields } from './table/short-records.js';

export const SAMPLE_BYTES = MiB;

/** Works out all that `options` leaves unstated. Gives nothing if it needs a longer sample. */
export function detect(sample: Sample, stated: Options, limits: Limits): Layout | undefined {
  refuseWideSchema(stated, limits);
  const { encoding, invalidBytes, markBytes, warnings } = chooseEncoding(sample, stated);
  const options = Object.assign({}, stated, { encoding, invalidBytes });
  const { base = 0, baseLine = 1 } = options;
  // Without `base` the sample is the file's start, and `baseLine` speaks of `from`.
  const start = { offset: base + markBytes, line: base ? baseLine : 1 };
  const layout = withText({ bytes: sample.bytes.subarray(markBytes), endsFile: sample.endsFile }, encoding, (text) =>
    layOut(text, start, statedDialect(options), options, limits),
  );
  if (layout) {
    layout.sampleBytes = Math.max(SAMPLE_BYTES, sample.bytes.length);
    layout.hasBom = markBytes > 0;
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
  return {
    encoding: options.encoding ?? 'utf-8',
    invalidBytes: options.invalidBytes ?? 'error',
    delimiter: options.delimiter ?? (isFixedWidth ? '' : ','),
    quote: options.quote ?? (isFixedWidth || options.delimiter?.includes('"') ? 'none' : '"'),
    escape: options.escape ?? 'double',
    header: options.header ?? true,
    headerRows: options.headerRows,
    padded: options.padded ?? false,
    trailingDelimiter: options.trailingDelimiter ?? false,
    skipLines: options.skipLines ?? 0,
    skipFooter: options.skipFooter,
    comment: options.comment,
    widths: options.widths,
    trim: options.trim ?? isFixedWidth,
    nulls: options.nulls ?? 'unquoted',
    nullValue: options.nullValue,
    blankRows: options.blankRows ?? 'skip',
    ragged: options.ragged ?? 'error',
  };
}

function layOut(
  text: SampleText,
  start: Position,
  stated: Dialect,
  options: Options,
  limits: Limits,
): Layout | undefined {
  const warnings: Warning[] = [];
  if (!options.base) refuseEndlessLead(text, stated, limits);
  const chosen = detectDialect(text, stated, options, limits, warnings);
  const found = options.base
    ? readHead(text, start, { ...chosen, skipLines: 0 }, 0, limits)
    : readHead(text, start, chosen, chosen.header ? (chosen.headerRows ?? 1) : 0, limits);
  if (!found) return undefined;
  const { head, headerRows, headerAt, dataStart, dataAt } = found;
  const mayRefuse = options.onError === undefined && !options.base;
  const needsWidths = mayRefuse || (options.fieldCount ?? chosen.widths) === undefined;
  const widthCounts = countWidths(textFrom(text, dataAt), chosen, limits, needsWidths ? Infinity : 1);
  if (headerRows.length === 0) {
    // A client that resumes says how wide the table is, so it may do so in any run of blank records.
    const knowsTable = options.base && (options.fieldCount ?? chosen.widths ?? options.column) !== undefined;
    if (!knowsTable && widthCounts.leading > MAX_LEADING_RECORDS) throw tableStartsTooLate();
    const hasSeenEnough = widthCounts.records > 0 || widthCounts.metTooLarge || (knowsTable && widthCounts.leading > 0);
    if (!hasSeenEnough && !text.endsFile) return undefined;
  }

  const labels = joinHeaderRows(headerRows);
  const names = options.column ?? labels;
  const fieldCount =
    options.fieldCount ?? chosen.widths?.split(',').length ?? chooseWidth(names.length, widthCounts, warnings);
  const width = Math.max(fieldCount, names.length);
  if (width > limits.maxColumns) throw tooManyColumns(width, limits);

  const dialect: Dialect = Object.assign(chosen, { fieldCount: fieldCount || undefined });
  const mayBeRagged = options.ragged === undefined && headerRows.length === 1 && fieldCount === labels.length;
  if (mayRefuse && mayBeRagged && isMostlyBad(widthCounts, dialect)) {
    const table = readExcerpt(textFrom(text, headerAt), dialect, limits);
    if (omitsLastFields(table, widthCounts)) {
      dialect.ragged = 'allow';
      const message = `Most records end before the last of the ${fieldCount} columns, and were filled out with nulls. If they are damaged, pass ragged=error and onError=report to list them.`;
      warnings.push({ code: 'short_rows_filled', message });
    }
  }
  if (mayRefuse && isMostlyBad(widthCounts, dialect)) throw mostlyBad(widthCounts, dialect);
  const sourceColumns = nameColumns(names, width);
  return {
    dialect,
    sourceColumns,
    labels: sourceColumns.map((_, index) => labels[index] ?? null),
    head,
    dataStart,
    lineEnd: firstLineEnd({ ...text, start: headerRows.length > 0 ? headerAt : dataAt }, dialect, limits),
    warnings,
  };
}

/** That of a record, as Excel ends those with CRLF but the lines within a cell with LF. */
function firstLineEnd(text: SampleText, dialect: Dialect, limits: Limits): Layout['lineEnd'] {
  return RecordCursor.over(text, dialect, limits, (cursor) =>
    cursor.next() && cursor.end - cursor.textEnd === '\r\n'.length ? 'crlf' : 'lf',
  );
}

function joinHeaderRows(rows: string[][]): string[] {
  if (rows.length === 1) return rows[0] ?? [];
  const width = Math.max(0, ...rows.map((row) => row.length));
  return Array.from({ length: width }, (_, index) =>
    rows
      .map((row) => row[index]?.trim())
      .filter(Boolean)
      .join(' '),
  );
}

/** The header's width, unless nine in ten records, and at least three, share another. */
function chooseWidth(headerWidth: number, widthCounts: WidthCounts, warnings: Warning[]): number {
  const { width, count } = commonestWidth(widthCounts);
  if (headerWidth === 0) return width || Math.min(1, widthCounts.records);
  if (width === headerWidth || count < 3 || 10 * count < 9 * widthCounts.records) return headerWidth;
  const message = `The header has ${headerWidth} names, but the records have ${width} fields. Check that names and values line up; pass column to name them, or fieldCount.`;
  warnings.push({ code: 'header_mismatch', message });
  return width;
}
