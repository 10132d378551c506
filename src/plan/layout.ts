import type { Contents } from './contents.js';
import type { Options } from './options/options.js';
import type { TableSchema } from './table-schema/schema.js';

type RequiredOptions<Name extends keyof Options> = Required<Pick<Options, Name>>;

/** The options that decide where records and fields end. With `widths` the delimiter is empty. */
export type Grammar = RequiredOptions<'delimiter' | 'quote' | 'escape' | 'padded' | 'trailingDelimiter' | 'trim'> &
  Pick<
    Options,
    | 'comment'
    | 'widths'
    | 'midTable'
    | 'columnGap'
    | 'tabsAfterQuotes'
    | 'quotedLines'
    | 'linePadding'
    | 'leadingDelimiter'
  >;

/** The input options in force. `fieldCount` is unset only for a file with no columns. */
export type Dialect = Grammar &
  RequiredOptions<'encoding' | 'invalidBytes' | 'header' | 'skipLines' | 'nulls' | 'blankRows' | 'ragged'> &
  Pick<
    Options,
    | 'headerRows'
    | 'headerRecords'
    | 'headerPrefix'
    | 'unitRows'
    | 'rowNames'
    | 'fieldCount'
    | 'skipFooter'
    | 'profile'
    | 'nullValue'
  >;

export interface Warning {
  code: string;
  message: string;
  /** For a warning about records: how many, and where the first starts. */
  count?: number;
  start?: number;
}

/** A boundary in the user's file. */
export interface Position {
  offset: number;
  line: number;
}

/** What comes before the data: the header, and the titles, comments and blank records around it. */
export interface LeadingRecords {
  /** Where each of those records starts. */
  offsets: number[];
  lines: number[];
  /** The indexes of the header's records in those lists. */
  headerIndexes: number[];
}

/** What detection found in the sample. It determines every record boundary in the file. */
export interface Layout {
  dialect: Dialect;
  sourceColumns: string[];
  /** For each source column, the header's cell as written. */
  labels: (string | null)[];
  /** For each source column, its entry in a row of units. */
  units?: (string | null)[];
  head: LeadingRecords;
  dataStart: Position;
  /** The size of the sample, unless the file is shorter. */
  sampleBytes?: number;
  hasBom?: boolean;
  /** Set if the sample is the whole file, and ends in a footer or in a row that may be one. */
  hasFooter?: true;
  /** The line end of the table's first record. */
  lineEnd?: 'lf' | 'crlf';
  /** Set if the text came out of an archive or a workbook. */
  contents?: Contents;
  /** The types inferred from the sample, if inference was requested. */
  inferred?: { schema: TableSchema; warnings: Warning[] };
  warnings: Warning[];
}

/** The dialect as reported to clients. Passing these options back gives the same rows. */
export function describeDialect(dialect: Dialect): Options {
  return {
    encoding: dialect.encoding,
    invalidBytes: dialect.invalidBytes,
    // A client that did not state `widths` counts on this key, so detected widths come with an empty one.
    delimiter: dialect.columnGap ? dialect.delimiter : dialect.delimiter || undefined,
    quote: dialect.quote,
    escape: dialect.escape,
    header: dialect.header,
    headerRows: dialect.headerRows,
    headerPrefix: dialect.headerPrefix,
    unitRows: dialect.unitRows,
    rowNames: dialect.rowNames,
    fieldCount: dialect.fieldCount,
    padded: dialect.padded,
    tabsAfterQuotes: dialect.tabsAfterQuotes,
    quotedLines: dialect.quotedLines,
    linePadding: dialect.linePadding,
    leadingDelimiter: dialect.leadingDelimiter,
    trailingDelimiter: dialect.trailingDelimiter,
    skipLines: dialect.skipLines,
    skipFooter: dialect.skipFooter,
    profile: dialect.profile,
    midTable: dialect.midTable,
    headerRecords: dialect.headerRecords,
    comment: dialect.comment,
    widths: dialect.widths,
    columnGap: dialect.columnGap,
    trim: dialect.trim,
    nulls: dialect.nulls,
    nullValue: dialect.nullValue,
    blankRows: dialect.blankRows,
    ragged: dialect.ragged,
  };
}

export function isSheet({ contents }: Layout): boolean {
  return contents?.sheet !== undefined;
}
