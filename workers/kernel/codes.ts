// The numbers that cross between the kernel and its host. Both compilers read this file.

/** What stands at a record's start. */
export enum Verdict {
  Fields,
  /** Only spaces, or nothing. */
  Empty,
  /** Only spaces and at least one delimiter. */
  Delimiters,
  Comment,
  BadQuote,
  TooLarge,
  /** Bytes that have not arrived yet decide it. */
  Incomplete,
}

/** Why a record is bad. */
export enum Fault {
  BadQuote,
  FieldCount,
  BadEncoding,
}

/** Why the kernel stopped parsing a chunk. */
export enum Stop {
  ChunkEnd,
  OutputFull,
  Limit,
  /** The host would take no more bad records. */
  BadRecord,
}

/** What becomes of a record that is not valid UTF-8. */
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
}

/** Stands for an unset byte, such as the quote under `quote=none`. No real byte equals it. */
export const NO_BYTE = 256;

/** Never occurs in UTF-8. Transcoders write it where the source is invalid, so that the record is found to be bad. */
export const NOT_UTF8 = 0xff;

/** The kernel reads and writes whole vectors, up to this far past the end of a range. */
export const OVERRUN_BYTES = 128;

/** Input that stage one scans before stage two takes over, so that both work within the first-level cache. */
export const BATCH_BYTES = 4096;

/** Room for the kernel's `Grammar`, `Plan` or `Column`. */
export const GRAMMAR_BYTES = 64;
export const PLAN_BYTES = 128;
export const COLUMN_BYTES = 16;

/** The most output that one input byte can become: a control character is `\u001f` in JSON. */
export const OUTPUT_PER_BYTE = 6;

/** The most that one input byte takes in a rewritten record: windows-1252's `€` is three bytes of UTF-8. */
export const REWRITE_PER_BYTE = 3;
