// Rows as delimited text for the engine: a quoted field is a string, an empty one null, and any other is JSON as written.

import { KiB } from '../../../base/units.js';
import type { Dialect } from '../../../plan/layout.js';
import { Byte, isNested, isSpace } from './cursor.js';

/** JSON never holds it unescaped, so even a nested value needs no quotes. */
const DELIMITER = 0x1f;

export const ROW_DIALECT: Dialect = {
  encoding: 'utf-8',
  invalidBytes: 'error',
  delimiter: String.fromCharCode(DELIMITER),
  quote: '"',
  escape: 'double',
  header: false,
  padded: false,
  trailingDelimiter: false,
  trim: false,
  skipLines: 0,
  nulls: 'unquoted',
  blankRows: 'keep',
  ragged: 'error',
};

/** A line that the engine takes for a bad record, so that `onError` and `maxErrors` apply to bad JSON records too. */
const BAD_RECORD = '""?\n';

const UNESCAPED = new Uint8Array(128).map((_, byte) => byte);
for (const [letter, byte] of Object.entries({ b: 8, t: 9, n: 10, f: 12, r: 13 }))
  UNESCAPED[letter.charCodeAt(0)] = byte;

export class RowText {
  length = 0;
  #bytes = Buffer.allocUnsafe(4 * KiB - 1);

  /** Empties it. What it gives is valid until the next write. */
  take(): Buffer {
    const taken = this.#bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }

  /** Call it before writing: apart from `writeString` and `writeBadRecord`, no method checks the capacity. */
  reserve(count: number): void {
    if (this.length + count <= this.#bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * this.length + count);
    this.#bytes.copy(larger, 0, 0, this.length);
    this.#bytes = larger;
  }

  endField(): void {
    this.#bytes[this.length++] = DELIMITER;
  }

  /** In place of the last field's delimiter. */
  endRow(): void {
    this.#bytes[this.length - 1] = Byte.LineFeed;
  }

  writeBadRecord(): void {
    this.reserve(BAD_RECORD.length);
    this.length += this.#bytes.write(BAD_RECORD, this.length);
  }

  /** Reserves its own space, and `roomAfter` more. */
  writeString(text: string, roomAfter: number): void {
    const field = `"${text.replaceAll('"', '""')}"`;
    this.reserve(Buffer.byteLength(field) + roomAfter);
    this.length += this.#bytes.write(field, this.length);
  }

  /** `[start, end)` is one valid JSON value. Gives false for a string with half a surrogate pair. */
  writeValue(json: Buffer, start: number, end: number, quotesNested: boolean): boolean {
    const first = json[start];
    if (first === Byte.Quote) return this.#unescape(json, start, end);
    if (isNested(first)) this.#compact(json, start, end, quotesNested);
    else if (first !== Byte.LetterN) this.#copy(json, start, end);
    return true;
  }

  #copy(json: Buffer, start: number, end: number): void {
    const bytes = this.#bytes;
    let out = this.length;
    for (let at = start; at < end; at++) bytes[out++] = json[at] ?? 0;
    this.length = out;
  }

  #unescape(json: Buffer, start: number, end: number): boolean {
    const bytes = this.#bytes;
    let out = this.length;
    for (let at = start; at < end; at++) {
      const byte = json[at] ?? 0;
      if (byte !== Byte.Backslash) {
        bytes[out++] = byte;
        continue;
      }
      let code = json[++at] ?? 0;
      if (code === Byte.LetterU) {
        code = unitAt(json, at + 1);
        at += 4;
        if (code >= 0xd800 && code <= 0xdfff) {
          const low = json[at + 1] === Byte.Backslash && json[at + 2] === Byte.LetterU ? unitAt(json, at + 3) : 0;
          if (code > 0xdbff || low < 0xdc00 || low > 0xdfff) return false;
          code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
          at += 6;
        }
      } else {
        code = UNESCAPED[code] ?? 0;
      }
      if (code === Byte.Quote) bytes[out++] = code;
      if (code < 0x80) bytes[out++] = code;
      else out += bytes.write(String.fromCodePoint(code), out);
    }
    this.length = out;
    return true;
  }

  /** Leaves out the white space between the tokens. With quotes, it may take twice its room and two bytes more. */
  #compact(json: Buffer, start: number, end: number, isQuoted: boolean): void {
    const bytes = this.#bytes;
    let out = this.length;
    let [isInString, isEscaped] = [false, false];
    if (isQuoted) bytes[out++] = Byte.Quote;
    for (let at = start; at < end; at++) {
      const byte = json[at] ?? 0;
      if (isInString || !isSpace(byte)) bytes[out++] = byte;
      if (byte === Byte.Quote && isQuoted) bytes[out++] = byte;
      if (byte === Byte.Quote && !isEscaped) isInString = !isInString;
      isEscaped = byte === Byte.Backslash && !isEscaped;
    }
    if (isQuoted) bytes[out++] = Byte.Quote;
    this.length = out;
  }
}

/** Four hexadecimal digits. */
function unitAt(json: Buffer, start: number): number {
  let unit = 0;
  for (let at = start; at < start + 4; at++) {
    const byte = json[at] ?? 0;
    unit = 16 * unit + (byte & 0xf) + (byte > Byte.Zero + 9 ? 9 : 0);
  }
  return unit;
}
