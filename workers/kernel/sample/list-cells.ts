// For inference: lists the sample's cells by column, and tries a rule on a column, without a call from the host for each.

import { byteAt, Literals } from '../bytes';
import { FastPathKind, RecordStatus, Repair } from '../codes';
import { convertOther } from '../convert/convert';
import { convertNumber } from '../convert/numbers';
import { Rule, Value } from '../convert/rule';
import { cutAtWidths, isWhiteSpace } from '../scan/cells';
import { readRecord, recordEnd, recordFieldCount, recordTextEnd, Span } from '../scan/exact';
import { Grammar } from '../scan/grammar';
import { isUtf8 } from '../scan/utf8';

/** A value without the spaces around it. Links keep a table of short rows and many columns small. */
@unmanaged
class Cell {
  start: usize;
  end: usize;
  /** The next in its column, or 0. */
  next: usize;
}

/** A column's first and last `Cell`, or zeros. */
@unmanaged
class Column {
  first: usize;
  last: usize;
}

/**
 * Lists the cells that hold a value, of the rows among the first `records` records. `fieldCount` is 0 if any will do.
 * `spans` has room for one more than `width`. It stops early when the room from `out` to `outEnd` is used up.
 */
export function listCells(
  grammar: Grammar,
  at: usize,
  end: usize,
  isFinal: bool,
  records: u32,
  fieldCount: u32,
  repair: Repair,
  nullValues: Literals,
  spans: usize,
  columns: usize,
  width: u32,
  out: usize,
  outEnd: usize,
): void {
  const mayBeInvalid = !isUtf8(at, end);
  for (; at < end && records > 0; at = recordEnd) {
    const status = readRecord(grammar, at, end, isFinal, spans, width);
    if (status === RecordStatus.Incomplete || status === RecordStatus.TooLarge) return;
    if (status === RecordStatus.Fields || status === RecordStatus.BadQuote) records--;
    const isInvalid = mayBeInvalid && !isUtf8(at, recordTextEnd);
    if (status !== RecordStatus.Fields || (isInvalid && repair === Repair.None)) continue;

    let count = recordFieldCount;
    if (grammar.widthCount !== 0)
      count = cutAtWidths(grammar, at, recordTextEnd, isInvalid ? repair : Repair.None, spans);
    if (fieldCount !== 0 && count !== fieldCount) continue;
    for (let index: u32 = 0; index < min(count, width); index++) {
      if (out === outEnd) return;
      const column = changetype<Column>(columns + <usize>index * offsetof<Column>());
      out = addCell(column, Span.at(spans, index), grammar.trim, nullValues, out);
    }
  }
}

/** @inline */
function addCell(column: Column, span: Span, trims: bool, nullValues: Literals, out: usize): usize {
  let start = span.start;
  let end = span.end;
  while (start < end && isWhiteSpace(byteAt(start))) start++;
  while (start < end && isWhiteSpace(byteAt(end - 1))) end--;
  const mayBeNull = nullValues.count !== 0 && span.quoted === 0;
  if (start === end || (mayBeNull && nullValues.has(trims ? start : span.start, trims ? end : span.end))) return out;

  const cell = changetype<Cell>(out);
  cell.start = start;
  cell.end = end;
  cell.next = 0;
  if (column.first === 0) column.first = out;
  else changetype<Cell>(column.last).next = out;
  column.last = out;
  return out + offsetof<Cell>();
}

/** Unlinks the cells from `first` on that are one of `words`. Returns the first of those left, or 0. */
export function dropCells(first: usize, words: Literals): usize {
  let kept: usize = 0;
  for (let at = first; at !== 0; at = changetype<Cell>(at).next) {
    const cell = changetype<Cell>(at);
    if (!words.has(cell.start, cell.end)) kept = at;
    else if (kept === 0) first = cell.next;
    else changetype<Cell>(kept).next = cell.next;
  }
  return first;
}

/** The first cell from `at` on that the kernel's fast path does not accept, or else `stop`. */
export function skipAcceptedCells(rule: Rule, at: usize, stop: usize, value: Value): usize {
  const isNumeric = rule.fastPath === FastPathKind.Integer || rule.fastPath === FastPathKind.Number;
  for (; at !== stop; at = changetype<Cell>(at).next) {
    const start = changetype<Cell>(at).start;
    const end = changetype<Cell>(at).end;
    if (!((isNumeric && convertNumber(rule, start, end, value)) || convertOther(rule, start, end, value))) break;
  }
  return at;
}
