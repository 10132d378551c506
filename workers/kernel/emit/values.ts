// Stage two for the library: text and where each value ends, so that JavaScript decodes many rows as one string and
// slices it. A row is its `RowAt` header, a tag for each value, and then the values, padded to 8 bytes.
//
// Text is counted as JavaScript counts it: a byte a character if the chunk is all ASCII, and otherwise in UTF-16.

import { byteAt, copy, DOUBLE_QUOTE } from '../bytes';
import { RowAt, TAG_BITS, Tag, ValueKind } from '../codes';
import { Row, readValue } from '../convert/convert';
import { Plan } from '../plan';
import { unescapeQuotes } from './staging';

/** 1 for UTF-16, else 0. */
let unitShift: usize = 0;

export function openValues(isAscii: bool): void {
  unitShift = <usize>!isAscii;
}

export function writeValuesRow(plan: Plan, row: Row, rowStart: usize): usize {
  const value = row.value;
  const width = row.width(plan);
  const tags = rowStart + <usize>RowAt.Tags;
  let out = tags + 4 * <usize>width;
  for (let index: u32 = 0; index < width; index++) {
    if (!readValue(plan, row, index, out)) return 0;
    const kind = value.kind;
    let tag = Tag.Null;
    if (kind === ValueKind.Float) {
      tag = Tag.Float;
      store<u64>(out, value.bits);
      out += 8;
    } else if (kind !== ValueKind.Null) {
      tag = kind === ValueKind.Token ? Tag.Token : Tag.Text;
      if (unitShift !== 0) out = widen(out, value.start, value.end, kind === ValueKind.DoubledText);
      else if (kind === ValueKind.DoubledText) out = unescapeQuotes(out, value.start, value.end);
      else out = copy(out, value.start, value.end - value.start);
    }
    store<u32>(tags + 4 * <usize>index, ((<u32>((out - rowStart) >> unitShift)) << TAG_BITS) | tag);
  }

  // The padding is cleared, as a slice keeps its whole string alive and the heap holds other files.
  store<u64>(out, 0);
  const rowBytes = (out - rowStart + 7) & ~7;
  store<f64>(rowStart + RowAt.Start, <f64>row.start);
  store<f64>(rowStart + RowAt.End, <f64>row.end);
  store<f64>(rowStart + RowAt.Line, <f64>row.line);
  store<u32>(rowStart + RowAt.Bytes, rowBytes);
  store<u32>(rowStart + RowAt.WidthAndShift, (width << 1) | <u32>unitShift);
  return rowStart + rowBytes;
}

/** Valid UTF-8 to UTF-16. Widens 16 bytes at a time, and steps back to the first that is a quote or not ASCII. */
function widen(out: usize, at: usize, end: usize, quotesAreDoubled: bool): usize {
  const quotes = i8x16.splat(<i8>DOUBLE_QUOTE);
  while (true) {
    const bytes = v128.load(at);
    v128.store(out, i16x8.extend_low_i8x16_u(bytes));
    v128.store(out, i16x8.extend_high_i8x16_u(bytes), 16);
    const plainBytes = <usize>ctz(i8x16.bitmask(v128.or(bytes, i8x16.eq(bytes, quotes))) | 0x10000);
    if (at + plainBytes >= end) return out + 2 * (end - at);
    at += plainBytes;
    out += 2 * plainBytes;
    if (plainBytes === 16) continue;

    const lead = byteAt(at);
    if (lead === DOUBLE_QUOTE) {
      at += 1 + <usize>quotesAreDoubled;
      out += 2;
      continue;
    }
    const length: usize = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    let point = lead & (0x7f >> <u32>length);
    for (let index: usize = 1; index < length; index++) point = (point << 6) | (byteAt(at + index) & 0x3f);
    const surrogates = (0xd7c0 + (point >> 10)) | ((0xdc00 | (point & 0x3ff)) << 16);
    store<u32>(out, length === 4 ? surrogates : point);
    at += length;
    out += length === 4 ? 4 : 2;
  }
}
