// Picks out the few records within a table that may not be rows, for the host to judge (workers/host/mid-table/).
//
// `isSuspect` decides. `mayBeSuspect` is a shortcut of a few instructions that every row takes, and must be true for
// each record of the table's width that `isSuspect` accepts. Neither depends on whether the cells were rewritten.

import { byteAt, COLON, isDigit, Literals, MINUS, PLUS, SPACE } from './bytes';
import { NO_PROBE, STEM_HASH_FACTOR, STEM_HASH_SHIFT } from './codes';
import { cellEnd, cellStart, isWhiteSpace } from './scan/cells';

@unmanaged
export class Screen {
  /** For each first byte of a record's first cell, a `u32` with one bit for each second byte, modulo 32. */
  starts: usize;
  /** The header's cells. */
  names: Literals;
  /** A bit for the hash of the first three bytes of each word for "total". */
  totalStems: usize;
  /** Texts that stand for a missing value. */
  placeholders: Literals;
  /** A column of numbers or dates, and one that is never empty. */
  valueProbe: u32;
  gapProbe: u32;
  isOn: bool;
}

export function defineScreen(
  screen: Screen,
  isOn: bool,
  starts: usize,
  names: Literals,
  totalStems: usize,
  placeholders: Literals,
  valueProbe: u32,
  gapProbe: u32,
): void {
  screen.isOn = isOn;
  screen.starts = starts;
  screen.names = names;
  screen.totalStems = totalStems;
  screen.placeholders = placeholders;
  screen.valueProbe = valueProbe;
  screen.gapProbe = gapProbe;
}

/**
 * For a record of the table's width.
 * @inline
 */
export function mayBeSuspect(screen: Screen, cells: usize, cellQuote: u32): bool {
  const first = textStart(cells, 0, cellQuote);
  if (((load<u32>(screen.starts + 4 * <usize>byteAt(first)) >> byteAt(first + 1)) & 1) !== 0) return true;
  const valueProbe = screen.valueProbe;
  if (valueProbe !== <u32>NO_PROBE && !looksLikeValue(screen, cells, valueProbe, cellQuote)) return true;
  const gapProbe = screen.gapProbe;
  return gapProbe !== <u32>NO_PROBE && isEmpty(cells, gapProbe, cellQuote);
}

export function isSuspect(screen: Screen, cells: usize, count: u32, fieldCount: u32, cellQuote: u32): bool {
  if (!screen.isOn) return false;
  let first: u32 = 0;
  while (first < count && !trim(cells, first, cellQuote)) first++;
  if (first === count) return false;
  if (screen.names.has(trimmedStart, trimmedEnd)) return true;
  if (isDrawn(trimmedStart, trimmedEnd) && isAllDrawn(cells, count, cellQuote)) return true;
  if (count === 1) return fieldCount > 1;
  if (count !== fieldCount || screen.valueProbe === <u32>NO_PROBE) return false;

  const hasGap = first > 0 || (screen.gapProbe !== <u32>NO_PROBE && isEmpty(cells, screen.gapProbe, cellQuote));
  if (hasGap) return isTitleOrTotal(screen, cells, count, cellQuote);
  if (looksLikeValue(screen, cells, screen.valueProbe, cellQuote)) return false;
  if (!trim(cells, screen.valueProbe, cellQuote)) return isTitleOrTotal(screen, cells, count, cellQuote);
  // As in `($4.50)`, but also `Total (3 items)`.
  if (hasDigit(trimmedStart, trimmedEnd)) return startsTotal(screen, trimmedStart, trimmedEnd);
  return !screen.placeholders.has(trimmedStart, trimmedEnd);
}

/** @inline */
function textStart(cells: usize, index: u32, cellQuote: u32): usize {
  const start = cellStart(cells, index);
  return start + <usize>(byteAt(start) === cellQuote);
}

/** @inline */
function isEmpty(cells: usize, index: u32, cellQuote: u32): bool {
  const start = cellStart(cells, index);
  return cellEnd(cells, index) - start === 2 * <usize>(byteAt(start) === cellQuote);
}

/**
 * Whether it starts with one of `-./` or a digit, or else ends in a digit and is no `Total 2031`.
 * @inline
 */
function looksLikeValue(screen: Screen, cells: usize, index: u32, cellQuote: u32): bool {
  const start = textStart(cells, index, cellQuote);
  if (byteAt(start) - MINUS < COLON - MINUS) return true;
  const end = cellEnd(cells, index) - (start - cellStart(cells, index));
  return start < end && isDigit(byteAt(end - 1)) && !startsTotal(screen, start, end);
}

// What `trim` found.
let trimmedStart: usize = 0;
let trimmedEnd: usize = 0;

/** Finds a cell's text without its quotes and spaces, and returns whether it has any. */
function trim(cells: usize, index: u32, cellQuote: u32): bool {
  let start = textStart(cells, index, cellQuote);
  let end = cellEnd(cells, index) - (start - cellStart(cells, index));
  while (start < end && isWhiteSpace(byteAt(start))) start++;
  while (start < end && isWhiteSpace(byteAt(end - 1))) end--;
  trimmedStart = start;
  trimmedEnd = end;
  return start < end;
}

function hasDigit(at: usize, end: usize): bool {
  while (at < end && !isDigit(byteAt(at))) at++;
  return at < end;
}

const EQUALS: u32 = 0x3d;
const UNDERSCORE: u32 = 0x5f;
const BAR: u32 = 0x7c;
/** The first two bytes of U+2500 to U+257F, but for the lowest bit of the second. */
const BOX_DRAWING: u32 = 0x94e2;

function isDrawn(at: usize, end: usize): bool {
  while (at < end) {
    const byte = byteAt(at);
    const isStroke = byte === MINUS || byte === EQUALS || byte === UNDERSCORE;
    if (isStroke || byte === PLUS || byte === BAR || byte === COLON || byte === SPACE) at++;
    else if ((<u32>load<u16>(at) & 0xfeff) === BOX_DRAWING) at += 3;
    else return false;
  }
  return true;
}

function isAllDrawn(cells: usize, count: u32, cellQuote: u32): bool {
  for (let index: u32 = 0; index < count; index++) {
    if (trim(cells, index, cellQuote) && !isDrawn(trimmedStart, trimmedEnd)) return false;
  }
  return true;
}

/** Whether only the first cell is filled, or a word may be one for "total". */
function isTitleOrTotal(screen: Screen, cells: usize, count: u32, cellQuote: u32): bool {
  let isTitle = true;
  for (let index: u32 = 0; index < count; index++) {
    if (!trim(cells, index, cellQuote)) continue;
    if (index > 0) isTitle = false;
    for (let at = trimmedStart; at < trimmedEnd; at++) {
      // Scripts of three bytes a character may have no spaces between words.
      const mayStartWord = at === trimmedStart || byteAt(at - 1) <= COLON || byteAt(at) >= 0xe0;
      if (mayStartWord && byteAt(at) > COLON && startsTotal(screen, at, trimmedEnd)) return true;
    }
  }
  return isTitle;
}

/** @inline */
function startsTotal(screen: Screen, at: usize, end: usize): bool {
  const hash = ((load<u32>(at) & 0xffffff) * <u32>STEM_HASH_FACTOR) >> <u32>STEM_HASH_SHIFT;
  return at + 3 <= end && ((byteAt(screen.totalStems + <usize>(hash >> 3)) >> (hash & 7)) & 1) !== 0;
}
