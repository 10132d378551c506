// Stage two for whatever is not written row by row. No column's size is known until the chunk ends, so rows are first
// staged: their text in the output, and for each row a slot of 8 bytes for every column, then a `ValueKind` for every column.
// A slot holds a value's bits, or where its text starts and ends.

import { byteAt, copy, DOUBLE_QUOTE } from '../bytes';
import { COLUMN_BYTES, Shortcut, ValueKind } from '../codes';
import { Row, readValue } from '../convert/convert';
import { convertShortNumber } from '../convert/short-numbers';
import { Column, Plan } from '../plan';
import { cellEnd, cellStart } from '../scan/cells';
import { findAny } from '../scan/masks';

/** @inline */
export function stagedRowBytes(columnCount: u32): usize {
  return (9 * <usize>columnCount + 7) & ~7;
}

export function stageRow(plan: Plan, row: Row, slots: usize, out: usize): usize {
  const value = row.value;
  const columnCount = plan.columnCount;
  const kinds = slots + 8 * <usize>columnCount;
  const cells = row.cells;
  const cellCount = row.count;
  let column = plan.column(0);
  for (let index: u32 = 0; index < columnCount; index++, slots += 8, column = nextColumn(column)) {
    // Plain text and short numbers take a loop of their own. It has no call, so its variables stay in registers.
    while (column.field < cellCount) {
      const start = cellStart(cells, column.field);
      const end = cellEnd(cells, column.field);
      const shortcut = column.shortcut;
      if (shortcut === Shortcut.Text) {
        const isPresent = <u32>(start !== end);
        if (byteAt(start) === row.cellQuote || (isPresent | <u32>column.takesEmpty) === 0) break;
        store<u8>(kinds + index, select<u32>(ValueKind.Text, ValueKind.Null, isPresent));
        const textEnd = copy(out, start, end - start);
        store<u64>(slots, select<u64>(<u64>out | ((<u64>textEnd) << 32), 0, isPresent));
        out = textEnd;
      } else {
        if (shortcut === Shortcut.None || start === end) break;
        if (!convertShortNumber(column.rule, shortcut === Shortcut.Integer, start, end, value)) break;
        if (value.kind < ValueKind.Integer) break;
        store<u8>(kinds + index, value.kind);
        store<u64>(slots, value.bits);
      }
      if (++index === columnCount) return out;
      slots += 8;
      column = nextColumn(column);
    }

    if (!readValue(plan, row, index, out)) return 0;
    const kind = value.kind;
    store<u8>(kinds + index, kind);
    if (kind >= ValueKind.Integer || kind === ValueKind.Null) {
      store<u64>(slots, kind === ValueKind.Null ? 0 : value.bits);
      continue;
    }
    store<usize>(slots, out);
    out =
      kind === ValueKind.DoubledText
        ? unescapeQuotes(out, value.start, value.end)
        : copy(out, value.start, value.end - value.start);
    store<usize>(slots, out, 4);
  }
  return out;
}

/** @inline */
function nextColumn(column: Column): Column {
  return changetype<Column>(changetype<usize>(column) + <usize>COLUMN_BYTES);
}

/** Copies text in which each double quote stands twice, and keeps one of the two. */
export function unescapeQuotes(out: usize, at: usize, end: usize): usize {
  while (at < end) {
    const runEnd = min(findAny(at, end, DOUBLE_QUOTE, DOUBLE_QUOTE, DOUBLE_QUOTE) + 1, end);
    out = copy(out, at, runEnd - at);
    at = runEnd + 1;
  }
  return out;
}

// Each of these gathers one column of `rows` staged rows, `stride` bytes apart, as one of Arrow's buffers.

/** A bit for each byte that is not zero. Returns how many were. */
export function gatherBits(from: usize, stride: usize, rows: u32, out: usize): u32 {
  let zeros = rows;
  for (let done: u32 = 0; done < rows; done += 64, out += 8) {
    let bits: u64 = 0;
    const count = <u64>min<u32>(64, rows - done);
    for (let bit: u64 = 0; bit < count; bit++, from += stride) bits |= (<u64>(byteAt(from) !== 0)) << bit;
    store<u64>(out, bits);
    zeros -= <u32>popcnt(bits);
  }
  return zeros;
}

/** Returns the buffer's end. */
export function gatherNumbers(slot: usize, stride: usize, rows: u32, out: usize, elementBytes: usize): usize {
  for (; rows > 0; rows--, slot += stride, out += elementBytes) store<u64>(out, load<u64>(slot));
  return out;
}

/** Writes `rows` + 1 offsets and the texts, and returns the texts' end. */
export function gatherTexts(slot: usize, stride: usize, rows: u32, offsets: usize, texts: usize): usize {
  let out = texts;
  store<u32>(offsets, 0);
  for (; rows > 0; rows--, slot += stride) {
    const start = load<usize>(slot);
    out = copy(out, start, load<usize>(slot, 4) - start);
    offsets += 4;
    store<u32>(offsets, out - texts);
  }
  return out;
}
