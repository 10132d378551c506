// Stage two for JSON: writes a row's final bytes straight from its cells.

import { BACKSLASH, byteAt, COLON, COMMA, copy, DOUBLE_QUOTE, put, SPACE } from './bytes';
import { cellEnd, cellStart } from './cells';
import { Kind, Nulls } from './codes';
import { Row, readValue } from './convert';
import { writeUnsigned } from './digits';
import { Plan } from './plan';

// Short texts as little-endian numbers, so that each is one store.
const NULL: u32 = 0x6c6c756e; // null
const START_KEY: u64 = 0x227472617473227b; // {"start"
const END_KEY: u64 = 0x3a22646e65222c; // ,"end":
const LINE_KEY: u64 = 0x3a22656e696c222c; // ,"line":
const DATA_KEY: u64 = 0x3a2261746164222c; // ,"data":
const UNICODE_ESCAPE: u32 = 0x3030755c; // \u00

/** For each control character, the letter of its short escape, or 0: `\b`, `\t`, `\n`, `\f`, `\r`. */
const ESCAPE_LETTERS = memory.data<u8>([0, 0, 0, 0, 0, 0, 0, 0, 0x62, 0x74, 0x6e, 0, 0x66, 0x72, 0, 0]);

/** Read from memory, as V8 would otherwise build a constant vector anew inside the loop that uses it. */
const VECTOR_SEEDS = memory.data<u8>([<u8>DOUBLE_QUOTE, <u8>BACKSLASH, <u8>(SPACE - 1)]);

/** @inline */
export function writePositions(out: usize, start: u64, end: u64, line: u64): usize {
  store<u64>(out, START_KEY);
  out = writeUnsigned(put(out + 8, COLON), start);
  store<u64>(out, END_KEY);
  out = writeUnsigned(out + 7, end);
  store<u64>(out, LINE_KEY);
  out = writeUnsigned(out + 8, line);
  store<u64>(out, DATA_KEY);
  return out + 8;
}

/** For columns with nothing to convert. */
export function writeJsonRow(plan: Plan, out: usize, cells: usize, count: u32, cellQuote: u32): usize {
  const quotes = v128.load8_splat(VECTOR_SEEDS);
  const backslashes = v128.load8_splat(VECTOR_SEEDS, 1);
  const lastControls = v128.load8_splat(VECTOR_SEEDS, 2);

  const columnCount = plan.columnCount;
  const extraCount = count > plan.namedFields ? count - plan.namedFields : 0;
  const hasNullValues = plan.nullValues.count !== 0;
  for (let index: u32 = 0; index < columnCount + extraCount; index++) {
    let field: u32;
    if (index < columnCount) {
      field = plan.column(index).field;
      out = plan.column(index).prefix.writeTo(out);
    } else {
      field = plan.namedFields + index - columnCount;
      out = index === columnCount ? plan.extraPrefix.writeTo(out) : put(out, COMMA);
    }
    if (field >= count) {
      out = writeNull(out);
      continue;
    }

    let start = cellStart(cells, field);
    let end = cellEnd(cells, field);
    const quoted = byteAt(start) === cellQuote;
    if (quoted) {
      start++;
      end--;
    } else if (hasNullValues && plan.nullValues.has(start, end)) {
      out = writeNull(out);
      continue;
    }
    if (start === end && (quoted ? plan.nulls === Nulls.Empty : plan.nulls !== Nulls.None)) {
      out = writeNull(out);
      continue;
    }
    out = writeString(out, start, end, cellQuote === DOUBLE_QUOTE, quotes, backslashes, lastControls);
  }
  return (extraCount === 0 ? plan.rowSuffix : plan.extraSuffix).writeTo(out);
}

export function writeTypedJsonRow(plan: Plan, row: Row, out: usize): usize {
  const quotes = v128.load8_splat(VECTOR_SEEDS);
  const backslashes = v128.load8_splat(VECTOR_SEEDS, 1);
  const lastControls = v128.load8_splat(VECTOR_SEEDS, 2);

  const value = row.value;
  const columnCount = plan.columnCount;
  const width = row.width(plan);
  for (let index: u32 = 0; index < width; index++) {
    if (index < columnCount) out = plan.column(index).prefix.writeTo(out);
    else out = index === columnCount ? plan.extraPrefix.writeTo(out) : put(out, COMMA);
    if (!readValue(plan, row, index, out)) return 0;

    const kind = value.kind;
    if (kind === Kind.Token) out = copy(out, value.start, value.end - value.start);
    else if (kind === Kind.Null) out = writeNull(out);
    else out = writeString(out, value.start, value.end, kind === Kind.DoubledText, quotes, backslashes, lastControls);
  }
  return (width === columnCount ? plan.rowSuffix : plan.extraSuffix).writeTo(out);
}

function writeNull(out: usize): usize {
  store<u32>(out, NULL);
  return out + 4;
}

/**
 * Copies 16 bytes at a time, and steps back to the first one that needs an escape.
 * @inline
 */
function writeString(
  out: usize,
  at: usize,
  end: usize,
  quotesAreDoubled: bool,
  quotes: v128,
  backslashes: v128,
  lastControls: v128,
): usize {
  out = put(out, DOUBLE_QUOTE);
  while (true) {
    const bytes = v128.load(at);
    v128.store(out, bytes);
    const controls = i8x16.eq(i8x16.min_u(bytes, lastControls), bytes);
    const escapes = i8x16.bitmask(v128.or(v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, backslashes)), controls));
    const plainBytes = <usize>ctz(escapes | 0x10000);
    if (at + plainBytes >= end) return put(out + (end - at), DOUBLE_QUOTE);
    if (escapes === 0) {
      at += 16;
      out += 16;
      continue;
    }
    at += plainBytes;
    const byte = byteAt(at);
    out = writeEscape(out + plainBytes, byte);
    at += 1 + <usize>(quotesAreDoubled && byte === DOUBLE_QUOTE);
  }
}

/** @inline */
function writeEscape(out: usize, byte: u32): usize {
  const letter = byte >= SPACE ? byte : byte < 16 ? byteAt(ESCAPE_LETTERS + byte) : 0;
  if (letter !== 0) return put(put(out, BACKSLASH), letter);
  store<u32>(out, UNICODE_ESCAPE);
  const low = byte & 15;
  return put(put(out + 4, 0x30 + (byte >> 4)), low < 10 ? 0x30 + low : 0x57 + low);
}
