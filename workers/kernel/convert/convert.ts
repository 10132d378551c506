// Between the cells and an emitter: makes each output column's `Value`. Untyped JSON needs none of this.

import { byteAt, DOUBLE_QUOTE, FALSE, TRUE } from '../bytes';
import {
  BAD_VALUE,
  BadRecordCause,
  Bits,
  FastPathKind,
  Field,
  Nulls,
  OUTPUT_PER_BYTE,
  OVERRUN_BYTES,
  Shortcut,
  Stop,
  ValueKind,
} from '../codes';
import { writeUnsigned } from '../emit/digits';
import { Opening } from '../emit/positions';
import { convertCell } from '../host';
import { Plan } from '../plan';
import { cellEnd, cellStart } from '../scan/cells';
import { findAny } from '../scan/masks';
import { convertAmount } from './amounts';
import { convertCount, convertTemporal } from './dates';
import { rewriteDate, rewriteNumber } from './notation';
import { convertNumber } from './numbers';
import { Rule, Value } from './rule';
import { convertShortNumber } from './short-numbers';

/** The record that is being written, and why it was aborted, if it was. */
@unmanaged
export class Row {
  cells: usize;
  count: u32;
  cellQuote: u32;
  start: u64;
  end: u64;
  line: u64;
  /** The output may grow to here and still leave the room that the record's own text can need. */
  spareEnd: usize;
  /** Texts that were written with a `'` before them. */
  formulas: u32;

  /** `BadRecord` for `cause` in `column`; or `OutputFull`, as `spareEnd` would have to be `wantedEnd`. */
  stop: Stop;
  cause: BadRecordCause;
  column: u32;
  wantedEnd: usize;

  @inline
  get value(): Value {
    return changetype<Value>(changetype<usize>(this) + ROW_VALUE_OFFSET);
  }

  @inline
  get opening(): Opening {
    return changetype<Opening>(changetype<usize>(this) + ROW_OPENING_OFFSET);
  }

  /** How many values come out: the plan's columns, and then any surplus. */
  @inline
  width(plan: Plan): u32 {
    return plan.columnCount + (this.count > plan.namedFields ? this.count - plan.namedFields : 0);
  }

  // What an emitter returns in place of its output's end.

  askForRoom(wantedEnd: usize): usize {
    this.stop = Stop.OutputFull;
    this.wantedEnd = wantedEnd;
    return 0;
  }

  refuse(cause: BadRecordCause, column: u32): usize {
    this.stop = Stop.BadRecord;
    this.cause = cause;
    this.column = column;
    return 0;
  }
}

const ROW_VALUE_OFFSET: usize = 64;
const ROW_OPENING_OFFSET: usize = 256;

/**
 * Sets `row.value` to an output column's value, or returns false. `out` is how far the row has been written.
 * @inline
 */
export function readValue(plan: Plan, row: Row, index: u32, out: usize): bool {
  const value = row.value;
  const column = plan.column(index);
  if (index < plan.columnCount && column.field < row.count) {
    const start = cellStart(row.cells, column.field);
    const end = cellEnd(row.cells, column.field);
    const shortcut = column.shortcut;
    if (start === end) {
      value.kind = ValueKind.Null;
      if (column.takesEmpty) return true;
    } else if (shortcut === Shortcut.Text) {
      value.setText(ValueKind.Text, start, end);
      if (byteAt(start) !== row.cellQuote) return true;
    } else if (shortcut !== Shortcut.None) {
      if (convertShortNumber(column.rule, shortcut === Shortcut.Integer, start, end, value)) return true;
    }
  }
  return readAnyValue(plan, row, index, out);
}

function readAnyValue(plan: Plan, row: Row, index: u32, out: usize): bool {
  const value = row.value;
  const column = plan.column(min(index, plan.columnCount));
  const rule = column.rule;
  const field = index < plan.columnCount ? column.field : plan.namedFields + index - plan.columnCount;
  if (field >= row.count) return readAbsent(row, rule, field, index, out);

  let start = cellStart(row.cells, field);
  let end = cellEnd(row.cells, field);
  const quoted = byteAt(start) === row.cellQuote;
  let kind = ValueKind.Text;
  if (quoted) {
    start++;
    end--;
    const isDoubled =
      row.cellQuote === DOUBLE_QUOTE && findAny(start, end, DOUBLE_QUOTE, DOUBLE_QUOTE, DOUBLE_QUOTE) < end;
    if (isDoubled) kind = ValueKind.DoubledText;
  }
  if (start === end || plan.nullValues.count !== 0 || rule.mayBeMissing(end)) {
    if (kind === ValueKind.Text && isNull(plan, rule, start, end, quoted)) return readNull(row, rule, index, out);
  }

  const fastPath = rule.fastPath;
  if (fastPath === FastPathKind.Integer || fastPath === FastPathKind.Number) {
    if (rule.isBare && convertNumber(rule, start, end, value)) return true;
    if (convertAmount(rule, start, end, value)) return true;
  } else if (rule.takesAnyText) {
    value.setText(kind, start, end);
    return true;
  } else if (fastPath === FastPathKind.JsonValue && !quoted) {
    kind = ValueKind.Token;
    if (convertJsonToken(rule, start, end, value)) return true;
  } else if (kind === ValueKind.Text && convertOther(rule, start, end, value)) {
    return true;
  }
  return convertOnHost(row, rule, index, kind, start, end, out);
}

function isNull(plan: Plan, rule: Rule, start: usize, end: usize, quoted: bool): bool {
  if (rule.missingValues.has(start, end) || (!quoted && plan.nullValues.has(start, end))) return true;
  if (start !== end) return false;
  const onlyTextIsEmpty = rule.fastPath >= FastPathKind.Integer && rule.fastPath !== FastPathKind.JsonValue;
  return onlyTextIsEmpty || (quoted ? plan.nulls === Nulls.Empty : plan.nulls !== Nulls.None);
}

function readNull(row: Row, rule: Rule, index: u32, out: usize): bool {
  row.value.kind = ValueKind.Null;
  return !rule.nullNeedsHost || convertOnHost(row, rule, index, ValueKind.Null, 0, 0, out);
}

/** A column that is not among the record's fields: one of its positions, or else null. */
function readAbsent(row: Row, rule: Rule, field: u32, index: u32, out: usize): bool {
  if (field < <u32>Field.Start) return readNull(row, rule, index, out);
  const value = row.value;
  const position = field === Field.Start ? row.start : field === Field.End ? row.end : row.line;
  if (rule.bits === Bits.Integer && <f64>position < rule.most) {
    value.setInteger(<i64>position);
    return true;
  }
  value.setText(ValueKind.Token, value.scratch, writeUnsigned(value.scratch, position));
  return rule.bits === Bits.None || convertOnHost(row, rule, index, ValueKind.Text, value.start, value.end, out);
}

function convertJsonToken(rule: Rule, start: usize, end: usize, value: Value): bool {
  return convertNumber(rule, start, end, value) || convertBoolean(rule, start, end, value);
}

export function convertOther(rule: Rule, start: usize, end: usize, value: Value): bool {
  switch (rule.fastPath) {
    case FastPathKind.Text:
    case FastPathKind.JsonValue:
      value.setText(ValueKind.Text, start, end);
      return isAcceptedText(rule, start, end);
    case FastPathKind.Integer:
    case FastPathKind.Number:
      return convertAmount(rule, start, end, value);
    case FastPathKind.Boolean:
      return convertBoolean(rule, start, end, value);
    case FastPathKind.Temporal:
      return convertTemporal(rule, start, end, value);
    case FastPathKind.Count:
      return convertCount(rule, start, end, value);
    case FastPathKind.DateNotation:
      return rewriteDate(rule, start, end, value);
    case FastPathKind.NumberNotation:
      return rewriteNumber(rule, start, end, value);
    default:
      return false;
  }
}

function isAcceptedText(rule: Rule, start: usize, end: usize): bool {
  if (rule.hostBytes !== 0) {
    for (let at = start; at < end; at++) if (byteAt(rule.hostBytes + byteAt(at)) !== 0) return false;
  }
  if (rule.fastPath === FastPathKind.JsonValue) return true;
  const length = <f64>(end - start);
  return length > rule.least && length < rule.most && (rule.accepted.count === 0 || rule.accepted.has(start, end));
}

function convertBoolean(rule: Rule, start: usize, end: usize, value: Value): bool {
  const isTrue = rule.accepted.has(start, end);
  if (!isTrue && !rule.falseValues.has(start, end)) return false;
  store<u64>(value.scratch, isTrue ? TRUE : FALSE);
  value.setText(ValueKind.Token, value.scratch, value.scratch + 5 - <usize>isTrue);
  if (rule.bits === Bits.Integer) value.setInteger(<i64>isTrue);
  if (rule.bits === Bits.Float) value.setFloat(<f64>isTrue);
  return true;
}

/** The host's text goes at the end of the spare room, and must leave enough of it to be written out. */
function convertOnHost(row: Row, rule: Rule, index: u32, kind: ValueKind, start: usize, end: usize, out: usize): bool {
  const textEnd = row.spareEnd - <usize>OVERRUN_BYTES;
  const perByte = <usize>OUTPUT_PER_BYTE + 1;
  const maxBytes = textEnd > out ? (textEnd - out) / perByte : 0;
  const answer = convertCell(rule.id, kind, start, end, changetype<usize>(row.value), textEnd, maxBytes);
  if (answer === 0) return true;
  if (answer === BAD_VALUE) return row.refuse(BadRecordCause.BadValue, index) !== 0;
  return row.askForRoom(out + perByte * <usize>answer + <usize>OVERRUN_BYTES) !== 0;
}
