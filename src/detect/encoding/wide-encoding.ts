// Tells UTF-16 and UTF-32 without a BOM from 8-bit text that holds some NULs.

import { isUtf8 } from 'node:buffer';
import { KiB } from '../../base/units.js';

/** A table shows its delimiters and line ends well within this. */
const CHECKED_BYTES = 8 * KiB;

const SEPARATORS = new Set(Buffer.from('\r\n\t,;|'));
const SPACE = 0x20;
const LAST_CODE_POINT = 0x10ffff;

export function detectWideEncoding(sample: Buffer): string | undefined {
  const bytes = sample.subarray(0, CHECKED_BYTES);
  if (!bytes.includes(0)) return undefined;
  if (isUtf32(bytes, (at) => bytes.readUInt32LE(at))) return 'utf-32le';
  if (isUtf32(bytes, (at) => bytes.readUInt32BE(at))) return 'utf-32be';
  const little = countUnits(bytes, 0);
  const big = countUnits(bytes, 1);
  // Separators come first, as common characters such as 一 (U+4E00) are ASCII letters in the wrong order.
  const isLittle = (little.separators - big.separators || little.ascii - big.ascii) >= 0;
  if (!isUtf16(isLittle ? little : big, bytes)) return undefined;
  return isLittle ? 'utf-16le' : 'utf-16be';
}

function isUtf32(bytes: Buffer, unitAt: (at: number) => number): boolean {
  let printable = 0;
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const unit = unitAt(at);
    if (unit > LAST_CODE_POINT) return false;
    if (unit <= 0xffff && !isControl(unit)) printable++;
  }
  return printable >= 2 && 8 * printable > bytes.length;
}

interface UnitCounts {
  all: number;
  /** Units that are ASCII text, and those of them that are delimiters or line ends. */
  ascii: number;
  separators: number;
  /** Units that hold a separator's byte beside other text, as 8-bit text read in pairs does. */
  straySeparators: number;
  /** Units with a byte that 8-bit text would not hold. */
  withControlByte: number;
  /** Units of the private use area, where a tenth of random bytes fall. */
  privateUse: number;
}

/** `lowAt` is the place of a unit's low byte: 0 in little-endian order. */
function countUnits(bytes: Buffer, lowAt: number): UnitCounts {
  const counts = { all: 0, ascii: 0, separators: 0, straySeparators: 0, withControlByte: 0, privateUse: 0 };
  for (let at = 0; at + 2 <= bytes.length; at += 2) {
    const low = bytes[at + lowAt] ?? 0;
    const high = bytes[at + 1 - lowAt] ?? 0;
    if (low === 0 && high === 0) continue;
    counts.all++;
    if (high === 0) {
      if (low < 0x80 && !isControl(low)) counts.ascii++;
      if (SEPARATORS.has(low)) counts.separators++;
    } else {
      // A tab or a line end as the high byte is an Indic letter.
      if (high >= SPACE && (SEPARATORS.has(low) || SEPARATORS.has(high))) counts.straySeparators++;
      if (isControl(high) || (low > 0 && isControl(low))) counts.withControlByte++;
      if (high >= 0xe0 && high <= 0xf8) counts.privateUse++;
    }
  }
  return counts;
}

function isUtf16(counts: UnitCounts, bytes: Buffer): boolean {
  const { all, ascii, separators, straySeparators, withControlByte, privateUse } = counts;
  // Latin text: nearly every unit is ASCII.
  if (ascii >= 2 && 4 * ascii > 3 * all) return true;
  // Any script: the separators are whole units.
  if (separators > 2 * straySeparators + 1) return true;
  // A tiny file in Cyrillic, Greek or the like, whose high bytes are controls.
  if (separators > 0 && straySeparators === 0 && 2 * withControlByte > all - ascii) return true;
  if (20 * privateUse > all) return false;
  // Long cells of Chinese, Japanese or Korean: few separators, and bytes of every value.
  return separators > 0 && 30 * withControlByte > all - ascii && !isUtf8(withoutCutCharacter(bytes));
}

function isControl(code: number): boolean {
  return code < SPACE && !SEPARATORS.has(code);
}

/** Leaves out the bytes at the end that start a UTF-8 character and do not finish it. */
export function withoutCutCharacter(bytes: Buffer): Buffer {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return Math.clz32(~byte << 24) > back ? bytes.subarray(0, -back) : bytes;
  }
  return bytes;
}
