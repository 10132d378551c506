import { Byte, type Cursor, isNested } from './cursor.js';

/** Where the keys and values of one object or array are. It is reused for each record. */
export class Members {
  kind: 'object' | 'array' | 'scalar' = 'scalar';
  bytes: Buffer = Buffer.alloc(0);
  /** It keeps counting past `maxCount`, though no more offsets are stored. */
  count = 0;
  /** The start and end of each key and of its value, quotes included. */
  readonly #offsets: number[] = [];
  readonly #maxCount: number;

  constructor(maxCount: number) {
    this.#maxCount = maxCount;
  }

  /** Scans the cursor's next value. */
  scan(cursor: Cursor): void {
    const first = cursor.peek();
    const isObject = first === Byte.OpenObject;
    const close = isObject ? Byte.CloseObject : Byte.CloseArray;
    this.bytes = cursor.bytes;
    this.count = 0;
    this.kind = isObject ? 'object' : isNested(first) ? 'array' : 'scalar';
    if (this.kind === 'scalar') {
      cursor.skipValue();
      return;
    }

    cursor.at++;
    if (cursor.accept(close)) return;
    const places = this.#offsets;
    do {
      const place = 4 * Math.min(this.count++, this.#maxCount);
      cursor.skipSpace();
      places[place] = cursor.at;
      places[place + 1] = isObject ? cursor.skipKey() : cursor.at;
      cursor.skipSpace();
      places[place + 2] = cursor.at;
      cursor.skipValue();
      places[place + 3] = cursor.at;
    } while (cursor.hasMore(close));
  }

  key(index: number): string {
    return JSON.parse(this.bytes.toString('utf8', this.#offsets[4 * index], this.#offsets[4 * index + 1]));
  }

  /** Whether a key is spelled as `written`, quotes included. It makes no string. */
  hasKeyAt(index: number, written: Uint8Array): boolean {
    const start = this.#offsets[4 * index] ?? 0;
    if (this.#offsets[4 * index + 1] !== start + written.length) return false;
    for (let at = 1; at < written.length; at++) if (this.bytes[start + at] !== written[at]) return false;
    return true;
  }

  /** The index of the key that is spelled as `written`, or -1. */
  find(written: Uint8Array): number {
    for (let index = 0; index < this.count; index++) if (this.hasKeyAt(index, written)) return index;
    return -1;
  }

  valueStart(index: number): number {
    return this.#offsets[4 * index + 2] ?? 0;
  }

  valueEnd(index: number): number {
    return this.#offsets[4 * index + 3] ?? 0;
  }

  valueText(index: number): string {
    return this.bytes.toString('utf8', this.valueStart(index), this.valueEnd(index));
  }
}

export function writtenKey(key: string): Buffer {
  return Buffer.from(JSON.stringify(key));
}
