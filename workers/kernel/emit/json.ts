// Stage two for JSON: writes a row's final bytes straight from its cells.

import { BACKSLASH, byteAt, COMMA, copy, DOUBLE_QUOTE, put, SPACE } from '../bytes';
import { Nulls, ValueKind } from '../codes';
import { Row, readValue } from '../convert/convert';
import { Plan } from '../plan';
import { cellEnd, cellStart } from '../scan/cells';
import { backslashVector, escapesIn, firstPlainVector, flippedBitsVector } from './escapes';

// Short texts as little-endian numbers, so that each is one store.
export const NULL: u32 = 0x6c6c756e; // null
const UNICODE_ESCAPE: u32 = 0x3030755c; // \u00

/** For each control character, the letter of its short escape, or 0: `\b`, `\t`, `\n`, `\f`, `\r`. */
const ESCAPE_LETTERS = memory.data<u8>([0, 0, 0, 0, 0, 0, 0, 0, 0x62, 0x74, 0x6e, 0, 0x66, 0x72, 0, 0]);

/** For columns with nothing to convert. */
export function writeJsonRow(plan: Plan, out: usize, cells: usize, count: u32, cellQuote: u32): usize {
  const flippedBits = flippedBitsVector();
  const firstPlain = firstPlainVector();
  const backslash = backslashVector();

  const columnCount = plan.columnCount;
  const extraCount = count > plan.namedFields ? count - plan.namedFields : 0;
  const hasNullValues = plan.nullValues.count !== 0;
  for (let index: u32 = 0; index < columnCount + extraCount; index++) {
    let field: u32;
    if (index < columnCount) {
      field = plan.column(index).field;
      out = plan.column(index).prefix.writeTo(out) - 1;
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
    out = writeString(out, start, end, quoted && cellQuote === DOUBLE_QUOTE, flippedBits, firstPlain, backslash);
  }
  return (extraCount === 0 ? plan.rowSuffix : plan.extraSuffix).writeTo(out);
}

export function writeTypedJsonRow(plan: Plan, row: Row, out: usize): usize {
  const flippedBits = flippedBitsVector();
  const firstPlain = firstPlainVector();
  const backslash = backslashVector();

  const value = row.value;
  const columnCount = plan.columnCount;
  const width = row.width(plan);
  for (let index: u32 = 0; index < width; index++) {
    if (index < columnCount) out = plan.column(index).prefix.writeTo(out) - 1;
    else out = index === columnCount ? plan.extraPrefix.writeTo(out) : put(out, COMMA);
    if (!readValue(plan, row, index, out)) return 0;

    const kind = value.kind;
    if (kind === ValueKind.Token) out = copy(out, value.start, value.end - value.start);
    else if (kind === ValueKind.Null) out = writeNull(out);
    else
      out = writeString(
        out,
        value.start,
        value.end,
        kind === ValueKind.DoubledText,
        flippedBits,
        firstPlain,
        backslash,
      );
  }
  return (width === columnCount ? plan.rowSuffix : plan.extraSuffix).writeTo(out);
}

function writeNull(out: usize): usize {
  store<u32>(out, NULL);
  return out + 4;
}

/**
 * Copies 32 bytes at a time, and steps back to the first one that needs an escape.
 * @inline
 */
function writeString(
  out: usize,
  at: usize,
  end: usize,
  quotesAreDoubled: bool,
  flippedBits: v128,
  firstPlain: v128,
  backslash: v128,
): usize {
  out = put(out, DOUBLE_QUOTE);
  while (true) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    v128.store(out, first);
    v128.store(out, second, 16);
    const escapes =
      escapesIn(first, flippedBits, firstPlain, backslash) |
      (escapesIn(second, flippedBits, firstPlain, backslash) << 16);
    const plainBytes = <usize>ctz(escapes);
    if (at + plainBytes >= end) return put(out + (end - at), DOUBLE_QUOTE);
    if (escapes === 0) {
      at += 32;
      out += 32;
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
