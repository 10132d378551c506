// Constants shared by the sheet scanner and its host. Both AssemblyScript and TypeScript compile this file.

/** What a scan does with a workbook's part. */
export enum Pass {
  /** Decodes the shared strings. */
  Strings,
  /** Stops at a sheet's first value or formula. It needs no shared strings. */
  Probe,
  /** Checks a sheet and measures its table, but writes nothing. */
  Survey,
  /** Does the same, and writes each row as wide as the widest so far. */
  Write,
  /** Reads what `Write` wrote, and not XML. It pads each line to the table's width. */
  Pad,
}

/** Why a scan stopped. All from `Malformed` on are faults of the part. */
export enum Halt {
  None,
  NeedsInput,
  NeedsRoom,
  FoundValue,
  Malformed,
  Doctype,
  UnknownEntity,
  TooDeep,
  Misplaced,
  BadAttribute,
  RowOutOfOrder,
  CellOutOfOrder,
  BadStringIndex,
}

/** The words that one scan hands to the next. */
export enum Progress {
  /** The number of open elements. */
  Depth,
  HasRoot,
  InSheetData,
  /** The number of the last row that was read, or the count of shared strings. */
  Row,
  /** The lines written. */
  Lines,
  /** The rows that have a value. */
  FilledRows,
  /** The last column that has a value, and the first row with a value there. */
  Width,
  WidestRow,
  /** Whether a row came before a wider one. */
  NeedsPadding,
  /** For `Pass.Pad`: the fields so far of an unfinished line. */
  Fields,
  /** The formulas with no cached result, and the place of the first. */
  Uncached,
  UncachedRow,
  UncachedColumn,
  /** Where a fault was found. The column is 0 outside a cell. */
  FaultRow,
  FaultColumn,
  /** A hash of each open element's name, from here on. */
  OpenElements,
}

/** What a cell's number format makes of a number. A style is two bytes: this, and the digits of `Zeros`. */
export enum StyleKind {
  General,
  Date,
  Time,
  DateTime,
  Duration,
  Zeros,
}

/** Excel's own files nest about ten deep. */
export const MAX_XML_DEPTH = 64;

/** Column XFD. */
export const MAX_SHEET_COLUMNS = 16_384;

/** Sixteen times Excel's limit, which some libraries do not keep to. */
export const MAX_SHEET_ROWS = 16_777_216;
