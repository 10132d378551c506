// A pull parser for as much XML as a worksheet needs. It checks that tags nest and match, refuses a DOCTYPE, and knows
// an element by its local name, whatever its prefix. A NUL after the input, which XML never has, ends every loop.

import { byteAt, CR, DOUBLE_QUOTE, isDigit, LF, put, SPACE, TAB, ZERO } from '../bytes';
import { writeCodePoint } from '../scan/utf8';
import { Halt, MAX_XML_DEPTH } from './codes';

const BANG: u32 = 0x21;
const HASH: u32 = 0x23;
const AMPERSAND: u32 = 0x26;
const APOSTROPHE: u32 = 0x27;
const SLASH: u32 = 0x2f;
const COLON: u32 = 0x3a;
const SEMICOLON: u32 = 0x3b;
const LESS: u32 = 0x3c;
const EQUALS: u32 = 0x3d;
const GREATER: u32 = 0x3e;
const QUESTION: u32 = 0x3f;

const HASH_PRIME: u32 = 0x01000193;

// What nearly every cell is made of, as little-endian words: `<c r`, ` s="`, ` t="`, `="`, `<v>` and `</v></c>`.
const CELL_START: u32 = 0x7220633c;
const STYLE_START: u32 = 0x223d7320;
const TYPE_START: u32 = 0x223d7420;
const EQUALS_QUOTE: u32 = 0x223d;
const VALUE_START: u32 = 0x3e763c;
const VALUE_AND_CELL_END: u64 = ((<u64>0x3e632f3c) << 32) | 0x3e762f3c;
const CELL_HASH: u32 = 0x63 * HASH_PRIME;

export enum Tag {
  /** There is none: `halt` says why. */
  None,
  Start,
  /** As in `<c/>`. */
  Empty,
  End,
}

export enum Name {
  Other,
  SheetData,
  Row,
  Cell,
  Value,
  Formula,
  InlineString,
  SharedString,
  Run,
  Text,
  Extensions,
}

export let halt = Halt.None;
export let cursor: usize = 0;
export let depth: u32 = 0;
let end: usize = 0;
let openElements: usize = 0;

// The last start tag: its name, and where the values of its attributes `r`, `s` and `t` begin, or 0.
export let name = Name.Other;
export let referenceAt: usize = 0;
export let styleAt: usize = 0;
export let typeAt: usize = 0;

export function openXml(start: usize, inputEnd: usize, stack: usize, openCount: u32): void {
  halt = Halt.None;
  cursor = start;
  end = inputEnd;
  openElements = stack;
  depth = openCount;
  store<u8>(end, 0);
}

/** Returns false, so that a reader can return it. */
export function stop(reason: Halt): bool {
  halt = reason;
  return false;
}

/** The byte at `at` cannot stand there, unless it is only the input's end. */
function unexpected(at: usize): Tag {
  halt = at >= end ? Halt.NeedsInput : Halt.Malformed;
  return Tag.None;
}

/** @inline */
export function isSpace(byte: u32): bool {
  return byte <= SPACE && (byte === SPACE || byte === LF || byte === CR || byte === TAB);
}

/** @inline */
export function isQuote(byte: u32): bool {
  return byte === DOUBLE_QUOTE || byte === APOSTROPHE;
}

/** @inline */
function isNameByte(byte: u32): bool {
  return byte > QUESTION || (byte >= 0x2d && byte <= COLON && byte !== SLASH);
}

/** @inline */
function skipSpaces(at: usize): usize {
  while (isSpace(byteAt(at))) at++;
  return at;
}

/**
 * Whether the bytes at `at` begin with `text`, which is ASCII.
 * @inline
 */
export function startsWith(at: usize, text: string): bool {
  let matched = 0;
  while (matched < text.length && byteAt(at + matched) === <u32>text.charCodeAt(matched)) matched++;
  return matched === text.length;
}

/** @inline */
function nameOf(at: usize, length: usize): Name {
  const first = byteAt(at);
  if (length !== 1) return longNameOf(at, length);
  if (first === 0x63) return Name.Cell;
  if (first === 0x76) return Name.Value;
  if (first === 0x74) return Name.Text;
  if (first === 0x66) return Name.Formula;
  return first === 0x72 ? Name.Run : Name.Other;
}

function longNameOf(at: usize, length: usize): Name {
  if (length === 3 && startsWith(at, 'row')) return Name.Row;
  if (length === 2 && startsWith(at, 'is')) return Name.InlineString;
  if (length === 2 && startsWith(at, 'si')) return Name.SharedString;
  if (length === 9 && startsWith(at, 'sheetData')) return Name.SheetData;
  return length === 6 && startsWith(at, 'extLst') ? Name.Extensions : Name.Other;
}

/** Reads the start tag or end tag whose `<` is at the cursor. */
function readTag(): Tag {
  const isEnd = byteAt(cursor + 1) === SLASH;
  const nameStart = cursor + 1 + <usize>isEnd;
  let at = nameStart;
  let localStart = at;
  let hash: u32 = 0;
  for (let byte = byteAt(at); isNameByte(byte); byte = byteAt(++at)) {
    hash = (hash ^ byte) * HASH_PRIME;
    if (byte === COLON) localStart = at + 1;
  }
  if (at === nameStart) return unexpected(at);

  if (isEnd) {
    at = skipSpaces(at);
    if (byteAt(at) !== GREATER || depth === 0 || load<u32>(openElements + 4 * --depth) !== hash) return unexpected(at);
    cursor = at + 1;
    return Tag.End;
  }

  name = nameOf(localStart, at - localStart);
  referenceAt = styleAt = typeAt = 0;
  while (isSpace(byteAt(at))) {
    const attribute = skipSpaces(at + 1);
    at = attribute;
    while (isNameByte(byteAt(at))) at++;
    if (at === attribute) break;
    const letter = at === attribute + 1 ? byteAt(attribute) : 0;
    at = skipSpaces(at);
    if (byteAt(at) !== EQUALS) return unexpected(at);
    at = skipSpaces(at + 1);
    const quote = byteAt(at);
    if (!isQuote(quote)) return unexpected(at);
    at++;
    if (letter === 0x72) referenceAt = at;
    else if (letter === 0x73) styleAt = at;
    else if (letter === 0x74) typeAt = at;
    at = find(at, quote, LESS, 0);
    if (byteAt(at++) !== quote) return unexpected(at - 1);
  }

  const isEmpty = byteAt(at) === SLASH;
  at += <usize>isEmpty;
  if (byteAt(at) !== GREATER) return unexpected(at);
  cursor = at + 1;
  if (isEmpty) return Tag.Empty;
  if (depth === <u32>MAX_XML_DEPTH) {
    halt = Halt.TooDeep;
    return Tag.None;
  }
  store<u32>(openElements + 4 * depth++, hash);
  return Tag.Start;
}

/**
 * The first of three bytes, or of NUL, from `at` on.
 * @inline
 */
function find(at: usize, first: u32, second: u32, third: u32): usize {
  let found = 0;
  do {
    const bytes = v128.load(at);
    const either = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>first)), i8x16.eq(bytes, i8x16.splat(<i8>second)));
    const other = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>third)), i8x16.eq(bytes, i8x16.splat(0)));
    found = i8x16.bitmask(v128.or(either, other));
    at += 16;
  } while (found === 0);
  return at - 16 + <usize>ctz(found);
}

/** Moves the cursor past the first `closer` from `at` on. */
function skipPast(at: usize, closer: string): bool {
  while (at < end && !startsWith(at, closer)) at++;
  cursor = at + closer.length;
  return at < end || stop(Halt.NeedsInput);
}

/** @inline */
function isTagAt(at: usize): bool {
  return byteAt(at + 1) !== BANG && byteAt(at + 1) !== QUESTION;
}

/** Skips the comment, processing instruction or CDATA section at the cursor. */
function skipSection(): bool {
  if (byteAt(cursor + 1) === QUESTION) return skipPast(cursor + 2, '?>');
  if (startsWith(cursor, '<!--')) return skipPast(cursor + 4, '-->');
  if (startsWith(cursor, '<![CDATA[')) return skipPast(cursor + 9, ']]>');
  if (startsWith(cursor, '<!DOCTYPE')) return stop(Halt.Doctype);
  return stop(cursor + 9 > end ? Halt.NeedsInput : Halt.Malformed);
}

/**
 * Reads the next tag. Text before it is skipped if `allowsText`, and is otherwise a fault, as it might be a value.
 * @inline
 */
export function nextTag(allowsText: bool): Tag {
  return byteAt(cursor) === LESS && isTagAt(cursor) ? readTag() : nextDistantTag(allowsText);
}

/**
 * As `nextTag(false)`, but quicker for a tag such as `<c r="A1" s="1" t="s">`.
 * @inline
 */
export function nextTagInRow(): Tag {
  return readUsualCellTag() ? Tag.Start : nextTag(false);
}

/**
 * The position after an attribute's closing quote. If there is none, it is that of a byte that no tag goes on with.
 * @inline
 */
function skipQuoted(at: usize): usize {
  at = find(at, DOUBLE_QUOTE, LESS, 0);
  return at + <usize>(byteAt(at) === DOUBLE_QUOTE);
}

/**
 * Leaves the cursor in place if the tag has any other form.
 * @inline
 */
function readUsualCellTag(): bool {
  let at = cursor;
  if (load<u32>(at) !== CELL_START || <u32>load<u16>(at, 4) !== EQUALS_QUOTE) return false;
  referenceAt = at + 6;
  styleAt = typeAt = 0;
  at = skipQuoted(at + 6);
  if (load<u32>(at) === STYLE_START) {
    styleAt = at + 4;
    at = skipQuoted(at + 4);
  }
  if (load<u32>(at) === TYPE_START) {
    typeAt = at + 4;
    at = skipQuoted(at + 4);
  }
  if (byteAt(at) !== GREATER || depth === <u32>MAX_XML_DEPTH) return false;
  name = Name.Cell;
  cursor = at + 1;
  store<u32>(openElements + 4 * depth++, CELL_HASH);
  return true;
}

function nextDistantTag(allowsText: bool): Tag {
  do {
    cursor = allowsText ? find(cursor, LESS, 0, 0) : skipSpaces(cursor);
    if (byteAt(cursor) !== LESS) return unexpected(cursor);
    if (isTagAt(cursor)) return readTag();
    if (!allowsText && startsWith(cursor, '<![')) return unexpected(cursor);
  } while (skipSection());
  return Tag.None;
}

/** Skips the rest of the element that `tag` began. */
export function skipElement(tag: Tag): bool {
  const outside = depth - <u32>(tag === Tag.Start);
  while (depth > outside) if (nextTag(true) === Tag.None) return false;
  return true;
}

export let textStart: usize = 0;
export let textEnd: usize = 0;

/**
 * Reads the rest of an element that holds only text. The text stays in place if it can, and is otherwise decoded to
 * `scratch`. Decoding never makes it longer.
 */
export function readText(tag: Tag, scratch: usize): bool {
  textStart = textEnd = cursor;
  if (tag === Tag.Empty) return true;
  const plainEnd = find(cursor, LESS, AMPERSAND, CR);
  if (byteAt(plainEnd) === LESS && isTagAt(plainEnd)) cursor = textEnd = plainEnd;
  else if (!decodeText(scratch)) return false;
  const next = readTag();
  return next === Tag.End || (next !== Tag.None && stop(Halt.Misplaced));
}

/**
 * Reads the rest of a cell if it is just `<v>text</v></c>`, with nothing to decode. Otherwise it reads nothing.
 * @inline
 */
export function readLoneValue(): bool {
  if ((load<u32>(cursor) & 0xffffff) !== VALUE_START || depth === <u32>MAX_XML_DEPTH) return false;
  const until = find(cursor + 3, LESS, AMPERSAND, CR);
  if (load<u64>(until) !== VALUE_AND_CELL_END || load<u32>(openElements + 4 * (depth - 1)) !== CELL_HASH) return false;
  textStart = cursor + 3;
  textEnd = until;
  cursor = until + 8;
  depth--;
  return true;
}

function decodeText(out: usize): bool {
  textStart = out;
  while (byteAt(cursor) !== LESS || !isTagAt(cursor)) {
    const from = cursor;
    const byte = byteAt(from);
    if (byte === 0) return stop(from >= end ? Halt.NeedsInput : Halt.Malformed);
    if (byte === AMPERSAND) {
      const point = readReference();
      if (point === 0) return false;
      out = writeCodePoint(out, point);
    } else if (byte === LESS) {
      if (!skipSection()) return false;
      if (startsWith(from, '<![')) out = copyWithLineFeeds(from + 9, cursor - 3, out);
    } else {
      cursor = find(from, LESS, AMPERSAND, 0);
      out = copyWithLineFeeds(from, cursor, out);
    }
  }
  textEnd = out;
  return true;
}

/** XML reads CRLF and a lone CR as LF. */
function copyWithLineFeeds(at: usize, until: usize, out: usize): usize {
  for (; at < until; at++) {
    const byte = byteAt(at);
    if (byte !== CR) out = put(out, byte);
    else if (byteAt(at + 1) !== LF) out = put(out, LF);
  }
  return out;
}

/** 16 or more for a byte that is no hexadecimal digit. */
export function hexDigit(byte: u32): u32 {
  if (isDigit(byte)) return byte - ZERO;
  const letter = (byte | 0x20) - 0x61;
  return letter < 6 ? 10 + letter : 16;
}

/** Reads the `&…;` at the cursor, and returns its code point, or 0. */
function readReference(): u32 {
  const start = cursor + 1;
  let at = start + <usize>(byteAt(start) === HASH);
  while (isNameByte(byteAt(at))) at++;
  if (byteAt(at) !== SEMICOLON) {
    unexpected(at);
    return 0;
  }
  cursor = at + 1;
  if (startsWith(start, 'amp;')) return AMPERSAND;
  if (startsWith(start, 'lt;')) return LESS;
  if (startsWith(start, 'gt;')) return GREATER;
  if (startsWith(start, 'quot;')) return DOUBLE_QUOTE;
  if (startsWith(start, 'apos;')) return APOSTROPHE;
  const point = byteAt(start) === HASH ? codePointOf(start + 1, at) : 0;
  if (point === 0) halt = Halt.UnknownEntity;
  return point;
}

function codePointOf(at: usize, until: usize): u32 {
  const radix: u32 = byteAt(at) === 0x78 ? 16 : 10;
  let point: u32 = 0;
  for (at += <usize>(radix === 16); at < until; at++) {
    const digit = hexDigit(byteAt(at));
    point = point * radix + digit;
    if (digit >= radix || point > 0x10ffff) return 0;
  }
  return point >> 11 === 0x1b ? 0 : point;
}
