// One `<c>` element, as a field.

import { byteAt, copy, isDigit, Literal, ZERO } from '../bytes';
import { Halt, Pass, StyleKind } from './codes';
import { writeIsoDate, writeSerial } from './dates';
import { approximateNumber, readNumber, writeNumber } from './numbers';
import { writeField, writeRichText } from './strings';
import {
  isQuote,
  isSpace,
  Name,
  name,
  nextTag,
  readLoneValue,
  readText,
  skipElement,
  startsWith,
  stop,
  styleAt,
  Tag,
  textEnd,
  textStart,
  typeAt,
} from './xml';

enum CellType {
  Unknown,
  Number,
  SharedString,
  InlineString,
  /** A formula's text, or an error such as `#N/A`. */
  Text,
  Boolean,
  IsoDate,
}

/** More than a date or a number with the most zeros before it can add to its text. */
const FORMAT_BYTES: usize = 320;

const TRUE: u32 = 0x45555254;
const FALSE: u64 = 0x45534c4146;

let strings: usize = 0;
let stringCount: u32 = 0;
let styles: usize = 0;
let styleCount: u32 = 0;
let is1904 = false;

/** `stringIndex` lists the address of each shared string's `Literal`. */
export function openWorkbook(stringIndex: usize, indexed: u32, styleTable: usize, styled: u32, date1904: bool): void {
  strings = stringIndex;
  stringCount = indexed;
  styles = styleTable;
  styleCount = styled;
  is1904 = date1904;
}

/** Lists the addresses of the `Literal`s from `start` to `end`, and returns the list's end. */
export function indexStrings(start: usize, end: usize, index: usize): usize {
  for (let at = start; at < end; at = changetype<usize>(changetype<Literal>(at).next), index += 4)
    store<u32>(index, at);
  return index;
}

/**
 * The whole number from `at` to an attribute's closing quote, or -1.
 * @inline
 */
export function attributeNumber(at: usize): i32 {
  const start = at;
  let number = 0;
  while (isDigit(byteAt(at))) number = 10 * number + byteAt(at++) - ZERO;
  return isQuote(byteAt(at)) && at - start - 1 < 9 ? number : -1;
}

/** @inline */
function cellType(): CellType {
  if (typeAt === 0) return CellType.Number;
  const letter = byteAt(typeAt);
  if (isQuote(letter)) return CellType.Number;
  if (!isQuote(byteAt(typeAt + 1))) {
    if (startsWith(typeAt, 'str') && isQuote(byteAt(typeAt + 3))) return CellType.Text;
    return startsWith(typeAt, 'inlineStr') && isQuote(byteAt(typeAt + 9)) ? CellType.InlineString : CellType.Unknown;
  }
  if (letter === 0x73) return CellType.SharedString;
  if (letter === 0x6e) return CellType.Number;
  if (letter === 0x62) return CellType.Boolean;
  if (letter === 0x65) return CellType.Text;
  return letter === 0x64 ? CellType.IsoDate : CellType.Unknown;
}

/** Whether the last cell had a formula, but not its result. */
export let isUncached = false;

/**
 * Writes the cell whose start tag was just read. Returns the field's end, or 0 if the scan halts. Only `Pass.Write`
 * makes the real text; the others only tell whether there is any.
 */
export function writeCell(pass: Pass, start: usize, outEnd: usize, scratch: usize): usize {
  const type = cellType();
  const style = styleAt === 0 || isQuote(byteAt(styleAt)) ? 0 : attributeNumber(styleAt);
  if (type === CellType.Unknown || style < 0) return <usize>stop(Halt.BadAttribute);
  isUncached = false;
  if (readLoneValue()) return writeValue(pass, type, style, start, outEnd);

  let out = start;
  let hasFormula = false;
  let hasResult = false;
  let hasValue = false;
  for (let tag = nextTag(false); tag !== Tag.End; tag = nextTag(false)) {
    if (tag === Tag.None) return 0;
    let written = out;
    if (name === Name.Value) {
      if (hasValue) return <usize>stop(Halt.Misplaced);
      if (!readText(tag, scratch)) return 0;
      hasValue = true;
      hasResult = hasResult || type === CellType.Text;
      if (out === start) written = writeValue(pass, type, style, out, outEnd);
    } else if (name === Name.InlineString) {
      hasResult = true;
      written = writeRichText(tag, start, outEnd, scratch);
      // An empty one must not hide a `<v>` before it, which it has left in place.
      if (written === start) written = out;
    } else {
      if (name !== Name.Formula && name !== Name.Extensions) return <usize>stop(Halt.Misplaced);
      hasFormula = hasFormula || name === Name.Formula;
      if (!skipElement(tag)) return 0;
    }
    if (written === 0) return 0;
    out = written;
  }
  isUncached = hasFormula && !hasResult && out === start && !(hasValue && type === CellType.SharedString);
  return out;
}

/** Writes the text of `<v>`. What does not fit its type is kept as text. */
function writeValue(pass: Pass, type: CellType, style: u32, out: usize, outEnd: usize): usize {
  let at = textStart;
  let end = textEnd;
  if (out + 2 * (end - at) + 2 * FORMAT_BYTES > outEnd) return <usize>stop(Halt.NeedsRoom);
  if (type === CellType.Text || type === CellType.InlineString) return writeField(out, at, end);
  while (at < end && isSpace(byteAt(at))) at++;
  while (at < end && isSpace(byteAt(end - 1))) end--;
  if (at === end) return out;
  if (type === CellType.SharedString && pass !== Pass.Probe) return writeSharedString(pass, at, end, out, outEnd);
  if (pass !== Pass.Write) return out + 1;

  const kind = style < styleCount ? <StyleKind>byteAt(styles + 2 * style) : StyleKind.General;
  let written: usize = 0;
  if (type === CellType.Boolean) {
    written = writeBoolean(out, at, end - at);
  } else if (type === CellType.IsoDate) {
    written = writeIsoDate(out, at, end, kind === StyleKind.Zeros ? StyleKind.General : kind);
  } else if (readNumber(at, end, out + (end - at) + FORMAT_BYTES)) {
    if (kind === StyleKind.Zeros) return writeNumber(out, byteAt(styles + 2 * style + 1));
    if (kind !== StyleKind.General) written = writeSerial(out, approximateNumber(), kind, is1904);
    if (written === 0) written = writeNumber(out, 0);
  }
  return written === 0 ? writeField(out, at, end) : written;
}

function writeBoolean(out: usize, at: usize, length: usize): usize {
  if (length === 1 ? byteAt(at) === ZERO + 1 : length === 4 && startsWith(at, 'true')) {
    store<u32>(out, TRUE);
    return out + 4;
  }
  if (length === 1 ? byteAt(at) === ZERO : length === 5 && startsWith(at, 'false')) {
    store<u64>(out, FALSE);
    return out + 5;
  }
  return 0;
}

/** @inline */
function writeSharedString(pass: Pass, at: usize, end: usize, out: usize, outEnd: usize): usize {
  let index: u32 = 0;
  while (at < end && isDigit(byteAt(at)) && index < stringCount) index = 10 * index + byteAt(at++) - ZERO;
  if (at < end || index >= stringCount) return <usize>stop(Halt.BadStringIndex);
  const text = changetype<Literal>(load<u32>(strings + 4 * index));
  if (pass !== Pass.Write) return out + <usize>(text.length > 0);
  return out + text.length > outEnd ? <usize>stop(Halt.NeedsRoom) : copy(out, text.start, text.length);
}
