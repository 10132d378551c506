// A workbook's strings, written as fields of `escape=dump`.

import { BACKSLASH, byteAt, CR, LF, put, SPACE, TAB } from '../bytes';
import { REPLACEMENT_CHARACTER, writeCodePoint } from '../scan/utf8';
import { Halt } from './codes';
import { hexDigit, Name, name, nextTag, readText, skipElement, stop, Tag, textEnd, textStart } from './xml';

const UNDERSCORE: u32 = 0x5f;
const CTRL_Z: u32 = 0x1a;

/** The length of `_x000D_`. */
const ESCAPE_BYTES: usize = 7;

/** The UTF-16 code unit that an escape such as `_x000D_` stands for, or -1 if there is none at `at`. */
function escapedUnit(at: usize, end: usize): i32 {
  if (at + ESCAPE_BYTES > end || byteAt(at) !== UNDERSCORE) return -1;
  if (byteAt(at + 1) !== 0x78 || byteAt(at + 6) !== UNDERSCORE) return -1;
  let unit = 0;
  for (let index: usize = 2; index < 6; index++) {
    const digit = hexDigit(byteAt(at + index));
    if (digit > 15) return -1;
    unit = 16 * unit + digit;
  }
  return unit;
}

function writeByte(out: usize, byte: u32): usize {
  if (byte === LF) return put(put(out, BACKSLASH), 0x6e);
  if (byte === CR) return put(put(out, BACKSLASH), 0x72);
  if (byte === TAB) return put(put(out, BACKSLASH), 0x74);
  if (byte === 0) return put(put(out, BACKSLASH), 0x30);
  if (byte === CTRL_Z) return put(put(out, BACKSLASH), 0x5a);
  return put(byte === BACKSLASH ? put(out, BACKSLASH) : out, byte);
}

/** Resolves the workbook's escapes and adds the field's. The text may double. */
export function writeField(out: usize, at: usize, end: usize): usize {
  while (at < end) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>UNDERSCORE)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)));
    const special = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(<i8>SPACE))));
    const plain = min(<usize>ctz(special | 0x10000), end - at);
    v128.store(out, bytes);
    out += plain;
    at += plain;
    if (plain === 16 || at === end) continue;

    let point = escapedUnit(at, end);
    if (point < 0) {
      out = writeByte(out, byteAt(at++));
      continue;
    }
    at += ESCAPE_BYTES;
    const next = escapedUnit(at, end);
    if (point >> 10 === 0x36 && next >> 10 === 0x37) {
      point = 0x10000 + ((point & 0x3ff) << 10) + (next & 0x3ff);
      at += ESCAPE_BYTES;
    } else if (point >> 11 === 0x1b) {
      point = REPLACEMENT_CHARACTER;
    }
    out = point < 0x80 ? writeByte(out, point) : writeCodePoint(out, point);
  }
  return out;
}

/**
 * Writes the rest of an `<si>`, an `<is>` or one of their runs. Fonts and phonetic runs are left out. Returns the end of
 * what it wrote, or 0 if the scan halts.
 */
export function writeRichText(opening: Tag, out: usize, outEnd: usize, scratch: usize): usize {
  if (opening === Tag.Empty) return out;
  for (let tag = nextTag(false); tag !== Tag.End; tag = nextTag(false)) {
    if (tag === Tag.None) return 0;
    if (name === Name.Run) {
      out = writeRichText(tag, out, outEnd, scratch);
      if (out === 0) return 0;
    } else if (name === Name.Text) {
      if (!readText(tag, scratch)) return 0;
      if (out + 2 * (textEnd - textStart) > outEnd) return <usize>stop(Halt.NeedsRoom);
      out = writeField(out, textStart, textEnd);
    } else if (!skipElement(tag)) {
      return 0;
    }
  }
  return out;
}
