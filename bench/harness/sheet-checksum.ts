export const CHECKED_COLUMNS = {
  id: 'number',
  customer: 'text',
  city: 'text',
  ordered: 'date',
  quantity: 'number',
  price: 'number',
  discount: 'number',
  barcode: 'number',
  product: 'text',
  note: 'text',
} as const;

const KINDS = Object.values(CHECKED_COLUMNS);
const SERIAL_OF_1970 = 25_569;
const DAY_MS = 86_400_000;

/** A hash of every value in order, whether a reader gives it as text, as a number or as a date. */
export class Checksum {
  #rows = 0;
  #hash = 0;
  readonly #number = new Float64Array(1);
  readonly #words = new Int32Array(this.#number.buffer);

  add(values: unknown[]): void {
    if (values.length !== KINDS.length) throw new Error(`Row ${this.#rows + 1} has ${values.length} values.`);
    this.#rows++;
    for (let column = 0; column < KINDS.length; column++) {
      const value = values[column];
      if (KINDS[column] === 'text') {
        const text = String(value);
        for (let at = 0; at < text.length; at++) this.#mix(text.charCodeAt(at));
      } else {
        this.#number[0] = KINDS[column] === 'date' ? millisecondsOf(value) : Number(value);
        this.#mix(this.#words[0] ?? 0);
        this.#mix(this.#words[1] ?? 0);
      }
    }
  }

  toString(): string {
    return `${this.#rows} rows, hash ${this.#hash >>> 0}`;
  }

  #mix(word: number): void {
    const mixed = Math.imul(this.#hash ^ word, 0x01000193);
    this.#hash = mixed ^ (mixed >>> 15);
  }
}

function millisecondsOf(date: unknown): number {
  if (typeof date === 'number') return (date - SERIAL_OF_1970) * DAY_MS;
  return typeof date === 'string' ? Date.parse(date) : Number(date);
}
