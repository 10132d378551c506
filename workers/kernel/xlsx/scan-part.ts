// Scans a piece of a worksheet, or of the shared strings. A piece may end anywhere. The scan takes one step at a time:
// a whole `<row>`, a whole `<si>`, or one tag around them. A step that runs out of input or of room is undone, and the
// next scan starts with it. So the text cannot depend on where a piece ends.

import { byteAt, LF, put } from '../bytes';
import { attributeNumber, isUncached, writeCell } from './cell';
import { Halt, MAX_SHEET_COLUMNS, MAX_SHEET_ROWS, Pass, Progress } from './codes';
import { padFields, padLines, padPosition, writeTabs } from './pad';
import { writeRichText } from './strings';
import {
  cursor,
  depth,
  halt,
  Name,
  name,
  nextTag,
  nextTagInRow,
  openXml,
  referenceAt,
  skipElement,
  stop,
  Tag,
} from './xml';

/** How far the finished steps have read and written. */
export let partPosition: usize = 0;
export let partOut: usize = 0;

let pass = Pass.Write;
let progress: usize = 0;
let outEnd: usize = 0;
let scratch: usize = 0;

/** The row and the column that are being read, from 1. */
let row = 0;
let column = 0;

/** @inline */
function get(word: Progress): i32 {
  return load<i32>(progress + 4 * word);
}

/** @inline */
function set(word: Progress, value: i32): void {
  store<i32>(progress + 4 * word, value);
}

/** `room` is for decoding, and as large as the input. `Pass.Write` pads each row to `Progress.Width`. */
export function scanPart(
  scanPass: Pass,
  words: usize,
  start: usize,
  end: usize,
  outStart: usize,
  outLimit: usize,
  room: usize,
): Halt {
  pass = scanPass;
  progress = words;
  outEnd = outLimit;
  scratch = room;
  partPosition = start;
  partOut = outStart;
  if (pass === Pass.Pad) return pad(end);
  openXml(start, end, progress + 4 * Progress.OpenElements, get(Progress.Depth));
  while (step()) {
    partPosition = cursor;
    set(Progress.Depth, depth);
  }
  set(Progress.FaultRow, row);
  set(Progress.FaultColumn, column);
  return halt;
}

function pad(end: usize): Halt {
  partOut = padLines(partPosition, end, partOut, outEnd, get(Progress.Width), get(Progress.Fields));
  partPosition = padPosition;
  set(Progress.Fields, padFields);
  return partPosition < end ? Halt.NeedsRoom : Halt.NeedsInput;
}

function step(): bool {
  row = column = 0;
  const level = depth;
  const inSheetData = get(Progress.InSheetData) !== 0;
  const tag = nextTag(level > 0 && !inSheetData);
  if (tag === Tag.None) return false;
  if (tag === Tag.End) {
    set(Progress.InSheetData, 0);
  } else if (level === 0) {
    if (get(Progress.HasRoot)) return stop(Halt.Malformed);
    set(Progress.HasRoot, 1);
  } else if (inSheetData) {
    return name === Name.Row ? readRow(tag) : skipExtensions(tag);
  } else if (pass === Pass.Strings) {
    if (name === Name.SharedString) return readSharedString(tag);
  } else if (name === Name.SheetData) {
    set(Progress.InSheetData, <i32>(tag === Tag.Start));
  } else if (name === Name.Row && level === 1) {
    return stop(Halt.Misplaced);
  }
  return true;
}

/** Any other element among rows or cells might hold values, so it is a fault. */
function skipExtensions(tag: Tag): bool {
  return name === Name.Extensions ? skipElement(tag) : stop(Halt.Misplaced);
}

/** Writes a `Literal`. */
function readSharedString(tag: Tag): bool {
  const start = partOut + 4;
  if (start > outEnd) return stop(Halt.NeedsRoom);
  const end = writeRichText(tag, start, outEnd, scratch);
  if (end === 0) return false;
  store<u32>(partOut, end - start);
  partOut = end;
  set(Progress.Row, get(Progress.Row) + 1);
  return true;
}

/**
 * Moves to the cell whose start tag was just read. If `mayMoveRow`, its reference also says which row this is.
 * @inline
 */
function enterCell(mayMoveRow: bool): bool {
  const previous = column;
  if (referenceAt === 0) return ++column <= MAX_SHEET_COLUMNS || stop(Halt.BadAttribute);
  let at = referenceAt;
  let letters = 0;
  while ((byteAt(at) | 0x20) - 0x61 < 26 && letters <= MAX_SHEET_COLUMNS) letters = 26 * letters + (byteAt(at++) & 31);
  const number = attributeNumber(at);
  if (letters === 0 || letters > MAX_SHEET_COLUMNS || number < 1 || number > MAX_SHEET_ROWS) {
    column = 0;
    return stop(Halt.BadAttribute);
  }
  column = letters;
  if (mayMoveRow && number > row) row = number;
  return (column > previous && number === row) || stop(Halt.CellOutOfOrder);
}

/**
 * Keeps the line from `partOut` to `end`, after a line for each empty row before it. If they do not all fit, the step is
 * undone, but the empty lines that fit stay.
 */
function finishLine(end: usize): bool {
  const missing = <usize>(row - 1 - get(Progress.Lines));
  const fits = missing <= outEnd - end;
  const count = min(missing, outEnd - partOut);
  if (count > 0) {
    if (fits) memory.copy(partOut + count, partOut, end - partOut);
    memory.fill(partOut, <u8>LF, count);
    set(Progress.Lines, get(Progress.Lines) + <i32>count);
  }
  partOut = (fits ? end : partOut) + count;
  return fits || stop(Halt.NeedsRoom);
}

function readRow(opening: Tag): bool {
  const isNumbered = referenceAt !== 0;
  const number = isNumbered ? attributeNumber(referenceAt) : get(Progress.Row) + 1;
  if (number < 1 || number > MAX_SHEET_ROWS) return stop(Halt.BadAttribute);
  row = number;
  if (row <= get(Progress.Row)) return stop(Halt.RowOutOfOrder);

  const isWriting = pass === Pass.Write;
  const width = get(Progress.Width);
  let out = partOut;
  /** The last column that has a value. */
  let filled = 0;
  let uncached = 0;
  let firstUncached = 0;
  for (let tag = opening === Tag.Empty ? Tag.End : nextTagInRow(); tag !== Tag.End; tag = nextTagInRow()) {
    if (tag === Tag.None) return false;
    if (name !== Name.Cell) {
      if (!skipExtensions(tag)) return false;
      continue;
    }
    if (!enterCell(!isNumbered && column === 0)) return false;
    if (tag === Tag.Empty) continue;

    // These tabs are kept only if the cell turns out to have a value.
    const tabs = isWriting ? column - max(filled, 1) : 0;
    if (out + tabs > outEnd) return stop(Halt.NeedsRoom);
    const start = writeTabs(out, tabs);
    const end = writeCell(pass, start, outEnd, scratch);
    if (end === 0) return false;
    if (isUncached && uncached++ === 0) firstUncached = column;
    if (pass === Pass.Probe && (end !== start || isUncached)) return stop(Halt.FoundValue);
    if (end === start) continue;
    if (isWriting) out = end;
    filled = column;
  }

  if (isWriting && filled > 0) {
    const tabs = max(width - filled, 0);
    if (out + tabs + 1 > outEnd) return stop(Halt.NeedsRoom);
    if (!finishLine(put(writeTabs(out, tabs), LF))) return false;
  }
  countRow(filled, uncached, firstUncached);
  return true;
}

function countRow(filled: i32, uncached: i32, firstUncached: i32): void {
  set(Progress.Row, row);
  if (filled > 0) {
    set(Progress.Lines, row);
    set(Progress.FilledRows, get(Progress.FilledRows) + 1);
  }
  if (filled > get(Progress.Width)) {
    set(Progress.NeedsPadding, <i32>(get(Progress.Width) > 0));
    set(Progress.Width, filled);
    set(Progress.WidestRow, row);
  }
  if (uncached > 0 && get(Progress.Uncached) === 0) {
    set(Progress.UncachedRow, row);
    set(Progress.UncachedColumn, firstUncached);
  }
  set(Progress.Uncached, get(Progress.Uncached) + uncached);
}
