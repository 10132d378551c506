// A JSON scanner on bytes. It locates values without building them, so no digit is lost to a float.

import { quoted } from '../../../failures/failure.js';

export const Byte = {
  LineFeed: 0x0a,
  Space: 0x20,
  Quote: 0x22,
  Plus: 0x2b,
  Comma: 0x2c,
  Minus: 0x2d,
  Point: 0x2e,
  Zero: 0x30,
  Colon: 0x3a,
  OpenArray: 0x5b,
  Backslash: 0x5c,
  CloseArray: 0x5d,
  LetterE: 0x65,
  LetterN: 0x6e,
  LetterU: 0x75,
  OpenObject: 0x7b,
  CloseObject: 0x7d,
} as const;

/** Thrown where the bytes end inside a value. One instance will do, as it never leaves the reader. */
export const UNFINISHED = new Error('The bytes end inside a value.');

/** Thrown with the cursor at the bad byte. It is not an `Error`, as a stack trace costs more than scanning many records. */
export class JsonSyntaxError {
  readonly message: string;

  constructor(message: string) {
    this.message = message;
  }
}

const WORDS = new Map(['true', 'false', 'null'].map((word) => [word.charCodeAt(0), Buffer.from(word)]));
const IS_SHORT_ESCAPE = new Uint8Array(256).map((_, byte) => Number('"\\/bfnrt'.includes(String.fromCharCode(byte))));

/** The stack of expected closing brackets, shared by all values of ordinary depth. */
const SHALLOW_CLOSERS: Buffer = Buffer.alloc(1024);

export function isSpace(byte: number): boolean {
  return byte === Byte.Space || byte === Byte.LineFeed || byte === 0x0d || byte === 0x09;
}

export function isNested(firstByte: number | undefined): boolean {
  return firstByte === Byte.OpenObject || firstByte === Byte.OpenArray;
}

function isDigit(byte: number): boolean {
  return byte >= Byte.Zero && byte <= Byte.Zero + 9;
}

export class Cursor {
  readonly bytes: Buffer;
  at: number;
  end: number;
  line: number;

  constructor(bytes: Buffer, at = 0, line = 1) {
    this.bytes = bytes;
    this.at = at;
    this.end = bytes.length;
    this.line = line;
  }

  /** Skips white space, and says whether anything follows it. */
  skipSpace(): boolean {
    for (; this.at < this.end; this.at++) {
      const byte = this.bytes[this.at] ?? 0;
      if (byte > Byte.Space || !isSpace(byte)) return true;
      if (byte === Byte.LineFeed) this.line++;
    }
    return false;
  }

  /** The next byte that is not white space. */
  peek(): number {
    const byte = this.#byte();
    if (byte > Byte.Space) return byte;
    this.skipSpace();
    return this.#byte();
  }

  /** Consumes `byte` if it comes next. */
  accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  expect(byte: number, expected = `"${String.fromCharCode(byte)}"`): void {
    if (!this.accept(byte)) throw this.syntaxError(expected);
  }

  syntaxError(expected: string): JsonSyntaxError {
    const byte = this.#byte();
    const found = byte < 0x80 ? quoted(String.fromCharCode(byte)) : `the byte 0x${byte.toString(16)}`;
    return new JsonSyntaxError(`expected ${expected}, found ${found}`);
  }

  /** After a member: consumes the comma and gives true, or consumes `close`. */
  hasMore(close: number): boolean {
    if (this.accept(Byte.Comma)) return true;
    if (this.accept(close)) return false;
    throw this.syntaxError(`"," or "${String.fromCharCode(close)}"`);
  }

  /** Skips a key and its colon, and gives the key's end. */
  skipKey(): number {
    if (this.peek() !== Byte.Quote) throw this.syntaxError('a key in double quotes');
    this.#skipString();
    const end = this.at;
    this.expect(Byte.Colon, '":"');
    return end;
  }

  skipValue(): void {
    const first = this.peek();
    if (isNested(first)) this.#skipNested();
    else this.#skipScalar(first);
  }

  /** A loop and not a recursion, so that no depth overflows the stack. */
  #skipNested(): void {
    let closers = SHALLOW_CLOSERS;
    let depth = 0;
    do {
      if (depth > 0 && closers[depth - 1] === Byte.CloseObject) this.skipKey();
      const first = this.peek();
      if (isNested(first)) {
        const close = first === Byte.OpenObject ? Byte.CloseObject : Byte.CloseArray;
        this.at++;
        if (!this.accept(close)) {
          if (depth === closers.length) closers = Buffer.concat([closers], 4 * depth);
          closers[depth++] = close;
          continue;
        }
      } else {
        this.#skipScalar(first);
      }
      while (depth > 0 && !this.hasMore(closers[depth - 1] ?? 0)) depth--;
    } while (depth > 0);
  }

  #skipScalar(first: number): void {
    if (first === Byte.Quote) this.#skipString();
    else if (first === Byte.Minus || isDigit(first)) this.#skipNumber();
    else this.#skipWord(WORDS.get(first));
  }

  #skipWord(word: Buffer | undefined): void {
    if (!word) throw this.syntaxError('a value');
    for (let index = 0; index < word.length; index++, this.at++) {
      if (this.#byte() !== word[index]) throw this.syntaxError(`the rest of ${word}`);
    }
  }

  #skipString(): void {
    const { bytes, end } = this;
    for (let at = this.at + 1; at < end; at++) {
      const byte = bytes[at] ?? 0;
      if (byte !== Byte.Quote && byte !== Byte.Backslash && byte >= Byte.Space) continue;
      this.at = at;
      if (byte < Byte.Space) throw this.syntaxError('a closing quote, or an escape for this control character');
      this.at++;
      if (byte === Byte.Quote) return;
      this.#checkEscape();
      at = this.at;
    }
    throw UNFINISHED;
  }

  /** Stops at the escape's last byte. */
  #checkEscape(): void {
    if (IS_SHORT_ESCAPE[this.#byte()]) return;
    if (this.#byte() !== Byte.LetterU) throw this.syntaxError('an escape after the backslash');
    for (let digits = 0; digits < 4; digits++) {
      this.at++;
      const letter = this.#byte() | 0x20;
      if (!isDigit(this.#byte()) && (letter < 0x61 || letter > 0x66)) throw this.syntaxError('a hexadecimal digit');
    }
  }

  #skipNumber(): void {
    if (this.#byte() === Byte.Minus) this.at++;
    if (this.#byte() === Byte.Zero) this.at++;
    else this.#skipDigits();
    if (this.#byte() === Byte.Point) {
      this.at++;
      this.#skipDigits();
    }
    if ((this.#byte() | 0x20) !== Byte.LetterE) return;
    this.at++;
    if (this.#byte() === Byte.Plus || this.#byte() === Byte.Minus) this.at++;
    this.#skipDigits();
  }

  #skipDigits(): void {
    if (!isDigit(this.#byte())) throw this.syntaxError('a digit');
    while (isDigit(this.#byte())) this.at++;
  }

  #byte(): number {
    if (this.at >= this.end) throw UNFINISHED;
    return this.bytes[this.at] ?? 0;
  }
}
