import { BACKSLASH, byteAt, isLineEnd, Literal } from '../bytes';
import { NO_BYTE } from '../codes';
import { rareDumpBytes } from './dump';
import { BLOCK_BYTES, firstOf, LAST_BYTE, matches } from './masks';

/** U+FEFF in UTF-8, as a little-endian number. */
const BOM: u32 = 0xbfbbef;

/** All ones if the byte is set, else zero: a mask of matches for an unset byte must come out empty. */
export function ifSet(byte: u32): u64 {
  return byte === NO_BYTE ? 0 : <u64>-1;
}

/** The part of a dialect that decides where records and fields end. */
@unmanaged
export class Grammar {
  delimiter: Literal;
  /** The delimiter if it is one byte, else NO_BYTE. */
  delimiterByte: u32;
  quote: u32;
  comment: Literal;
  backslashEscapes: bool;
  /** `escape=dump`, which adds to `backslashEscapes`. */
  dumpEscapes: bool;
  padded: bool;
  trim: bool;
  leadingDelimiter: bool;
  trailingDelimiter: bool;
  tabsAfterQuotes: bool;
  quotedLines: bool;
  /** Whether a BOM before a record, as joined files have, is no part of it. */
  skipsBom: bool;
  /** A byte, or NO_BYTE. */
  linePadding: u32;
  /** Fixed-width columns, as an array of `u32`. */
  widths: usize;
  widthCount: u32;
  /** The spaces that must separate two such columns, or 0. */
  columnGap: u32;
  maxRecordBytes: usize;

  /** How many bytes to skip at a record's start. */
  @inline
  bomBytes(start: usize, end: usize): usize {
    return (load<u32>(start) & 0xffffff) === BOM && this.skipsBom && start + 3 <= end ? 3 : 0;
  }

  /** Whether a quote may open after this byte and close before it. */
  @inline
  bordersQuote(byte: u32): bool {
    return byte === this.delimiterByte || byte === this.quote || isLineEnd(byte);
  }

  /**
   * The quotes that break parsing by quote parity: those that open in mid-field, or close before more text.
   * A doubled quote passes as a closing quote beside an opening one.
   *
   *     text          "a""b",3/4" pipe
   *     quotes        1.11.1....1.....
   *     insideQuotes  11.11.....111111
   *     misplaced     ..........1.....
   */
  @inline
  misplacedQuotes(block: usize, startsRecord: bool, quotes: u64, insideQuotes: u64, separators: u64): u64 {
    const borders = quotes | separators;
    const afterBorder = (borders << 1) | <u64>(startsRecord || this.bordersQuote(byteAt(block - 1)));
    const beforeBorder = (borders >> 1) | ((<u64>this.bordersQuote(byteAt(block + BLOCK_BYTES))) << 63);
    return quotes & ((insideQuotes & ~afterBorder) | (~insideQuotes & ~beforeBorder));
  }

  /** Whether the masks can find this dialect's fields at all. */
  @inline
  get hasPlainDelimiter(): bool {
    return this.delimiterByte !== NO_BYTE && !this.padded && !this.trim && !this.leadingDelimiter && !this.quotedLines;
  }

  /**
   * The first misplaced quote, if it is only text and the block can be counted again without it. One in the block's
   * last byte is left misplaced, as the next block would take it for half of a doubled quote. So is one that may
   * follow a BOM, and so open a field.
   */
  @inline
  strayQuote(block: usize, misplaced: u64, insideQuotes: u64): u64 {
    if (misplaced === 0 || !this.hasPlainDelimiter) return 0;
    if (byteAt(block + firstOf(misplaced) - 1) === BOM >> 16) return 0;
    return misplaced & -misplaced & insideQuotes & ~LAST_BYTE;
  }

  @inline
  get hasRareBytes(): bool {
    return this.backslashEscapes || this.comment.length !== 0;
  }

  /** What the masks do not handle: backslash escapes, and bytes that may begin a comment. */
  @inline
  rareBytes(block: usize, recordEnds: u64): u64 {
    let rare: u64 = 0;
    if (this.dumpEscapes) rare = rareDumpBytes(block);
    else if (this.backslashEscapes) rare = matches(block, i8x16.splat(<i8>BACKSLASH));
    if (this.comment.length !== 0) {
      const mayStartRecord = (recordEnds << 1) | 1;
      rare |= matches(block, i8x16.splat(<i8>byteAt(this.comment.start))) & mayStartRecord;
      if (this.skipsBom) rare |= matches(block, i8x16.splat(<i8>(BOM & 0xff))) & mayStartRecord;
    }
    return rare;
  }
}

export function defineGrammar(
  grammar: Grammar,
  delimiter: Literal,
  quote: u32,
  comment: Literal,
  backslashEscapes: bool,
  dumpEscapes: bool,
  padded: bool,
  trim: bool,
  leadingDelimiter: bool,
  trailingDelimiter: bool,
  tabsAfterQuotes: bool,
  quotedLines: bool,
  skipsBom: bool,
  linePadding: u32,
  widths: usize,
  widthCount: u32,
  columnGap: u32,
  maxRecordBytes: usize,
): void {
  grammar.delimiter = delimiter;
  grammar.delimiterByte = delimiter.length === 1 ? byteAt(delimiter.start) : NO_BYTE;
  grammar.quote = quote;
  grammar.comment = comment;
  grammar.backslashEscapes = backslashEscapes;
  grammar.dumpEscapes = dumpEscapes;
  grammar.padded = padded;
  grammar.trim = trim;
  grammar.leadingDelimiter = leadingDelimiter;
  grammar.trailingDelimiter = trailingDelimiter;
  grammar.tabsAfterQuotes = tabsAfterQuotes;
  grammar.quotedLines = quotedLines;
  grammar.skipsBom = skipsBom;
  grammar.linePadding = linePadding;
  grammar.widths = widths;
  grammar.widthCount = widthCount;
  grammar.columnGap = columnGap;
  grammar.maxRecordBytes = maxRecordBytes;
}
