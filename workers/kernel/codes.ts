// Constants shared by the kernel and its host. Both AssemblyScript and TypeScript compile this file.

/** The result of reading one record. */
export enum RecordStatus {
  Fields,
  /** Only spaces, or nothing. */
  Empty,
  /** Only spaces and at least one delimiter. */
  Delimiters,
  Comment,
  BadQuote,
  TooLarge,
  /** More input is needed to tell. */
  Incomplete,
}

/** Why a record is bad. */
export enum BadRecordCause {
  BadQuote,
  FieldCount,
  BadEncoding,
  BadValue,
  /** A value cannot be written without quotes, and they are turned off. */
  NeedsQuotes,
  HeaderChanged,
}

/** What the host makes of a record that may not be a row. */
export enum Verdict {
  Keep,
  SetAside,
  HeaderChanged,
}

/** Why the kernel stopped parsing a chunk. */
export enum Stop {
  ChunkEnd,
  OutputFull,
  Limit,
  /** The host would take no more bad records. */
  BadRecord,
}

/** How invalid UTF-8 in a record is repaired. */
export enum Repair {
  None,
  Replace,
  Windows1252,
}

export enum Nulls {
  Unquoted,
  Empty,
  None,
}

export enum RowFormat {
  /** Rows are counted and not written. */
  None,
  Json,
  Csv,
  Npy,
  Staged,
  /** For the library. */
  Values,
}

export enum Quoting {
  Needed,
  All,
  None,
}

/** `Integer` and `Float` values are held as bits, and the others, except `Null`, as text. */
export enum ValueKind {
  Null,
  Text,
  /** Text in which each double quote stands twice. */
  DoubledText,
  /** A number or a boolean, as JSON writes it. */
  Token,
  /** Text that Rowmark made, such as a date. It is never a formula. */
  Generated,
  Integer,
  Float,
}

/** Which cells of a column the kernel converts by itself. */
export enum FastPathKind {
  None,
  Text,
  Integer,
  Number,
  Boolean,
  Temporal,
  Count,
  /** Text if it is quoted, and otherwise a number or a boolean. */
  JsonValue,
  /** Text for a database, in which only a date's order or a number's separators are rewritten. */
  DateNotation,
  NumberNotation,
}

/** The order of a date's parts. Each is also its bit in the evidence that `collectsEvidence` writes. */
export enum DatePartOrder {
  Unknown = 0,
  DayFirst = 1,
  MonthFirst = 2,
  YearFirst = 4,
}

/** Which unquoted cells of a column need none of the checks that others do. */
export enum Shortcut {
  None,
  Text,
  Integer,
  Number,
}

/** The binary form in which an emitter wants a column, instead of text. */
export enum Bits {
  None,
  Integer,
  Float,
}

export enum TemporalType {
  Date,
  Time,
  DateTime,
}

/** A part of a date pattern. All are less than any literal byte of a pattern. */
export enum DateToken {
  Year = 1,
  Month,
  Day,
  Hour,
  Hour12,
  Minute,
  Second,
  Fraction,
  /** A point and a fraction, or nothing. */
  OptionalFraction,
  Zone,
  OptionalZone,
  /** `T` or a space. */
  DateTimeGap,
  ShortYear,
  MonthName,
  /** AM or PM. */
  HalfDay,
  /** `UTC` or `GMT`. */
  UtcName,
  /** The steps between these two are skipped unless the first, a literal byte, is next in the cell. */
  OptionalStart,
  OptionalEnd,
}

/** In place of a field's number, for a column that shows none. No record has that many. */
export enum Field {
  Missing = 0x7ffffff0,
  Start,
  End,
  Line,
}

/** What the host returns for a cell that does not fit its column's type. */
export const BAD_VALUE = -1;

/** Stands for an unset byte, such as the quote under `quote=none`. No real byte equals it. */
export const NO_BYTE = 256;

/** In place of a column's number, where the screen has none to look at. */
export const NO_PROBE = 0x7fffffff;

/** A multiplicative hash, of 16 bits, for the first bytes of a word. */
export const STEM_HASH_FACTOR = 0x5bd1e995;
export const STEM_HASH_SHIFT = 16;

/** Never occurs in UTF-8. Transcoders write it where the source is invalid, so that the record is found to be bad. */
export const NOT_UTF8 = 0xff;

/** The kernel reads and writes whole vectors, up to this far past the end of a range. */
export const OVERRUN_BYTES = 128;

/** The Snappy compressor's hash table, which fits the CPU's nearest cache. */
export const SNAPPY_TABLE_BYTES = 32768;

/** Input that stage one scans before stage two takes over, so that both work within the first-level cache. */
export const BATCH_BYTES = 4096;

/** Room for each of the kernel's structures. */
export const GRAMMAR_BYTES = 64;
export const PLAN_BYTES = 128;
export const SCREEN_BYTES = 32;
export const COLUMN_BYTES = 16;
export const RULE_BYTES = 192;
export const WRITER_BYTES = 32;
/** With its value, that value's scratch, and its opening. */
export const ROW_BYTES = 448;

/** Where the members of the kernel's `Value` lie. */
export enum ValueAt {
  Kind = 0,
  Start = 4,
  End = 8,
  Bits = 16,
}

/** Where the members of a row of `RowFormat.Values` lie. The positions are floats. */
export enum RowAt {
  Start = 0,
  End = 8,
  Line = 16,
  Bytes = 24,
  /** Twice the number of values, and 1 more if the text is UTF-16. */
  WidthAndShift = 28,
  Tags = 32,
}

/** What such a row's value is. Above these bits stands where it ends, in characters from the row's start. */
export enum Tag {
  Null,
  Text,
  Token,
  Float,
}

export const TAG_BITS = 2;

/** The most output that one input byte can become: a control character is `\u001f` in JSON. */
export const OUTPUT_PER_BYTE = 6;

/** The most that one input byte takes in a rewritten record: windows-1252's `€` is three bytes of UTF-8. */
export const REWRITE_PER_BYTE = 3;
