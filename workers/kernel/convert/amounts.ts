// Numbers with thousands separators, and amounts with a currency, a percent sign, parentheses or a trailing minus.
// Each is copied without these and converted as a plain number. src/plan/values/amount.ts has the whole grammar.
//
//     cell   ($1,259.59)
//     plain  -1259.59

import { byteAt, copy, DOT, isDigit, MINUS, PLUS, SPACE, ZERO } from '../bytes';
import { FastPathKind, ValueKind } from '../codes';
import { convertNumber, nonDigitsIn } from './numbers';
import { Rule, Value } from './rule';

const OPENING: u32 = 0x28;
const CLOSING: u32 = 0x29;

// In UTF-8, as a little-endian load gives them.
const NO_BREAK_SPACE: u32 = 0xa0c2;
const NARROW_SPACE: u32 = 0xaf80e2;
const UNICODE_MINUS: u32 = 0x9288e2;

/** So that the copy fits a value's scratch room. */
const MAX_CELL_BYTES: usize = 48;

/** A number no longer than this is below 2^53. */
const MAX_SAFE_BYTES: usize = 15;

/** `convertNumber` uses the scratch room before this. */
const PLAIN_OFFSET: usize = 64;

/** Converts a cell of an integer or number column, or returns false to leave it to the host. */
export function convertAmount(rule: Rule, start: usize, end: usize, value: Value): bool {
  if (end - start > MAX_CELL_BYTES) return false;
  const plain = value.scratch + PLAIN_OFFSET;
  let out = plain;
  let point: usize = 0;
  let signs = 0;
  let isOpen = false;
  for (let at = start; at < end; ) {
    const byte = byteAt(at);
    if (isDigit(byte)) {
      if (out !== plain) return false;
      const wholeEnd = skipDigits(at, end);
      if (byte === ZERO && wholeEnd - at > 1) return false;
      const mayHaveGroups = wholeEnd - at <= 3 && byte !== ZERO;
      out = copy(out, at, wholeEnd - at);
      at = wholeEnd;
      while (mayHaveGroups) {
        const group = at + groupMarkBytes(rule, at);
        if (group === at || skipDigits(group, end) !== group + 3) break;
        store<u32>(out, load<u32>(group));
        out += 3;
        at = group + 3;
      }
      if (at < end && byteAt(at) === rule.decimalByte) {
        const fractionEnd = skipDigits(at + 1, end);
        if (fractionEnd === at + 1) return false;
        point = out;
        out = copy(out, at, fractionEnd - at);
        at = fractionEnd;
      }
    } else if (byte === MINUS || threeBytesAt(at) === UNICODE_MINUS) {
      if (rule.isBare && at !== start) return false;
      signs++;
      at += byte === MINUS ? 1 : 3;
    } else if (rule.isBare) {
      return false;
    } else if (byte === OPENING || byte === CLOSING) {
      if (byte === OPENING ? out !== plain : out === plain || !isOpen) return false;
      isOpen = byte === OPENING;
      signs += <i32>isOpen;
      at++;
    } else if (spaceBytes(at) !== 0) {
      at += spaceBytes(at);
    } else {
      if (rule.affixes.count === 0) return false;
      const wordEnd = skipWord(at + 1, end);
      if (!rule.affixes.first.equals(at, wordEnd) && !rule.affixes.has(at, wordEnd)) return false;
      at = wordEnd;
    }
  }
  if (out === plain || signs > 1 || isOpen) return false;
  store<u8>(plain - 1, MINUS);
  const first = plain - <usize>signs;
  if (!rule.takesAnyToken || out - plain > MAX_SAFE_BYTES) return convertNumber(rule, first, out, value);
  if (point !== 0 && rule.fastPath === FastPathKind.Integer) return false;
  if (point !== 0) store<u8>(point, DOT);
  value.setText(ValueKind.Token, first, out);
  return true;
}

/** @inline */
function threeBytesAt(at: usize): u32 {
  return load<u32>(at) & 0xffffff;
}

/** @inline */
function spaceBytes(at: usize): usize {
  if (byteAt(at) === SPACE) return 1;
  return <u32>load<u16>(at) === NO_BREAK_SPACE ? 2 : threeBytesAt(at) === NARROW_SPACE ? 3 : 0;
}

/** @inline */
function groupMarkBytes(rule: Rule, at: usize): usize {
  return rule.groupByte === SPACE ? spaceBytes(at) : <usize>(byteAt(at) === rule.groupByte);
}

/**
 * No more than sixteen. The caller meets any further digit as a second number, and gives up.
 * @inline
 */
function skipDigits(at: usize, end: usize): usize {
  return min(end, at + <usize>ctz(nonDigitsIn(at) | (1 << 16)));
}

/** @inline */
function skipWord(at: usize, end: usize): usize {
  for (; at < end; at++) {
    const byte = byteAt(at);
    if (isDigit(byte) || byte === MINUS || byte === PLUS || byte === OPENING || byte === CLOSING) break;
    if (spaceBytes(at) !== 0) break;
  }
  return at;
}
