// Turns a block of another encoding into UTF-8, and lists the line ends of both. They match one to one, and every
// record starts at a line's start, so the two lists give exact source offsets without encoding anything again.

import { encodingLibrary, familyOf } from '../../src/plan/options/encodings.js';
import { NOT_UTF8, OVERRUN_BYTES, REWRITE_PER_BYTE } from '../kernel/codes.js';
import type { Address, Kernel } from '../memory/kernel-instance.js';

export interface TranscodeTask {
  encoding: string;
  /** A block of its own, cut by `safeCut` unless it ends the file. */
  start: Address;
  end: Address;
  /** `transcodeBytes` of room. The text comes out at its start. */
  out: Address;
}

export interface TranscodeResult {
  textEnd: Address;
  /** How far each line end ends from the start of the text, and of the source. */
  textLineEnds: Uint32Array;
  sourceLineEnds: Uint32Array;
}

export const CTRL_Z = 0x1a;
export const CR = 0x0d;

export const TABLE_BYTES = 512;

/** The size of the encoding's smallest character. */
export function unitBytes(encoding: string): number {
  return familyOf(encoding) === 'utf-16' ? 2 : 1;
}

/** Room for the text of so many units, then a list of line ends of four bytes each. */
export function transcodeBytes(units: number): number {
  return textBytes(units) + 4 * units + TABLE_BYTES;
}

function textBytes(units: number): number {
  return 4 * Math.ceil((REWRITE_PER_BYTE * units + OVERRUN_BYTES) / 4);
}

export function transcode(kernel: Kernel, { encoding, start, end, out }: TranscodeTask): TranscodeResult {
  const { exports, bytes } = kernel;
  const scratch = out + textBytes(Math.ceil((end - start) / unitBytes(encoding)));
  const listed = (listEnd: Address): Uint32Array => kernel.words.slice(scratch / 4, listEnd / 4);

  let textEnd: Address;
  let sourceLineEnds: Uint32Array;
  if (familyOf(encoding) === 'utf-16') {
    const length = (end - start) & ~1;
    // The swapped copy takes the second half of the list's room. The list never grows into the unread part.
    const units = encoding === 'utf-16be' ? scratch + length + OVERRUN_BYTES : start;
    if (units !== start) exports.swapBytePairs(start, start + length, units);
    textEnd = exports.decodeUtf16(units, units + length, out);
    if (start + length < end) bytes[textEnd++] = bytes[end - 1] === CTRL_Z ? CTRL_Z : NOT_UTF8;
    sourceLineEnds = listed(exports.listUtf16LineEnds(units, units + length, scratch));
  } else {
    sourceLineEnds = listed(exports.listLineEnds(start, end, scratch));
    if (familyOf(encoding) === 'multi-byte') {
      textEnd = decodeMultiByte(kernel, { encoding, start, end, out }, sourceLineEnds);
    } else {
      writeSingleByteTable(kernel, encoding, scratch);
      textEnd = exports.decodeSingleByte(start, end, out, scratch);
    }
  }
  return { textEnd, sourceLineEnds, textLineEnds: listed(exports.listLineEnds(out, textEnd, scratch)) };
}

const singleByteTables = new Map<string, Buffer>();

/** Writes the code point of each of the 256 bytes. */
export function writeSingleByteTable(kernel: Kernel, encoding: string, at: Address): void {
  let table = singleByteTables.get(encoding);
  if (!table) {
    const allBytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
    table = Buffer.from(new (encodingLibrary().TextDecoder)(encoding).decode(allBytes), 'utf16le');
    singleByteTables.set(encoding, table);
  }
  kernel.write(table, at);
}

function decodeMultiByte(
  { bytes }: Kernel,
  { encoding, start, end, out }: TranscodeTask,
  lineEnds: Uint32Array,
): Address {
  const { TextDecoder } = encodingLibrary();
  const lenient = new TextDecoder(encoding);
  const whole = lenient.decode(bytes.subarray(start, end));
  if (!whole.includes('\ufffd')) return out + bytes.write(whole, out);

  // U+FFFD proves that a line is invalid, except in gb18030, which can encode that character.
  const strict = encoding === 'gb18030' || encoding === 'gbk' ? new TextDecoder(encoding, { fatal: true }) : undefined;
  let lineStart = start;
  for (const lineEnd of [...lineEnds, end - start]) {
    const line = bytes.subarray(lineStart, start + lineEnd);
    const text = lenient.decode(line);
    const pieces = text.includes('\ufffd') && !(strict && decodes(strict, line)) ? text.split('\ufffd') : [text];
    for (const [index, piece] of pieces.entries()) {
      if (index > 0) bytes[out++] = NOT_UTF8;
      out += bytes.write(piece, out);
    }
    lineStart = start + lineEnd;
  }
  return out;
}

function decodes(strict: TextDecoder, line: Uint8Array): boolean {
  try {
    strict.decode(line);
    return true;
  } catch {
    return false;
  }
}

/** In the multi-byte encodings no byte below `0` is ever part of a longer character. */
const FIRST_TRAIL_BYTE = 0x30;

/**
 * How much of `source` can be transcoded without the bytes that follow: it must not end inside a character or a CRLF,
 * nor in a Ctrl-Z that may turn out to be the file's last. That leaves out a few bytes at most.
 */
export function safeCut(source: Buffer, encoding: string): number {
  let length = source.length;
  if (familyOf(encoding) === 'utf-16') {
    length &= ~1;
    if (length === 0) return 0;
    const last = encoding === 'utf-16be' ? source.readUInt16BE(length - 2) : source.readUInt16LE(length - 2);
    return last === CR || last === CTRL_Z || (last & 0xfc00) === 0xd800 ? length - 2 : length;
  }
  if (source[length - 1] === CR || source[length - 1] === CTRL_Z) length--;
  return familyOf(encoding) === 'multi-byte' ? lastCharacterEnd(source.subarray(0, length), encoding) : length;
}

/** A trail byte can look like a lead byte, so this walks forward from the last byte that can be neither. */
function lastCharacterEnd(source: Buffer, encoding: string): number {
  const hasFourByteCharacters = encoding === 'gb18030' || encoding === 'gbk';
  let end = source.findLastIndex((byte) => byte < FIRST_TRAIL_BYTE) + 1;
  let isHalfway = false;
  for (let at = end; at < source.length; ) {
    const second = source[at + 1] ?? 0;
    const size = sequenceBytes(source[at] ?? 0, second, encoding);
    // Four-byte characters are two pairs, each of a lead byte and a digit.
    isHalfway = hasFourByteCharacters && !isHalfway && size === 2 && second >= 0x30 && second <= 0x39;
    at += size;
    if (at <= source.length && !isHalfway) end = at;
  }
  return end;
}

/** How many bytes a decoder reads before it is between characters again, whether or not they are valid. */
function sequenceBytes(first: number, second: number, encoding: string): number {
  const isIn = (byte: number, least: number, most: number): boolean => byte >= least && byte <= most;
  if (encoding === 'shift_jis') return isIn(first, 0x81, 0x9f) || isIn(first, 0xe0, 0xfc) ? 2 : 1;
  if (encoding !== 'euc-jp') return isIn(first, 0x81, 0xfe) ? 2 : 1;
  if (first === 0x8f && isIn(second, 0xa1, 0xfe)) return 3;
  return isIn(first, 0x8e, 0x8f) || isIn(first, 0xa1, 0xfe) ? 2 : 1;
}

/** The size of a Ctrl-Z that ends a source block. In UTF-16 it is a unit, or an odd byte that DOS added. */
export function ctrlZBytes(encoding: string, blockBytes: number): number {
  return familyOf(encoding) === 'utf-16' && blockBytes % 2 === 0 ? 2 : 1;
}
