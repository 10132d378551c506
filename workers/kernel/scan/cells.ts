// The one form in which emitters see a record: the end address of each cell, in an array of `usize`. A cell starts one
// byte past the end of the cell before it, which holds for the first too, and is quoted if it starts with `cellQuote`.
//
// Regular records have that form where they lie. All others are rewritten into it, with NOT_UTF8 as their quote and
// every escape resolved.

import { BACKSLASH, byteAt, copy, put, SPACE, TAB } from '../bytes';
import { NOT_UTF8, Repair } from '../codes';
import { unescaped } from './dump';
import { escapedBytes, Span } from './exact';
import { Grammar } from './grammar';
import { findAny } from './masks';
import { findQuote, quotesAt } from './quoted-lines';
import { decodeSingleByte } from './transcode';
import { replaceInvalid, sequenceLength } from './utf8';

export function cellStart(cells: usize, index: u32): usize {
  return load<usize>(cells + 4 * <usize>index - 4) + 1;
}

export function cellEnd(cells: usize, index: u32): usize {
  return load<usize>(cells + 4 * <usize>index);
}

export function setFirstCellStart(cells: usize, start: usize): void {
  store<usize>(cells - 4, start - 1);
}

/** Rewrites `count` fields to `out`. `windows1252` is the table for that repair. */
export function rewriteFields(
  grammar: Grammar,
  spans: usize,
  count: u32,
  repair: Repair,
  windows1252: usize,
  cells: usize,
  out: usize,
): void {
  setFirstCellStart(cells, out);
  for (let index: u32 = 0; index < count; index++) {
    const span = Span.at(spans, index);
    let at = span.start;
    let end = span.end;
    const quoted = span.quoted !== 0;
    if (!quoted && grammar.trim) {
      while (at < end && isWhiteSpace(byteAt(at))) at++;
      while (end > at && isWhiteSpace(byteAt(end - 1))) end--;
    }

    // Quotes keep a dump's `\\N`, which is the text `\N`, from being taken for null.
    const needsQuotes = quoted || (grammar.dumpEscapes && hasEscape(grammar, at, end, span.end));
    if (needsQuotes) out = put(out, NOT_UTF8);
    if (span.wrapped !== 0) out = appendUnwrapped(grammar, out, at, end, quoted, repair, windows1252);
    else out = appendUnescaped(grammar, out, at, end, span, repair, windows1252);
    if (needsQuotes) out = put(out, NOT_UTF8);
    store<usize>(cells + 4 * <usize>index, out);
    out = put(out, 0);
  }
}

function hasEscape(grammar: Grammar, at: usize, end: usize, fieldEnd: usize): bool {
  for (; at < end; at++) if (byteAt(at) === BACKSLASH && escapedBytes(grammar, at, fieldEnd) !== 0) return true;
  return false;
}

/** @inline */
function appendUnescaped(
  grammar: Grammar,
  out: usize,
  at: usize,
  end: usize,
  span: Span,
  repair: Repair,
  windows1252: usize,
): usize {
  const quoted = span.quoted !== 0;
  const quote = quoted ? grammar.quote : BACKSLASH;
  const escaper = grammar.backslashEscapes ? BACKSLASH : quote;
  let copied = at;
  while (quoted || grammar.backslashEscapes) {
    at = findAny(at, end, quote, escaper, escaper);
    if (at === end) break;
    const plainBytes = byteAt(at) === BACKSLASH ? escapedBytes(grammar, at, span.end) : 1;
    if (plainBytes !== 0) {
      out = append(out, copied, at, repair, windows1252);
      copied = at + 1;
      if (grammar.dumpEscapes && unescaped(byteAt(copied)) !== byteAt(copied))
        out = put(out, unescaped(byteAt(copied++)));
    }
    at += 1 + plainBytes;
    end = max(end, at); // An escaped delimiter is text, even one that `trim` took for white space.
  }
  return copied < end ? append(out, copied, end, repair, windows1252) : out;
}

/** In a wrapped line a quote of the text is written twice, or four times within a quoted field. */
function appendUnwrapped(
  grammar: Grammar,
  out: usize,
  at: usize,
  end: usize,
  quoted: bool,
  repair: Repair,
  windows1252: usize,
): usize {
  while (at < end) {
    const runStart = findQuote(grammar, at, end);
    const run = quotesAt(grammar, runStart, end);
    out = append(out, at, runStart + (quoted ? run >> 2 : run >> 1), repair, windows1252);
    at = runStart + run;
  }
  return out;
}

export function isWhiteSpace(byte: u32): bool {
  return byte === SPACE || byte === TAB;
}

/** @inline */
function append(out: usize, at: usize, end: usize, repair: Repair, windows1252: usize): usize {
  if (repair === Repair.None) return copy(out, at, end - at);
  return repair === Repair.Replace ? replaceInvalid(at, end, out) : decodeSingleByte(at, end, out, windows1252);
}

/**
 * Cuts a fixed-width line into spans, and returns how many. Columns past the line's end are empty, as editors strip
 * trailing spaces; text past the last column is one more field. With a `columnGap`, a field takes the rest of the line
 * if it is the last, or if it runs into the next, which leaves the record short of fields.
 */
export function cutAtWidths(grammar: Grammar, at: usize, end: usize, repair: Repair, spans: usize): u32 {
  const gap = grammar.columnGap;
  at += grammar.bomBytes(at, end);
  for (let index: u32 = 0; index <= grammar.widthCount; index++) {
    const span = Span.at(spans, index);
    span.set(at, end, false, false);
    if (index === grammar.widthCount) break;
    for (let left = load<u32>(grammar.widths + 4 * <usize>index); left > 0 && at < end; left--) {
      at += load<i8>(at) >= 0 || repair === Repair.Windows1252 ? 1 : <usize>abs(sequenceLength(at, end));
    }
    if (gap !== 0 && (index + 1 === grammar.widthCount || !hasGapAt(at, span.start, end, gap))) return index + 1;
    span.end = at;
  }
  while (at < end && byteAt(at) === SPACE) at++;
  return grammar.widthCount + <u32>(at < end);
}

/** Whether `gap` spaces in a row touch the cut, or there is no text between it and `start` or `end`. */
function hasGapAt(cut: usize, start: usize, end: usize, gap: usize): bool {
  let from = cut;
  let to = cut;
  while (from > start && to - from < gap && byteAt(from - 1) === SPACE) from--;
  while (to < end && to - from < gap && byteAt(to) === SPACE) to++;
  return to - from === gap || from === start || to === end;
}
