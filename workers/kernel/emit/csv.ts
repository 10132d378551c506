// Stage two for CSV and TSV.

import {
  BACKSLASH,
  byteAt,
  COMMA,
  CR,
  copy,
  DOT,
  DOUBLE_QUOTE,
  isDigit,
  LF,
  Literal,
  MINUS,
  PLUS,
  put,
  SPACE,
  TAB,
} from '../bytes';
import { BadRecordCause, Quoting, ValueKind } from '../codes';
import { Row, readValue } from '../convert/convert';
import { nonDigitsIn } from '../convert/numbers';
import { Value } from '../convert/rule';
import { Plan } from '../plan';
import { findAny, findLineEnd } from '../scan/masks';

const APOSTROPHE: u32 = 0x27;
const EQUALS: u32 = 0x3d;
const AT_SIGN: u32 = 0x40;
/** The first byte of a byte order mark, which a reader would drop from the start of a file. */
const BOM_START: u32 = 0xef;

@unmanaged
export class Writer {
  delimiter: Literal;
  /** `NO_BYTE` for a dialect that has none. */
  quote: u32;
  backslashEscapes: bool;
  quoting: Quoting;
  nullText: Literal;
  lineEnd: Literal;
  escapesFormulas: bool;
}

export function defineWriter(
  writer: Writer,
  delimiter: Literal,
  quote: u32,
  backslashEscapes: bool,
  quoting: Quoting,
  nullText: Literal,
  lineEnd: Literal,
  escapesFormulas: bool,
): void {
  writer.delimiter = delimiter;
  writer.quote = quote;
  writer.backslashEscapes = backslashEscapes;
  writer.quoting = quoting;
  writer.nullText = nullText;
  writer.lineEnd = lineEnd;
  writer.escapesFormulas = escapesFormulas;
}

export function writeCsvRow(plan: Plan, row: Row, out: usize): usize {
  const writer = changetype<Writer>(plan.writer);
  const delimiters = i8x16.splat(<i8>byteAt(writer.delimiter.start));
  const quotes = i8x16.splat(<i8>writer.quote);
  const escapes = i8x16.splat(<i8>(writer.backslashEscapes ? BACKSLASH : writer.quote));
  const lastControls = i8x16.splat(<i8>CR);

  const value = row.value;
  const width = row.width(plan);
  for (let index: u32 = 0; index < width; index++) {
    // The plan's row size excludes surplus fields, and one byte of it can become a long delimiter and a long null.
    if (index >= plan.columnCount && out > row.spareEnd) return row.askForRoom(out);
    if (index !== 0) out = writer.delimiter.writeTo(out);
    if (!readValue(plan, row, index, out)) return 0;
    if (value.kind === ValueKind.Null) {
      out = writer.nullText.writeTo(out);
      continue;
    }

    // Most values need no quoting, so they are copied and checked in one pass.
    const start = value.start;
    const length = value.end - start;
    let isPlain = isClearlyPlain(writer, value);
    for (let done: usize = 0; isPlain && done < length; done += 16) {
      const bytes = v128.load(start + done);
      v128.store(out + done, bytes);
      const controls = i8x16.eq(i8x16.min_u(bytes, lastControls), bytes);
      const marks = v128.or(v128.or(i8x16.eq(bytes, delimiters), i8x16.eq(bytes, quotes)), i8x16.eq(bytes, escapes));
      const special = i8x16.bitmask(v128.or(marks, controls));
      isPlain = special === 0 || done + <usize>ctz(special) >= length;
    }
    out = isPlain ? out + length : writeWithChecks(writer, row, out);
    if (out === 0) return row.refuse(BadRecordCause.NeedsQuotes, index);
  }
  return writer.lineEnd.writeTo(out);
}

/** @inline */
function isClearlyPlain(writer: Writer, value: Value): bool {
  const first = byteAt(value.start);
  const mayNeedCare =
    first <= SPACE ||
    first === BOM_START ||
    (value.kind === ValueKind.Text && isFormulaSign(first) && !isShortNegative(value.start, value.end));
  const mayPassForNull = value.start === value.end || value.end - value.start === <usize>writer.nullText.length;
  return !mayNeedCare && !mayPassForNull && value.kind !== ValueKind.DoubledText && writer.quoting !== Quoting.All;
}

/**
 * A minus, and then digits with at most one point.
 * @inline
 */
function isShortNegative(start: usize, end: usize): bool {
  const length = end - start;
  if (byteAt(start) !== MINUS || length > 16 || length < 2 || !isDigit(byteAt(start + 1))) return false;
  const others = nonDigitsIn(start) & ((1 << (<u32>length)) - 2);
  return others === 0 || (popcnt(others) === 1 && byteAt(start + <usize>ctz(others)) === DOT);
}

/** Writes `row.value`, whatever it holds. Returns 0 if it needs quotes and may have none. */
function writeWithChecks(writer: Writer, row: Row, out: usize): usize {
  const value = row.value;
  const start = value.start;
  const end = value.end;
  const isDoubled = value.kind === ValueKind.DoubledText;
  const isFormula =
    writer.escapesFormulas && (isDoubled || value.kind === ValueKind.Text) && looksLikeFormula(start, end);
  row.formulas += <u32>isFormula;
  if (writer.quoting === Quoting.None) return writeUnquoted(writer, start, end, isDoubled, isFormula, out);

  const quote = writer.quote;
  const escaper = writer.backslashEscapes ? BACKSLASH : quote;
  const isQuoted =
    writer.quoting === Quoting.All || (isFormula && usesApostrophe(writer)) || needsQuotes(writer, start, end, escaper);
  if (isQuoted) out = put(out, quote);
  if (isFormula) out = put(quote === APOSTROPHE ? put(out, escaper) : out, APOSTROPHE);
  // Where quotes are doubled both ways, the text is already as it must be written.
  const keepsText = isDoubled && quote === DOUBLE_QUOTE && escaper === DOUBLE_QUOTE;
  for (let at = start; at < end; ) {
    const runEnd = keepsText ? end : findAny(at, end, quote, escaper, isDoubled ? DOUBLE_QUOTE : quote);
    out = copy(out, at, runEnd - at);
    if (runEnd === end) break;
    const byte = byteAt(runEnd);
    out = put(byte === quote || byte === escaper ? put(out, escaper) : out, byte);
    at = runEnd + 1 + <usize>(isDoubled && byte === DOUBLE_QUOTE);
  }
  return isQuoted ? put(out, quote) : out;
}

function usesApostrophe(writer: Writer): bool {
  return writer.quote === APOSTROPHE || byteAt(writer.delimiter.start) === APOSTROPHE;
}

/** Whether a reader would find a delimiter here. It may run on into the one after the value, as `a|` does into `||`. */
function beginsDelimiter(delimiter: Literal, at: usize, end: usize): bool {
  for (let index: usize = 0; index < <usize>delimiter.length; index++) {
    const byte = byteAt(at + index < end ? at + index : delimiter.start + (at + index - end));
    if (byte !== byteAt(delimiter.start + index)) return false;
  }
  return true;
}

function needsQuotes(writer: Writer, start: usize, end: usize, escaper: u32): bool {
  const delimiterByte = byteAt(writer.delimiter.start);
  for (let at = findAny(start, end, delimiterByte, writer.quote, escaper); at < end; ) {
    if (byteAt(at) !== delimiterByte || beginsDelimiter(writer.delimiter, at, end)) return true;
    at = findAny(at + 1, end, delimiterByte, writer.quote, escaper);
  }
  if (findLineEnd(start, end) < end) return true;
  let textStart = start;
  while (textStart < end && byteAt(textStart) === SPACE) textStart++;
  const startsWithBom = end - start >= 3 && (load<u32>(start) & 0xffffff) === 0xbfbbef;
  return textStart === end || startsWithBom || writer.nullText.equals(start, end);
}

function writeUnquoted(writer: Writer, start: usize, end: usize, isDoubled: bool, isFormula: bool, out: usize): usize {
  const opensQuote = isFormula ? usesApostrophe(writer) : start < end && byteAt(start) === writer.quote;
  // With backslashes the output is for tools that only split, and to them a quote is text.
  if (opensQuote && !writer.backslashEscapes) return 0;
  if (isFormula) out = put(byteAt(writer.delimiter.start) === APOSTROPHE ? put(out, BACKSLASH) : out, APOSTROPHE);
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    const breaksField = byte === LF || byte === CR || beginsDelimiter(writer.delimiter, at, end);
    if (writer.backslashEscapes && (breaksField || byte === TAB || byte === BACKSLASH)) {
      // \t, \n and \r
      out = put(put(out, BACKSLASH), byte === TAB ? 0x74 : byte === LF ? 0x6e : byte === CR ? 0x72 : byte);
    } else if (breaksField) {
      return 0;
    } else {
      out = put(out, byte);
    }
    at += <usize>(isDoubled && byte === DOUBLE_QUOTE);
  }
  return out;
}

/** @inline */
function isFormulaSign(byte: u32): bool {
  return byte === EQUALS || byte === PLUS || byte === MINUS || byte === AT_SIGN;
}

/** Whether a spreadsheet would take the text for a formula. It passes over a leading tab or CR, and a sign alone is text. */
function looksLikeFormula(at: usize, end: usize): bool {
  const first = byteAt(at);
  if (end - at < 2) return false;
  if (first === PLUS || first === MINUS) return !isUnsignedNumber(at + 1, end);
  if (isFormulaSign(first) || first === TAB || first === CR) return true;
  // Some spreadsheets trim a value on import.
  while (at < end && byteAt(at) <= SPACE) at++;
  return end - at >= 2 && byteAt(at) === EQUALS;
}

/** Digits with any points and commas, and then perhaps an exponent or a percent sign. */
function isUnsignedNumber(at: usize, end: usize): bool {
  let hasDigit = false;
  for (; at < end && (isDigit(byteAt(at)) || byteAt(at) === DOT || byteAt(at) === COMMA); at++) {
    hasDigit = hasDigit || isDigit(byteAt(at));
  }
  if (at === end || (at + 1 === end && byteAt(at) === 0x25)) return hasDigit;
  if ((byteAt(at) | 0x20) !== 0x65 || ++at === end) return false;
  if (at + 1 < end && (byteAt(at) === PLUS || byteAt(at) === MINUS)) at++;
  while (at < end && isDigit(byteAt(at))) at++;
  return hasDigit && at === end;
}

/** For a header's name. `row` is ROW_BYTES of zeros at first. */
export function writeCsvText(writer: Writer, row: Row, start: usize, end: usize, out: usize): usize {
  row.value.setText(ValueKind.Text, start, end);
  return writeWithChecks(writer, row, out);
}

export function formulasIn(row: Row): u32 {
  return row.formulas;
}
