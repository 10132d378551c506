// The grammar in full, one record at a time. The vector paths hand over every record that their masks cannot parse,
// and resume after it.
//
// A bad quote makes this reader look ahead and then come back, yet time stays linear: the look-ahead ends at the first
// odd run of quotes, and only such a run can open the next field that outlasts its line.

import { BACKSLASH, byteAt, CR, isLineEnd, LF, SPACE, TAB } from '../bytes';
import { RecordStatus } from '../codes';
import { isEndMarker, isLoneCr, NULL_LETTER, unescaped } from './dump';
import { Grammar } from './grammar';
import { findAny, findLineEnd, pastLineEnd } from './masks';
import { beforeLinePadding, beforeWrappingQuote, findQuote, isWrapped, quotesAt } from './quoted-lines';

/** A field's text in the input, within its quotes if it has them. */
@unmanaged
export class Span {
  start: usize;
  end: usize;
  /** Each 1 or 0, in two bytes so that spans stay aligned. */
  quoted: u16;
  /** Whether it lies in a wrapped line: see quoted-lines.ts. */
  wrapped: u16;

  @inline
  static at(spans: usize, index: u32): Span {
    return changetype<Span>(spans + <usize>index * offsetof<Span>());
  }

  @inline
  set(start: usize, end: usize, quoted: bool, wrapped: bool): void {
    this.start = start;
    this.end = end;
    this.quoted = <u16>quoted;
    this.wrapped = <u16>wrapped;
  }
}

// What `readRecord` found.
export let recordEnd: usize = 0;
/** Where the record's own line end starts. */
export let recordTextEnd: usize = 0;
export let recordLineEnds: u32 = 0;
/** For a bad quote, the number of the field that it opens. */
export let recordFieldCount: u32 = 0;

/** Reads the record at `start`, and notes its first `maxSpans` fields. `isFinal` says that the file ends at `end`. */
export function readRecord(
  grammar: Grammar,
  start: usize,
  end: usize,
  isFinal: bool,
  spans: usize,
  maxSpans: u32,
): RecordStatus {
  recordFieldCount = 0;
  recordLineEnds = 0;
  const textStart = start + grammar.bomBytes(start, end);
  const status = grammar.quotedLines
    ? readQuotedLine(grammar, textStart, findLineEnd(start, end), spans, maxSpans)
    : readFields(grammar, textStart, end, isFinal, spans, maxSpans);
  if (status === RecordStatus.Incomplete) return status;

  const hasLineEnd = recordTextEnd < end;
  recordEnd = hasLineEnd ? pastLineEnd(recordTextEnd, end) : end;
  recordLineEnds += <u32>hasLineEnd;
  if (recordEnd - start > grammar.maxRecordBytes) return RecordStatus.TooLarge;
  return hasLineEnd || isFinal ? status : RecordStatus.Incomplete;
}

function readFields(
  grammar: Grammar,
  start: usize,
  end: usize,
  isFinal: bool,
  spans: usize,
  maxSpans: u32,
): RecordStatus {
  if (grammar.comment.standsAt(start, end) || (grammar.dumpEscapes && isEndMarker(start, end))) {
    recordTextEnd = findLineEnd(start, end);
    return RecordStatus.Comment;
  }
  const blankness = readBlank(grammar, start, end);
  if (blankness !== RecordStatus.Fields) return blankness;

  const delimiter = grammar.delimiter;
  const limit = start + grammar.maxRecordBytes;
  const mayHavePadding = grammar.padded || grammar.trim;
  let count: u32 = 0;
  let at = grammar.leadingDelimiter ? skipLeadingDelimiter(grammar, start, end) : start;
  while (true) {
    if (mayHavePadding) at = skipPadding(grammar, at, end);
    const quoted = at < end && byteAt(at) === grammar.quote;
    const textStart = at + <usize>quoted;
    let textEnd: usize;
    if (quoted) {
      const stop = min(end, limit);
      textEnd = findClosingQuote(grammar, textStart, stop, end);
      at = textEnd + 1;
      while (at < stop && mayFollowQuote(grammar, at, end)) at++;
      const isClosed = textEnd < stop;
      if (!isClosed || !(at === end || isLineEnd(byteAt(at)) || delimiter.standsAt(at, end))) {
        const needsMoreBytes = isClosed ? at + delimiter.length > end : end < limit;
        if (needsMoreBytes && !isFinal) return RecordStatus.Incomplete;
        recordFieldCount = count + 1;
        recordTextEnd = findLineEnd(textStart, end);
        return RecordStatus.BadQuote;
      }
      recordLineEnds += countLineEnds(textStart, textEnd);
    } else {
      textEnd = findUnquotedEnd(grammar, at, end);
      at = textEnd;
      if (grammar.dumpEscapes) recordLineEnds += countLineEnds(textStart, textEnd);
    }

    if (count < maxSpans) Span.at(spans, count).set(textStart, textEnd, quoted, false);
    if (at === end || isLineEnd(byteAt(at))) {
      const isTrailing = grammar.trailingDelimiter && !quoted && textStart === textEnd;
      recordFieldCount = count + <u32>!isTrailing;
      recordTextEnd = at;
      return RecordStatus.Fields;
    }
    count++;
    at += delimiter.length;
  }
}

/** Under `quotedLines` a record is one line, which is read as usual unless it is wrapped. */
function readQuotedLine(grammar: Grammar, start: usize, lineEnd: usize, spans: usize, maxSpans: u32): RecordStatus {
  const end = beforeLinePadding(grammar, start, lineEnd);
  const status =
    isWrapped(grammar, start, end) && !grammar.comment.standsAt(start, end)
      ? readWrappedFields(grammar, start, end, spans, maxSpans)
      : readFields(
          grammar,
          start,
          grammar.linePadding === grammar.delimiterByte ? lineEnd : end,
          true,
          spans,
          maxSpans,
        );
  recordTextEnd = lineEnd;
  return status;
}

function readWrappedFields(grammar: Grammar, start: usize, end: usize, spans: usize, maxSpans: u32): RecordStatus {
  let at = start + <usize>(quotesAt(grammar, start, end) === 1);
  if (grammar.comment.standsAt(at, end)) return RecordStatus.Comment;
  const blankness = readBlank(grammar, at, beforeWrappingQuote(grammar, at, end));
  if (blankness !== RecordStatus.Fields) return blankness;

  const delimiter = grammar.delimiter;
  while (true) {
    if (quotesAt(grammar, at, end) === 1) at++;
    if (grammar.padded || grammar.trim) at = skipPadding(grammar, at, end);
    const opening = quotesAt(grammar, at, end);
    const quoted = opening >= 2;
    const textStart = quoted ? at + 2 + (opening & 1) : at;
    let textEnd = textStart;
    recordFieldCount++;
    if (quoted) {
      // The field closes at the first run that stands for an odd number of quotes.
      let run: usize = 0;
      for (at = textStart; (run & 2) === 0; at += run) {
        at = findQuote(grammar, at, end);
        if (at === end) return RecordStatus.BadQuote;
        run = quotesAt(grammar, at, end);
      }
      textEnd = at - 2 - (run & 1);
      while (at < end && mayFollowQuote(grammar, at, end)) at++;
      if (quotesAt(grammar, at, end) === 1) at++;
      if (at < end && !delimiter.standsAt(at, end)) return RecordStatus.BadQuote;
    } else {
      while (at < end && !delimiter.standsAt(at, end)) at++;
      textEnd = beforeWrappingQuote(grammar, textStart, at);
    }

    if (recordFieldCount <= maxSpans) Span.at(spans, recordFieldCount - 1).set(textStart, textEnd, quoted, true);
    if (at === end) {
      if (grammar.trailingDelimiter && !quoted && textStart === textEnd) recordFieldCount--;
      return RecordStatus.Fields;
    }
    at += delimiter.length;
  }
}

/** @inline */
function mayFollowQuote(grammar: Grammar, at: usize, end: usize): bool {
  const byte = byteAt(at);
  return (byte === SPACE || (byte === TAB && grammar.tabsAfterQuotes)) && !grammar.delimiter.standsAt(at, end);
}

/** The delimiter may be indented. A record without one is read as it is. */
function skipLeadingDelimiter(grammar: Grammar, start: usize, end: usize): usize {
  let at = start;
  while (at < end && byteAt(at) === SPACE && !grammar.delimiter.standsAt(at, end)) at++;
  return grammar.delimiter.standsAt(at, end) ? at + grammar.delimiter.length : start;
}

/** `Empty` or `Delimiters` for a record of nothing but spaces and delimiters, else `Fields`. */
export function readBlank(grammar: Grammar, at: usize, end: usize): RecordStatus {
  let status = RecordStatus.Empty;
  while (at < end && !isLineEnd(byteAt(at))) {
    if (grammar.delimiter.standsAt(at, end)) {
      status = RecordStatus.Delimiters;
      at += grammar.delimiter.length;
    } else if (byteAt(at) === SPACE) {
      at++;
    } else {
      return RecordStatus.Fields;
    }
  }
  recordTextEnd = at;
  return status;
}

/** Under `padded` a run of spaces is one delimiter; `trim` alone must not swallow a delimiter that starts with one. */
function skipPadding(grammar: Grammar, at: usize, end: usize): usize {
  const spacesMerge = grammar.padded && grammar.delimiterByte === SPACE;
  while (at < end && byteAt(at) === SPACE && (spacesMerge || !grammar.delimiter.standsAt(at, end))) at++;
  return at;
}

/** How many bytes the backslash at `at` makes plain text: none if it is plain text itself. */
export function escapedBytes(grammar: Grammar, at: usize, end: usize): usize {
  if (at + 1 >= end) return 0;
  const next = byteAt(at + 1);
  if (grammar.dumpEscapes) {
    if (next === NULL_LETTER) return 0;
    if (isLineEnd(next)) return pastLineEnd(at + 1, end) - at - 1;
    if (unescaped(next) !== next) return 1;
  }
  if (next === BACKSLASH || next === grammar.quote) return 1;
  return grammar.delimiter.standsAt(at + 1, end) ? <usize>grammar.delimiter.length : 0;
}

/** Returns `stop` if the field is still open there. */
function findClosingQuote(grammar: Grammar, at: usize, stop: usize, end: usize): usize {
  const quote = grammar.quote;
  const escaper = grammar.backslashEscapes ? BACKSLASH : quote;
  while (true) {
    at = findAny(at, stop, quote, escaper, escaper);
    if (at === stop) return stop;
    if (byteAt(at) !== quote) at += 1 + escapedBytes(grammar, at, end);
    else if (at + 1 < end && byteAt(at + 1) === quote) at += 2;
    else return at;
  }
}

function findUnquotedEnd(grammar: Grammar, at: usize, end: usize): usize {
  const delimiter = grammar.delimiter;
  const delimiterStart = delimiter.length === 0 ? LF : byteAt(delimiter.start);
  while (true) {
    const found = findAny(at, end, LF, CR, delimiterStart);
    if (grammar.backslashEscapes) {
      while (at < found) {
        at = findAny(at, found, BACKSLASH, BACKSLASH, BACKSLASH);
        if (at < found) at += 1 + escapedBytes(grammar, at, end);
      }
      if (at > found) continue;
      if (grammar.dumpEscapes && found < end && isLoneCr(found, end)) {
        at = found + 1;
        continue;
      }
    }
    if (found === end || isLineEnd(byteAt(found)) || delimiter.standsAt(found, end)) return found;
    at = found + 1;
  }
}

function countLineEnds(at: usize, end: usize): u32 {
  let count: u32 = 0;
  for (at = findLineEnd(at, end); at < end; at = findLineEnd(pastLineEnd(at, end), end)) count++;
  return count;
}
