// Makes row objects of what workers/kernel/values.ts wrote.

import { RowAt, TAG_BITS, Tag } from '../../workers/kernel/codes.js';
import type { Plan } from '../schema/plan.js';
import { KiB } from '../schema/units.js';
import type { BadRecord, Row, Value } from './records.js';

/** A value is a slice of its batch's text, and keeps that alive. Past 128 KiB, V8 would also map memory for each. */
const BATCH_BYTES = 64 * KiB;

const TAG_MASK = (1 << TAG_BITS) - 1;

type Data = Record<string, Value> | Value[];

export class RowReader {
  readonly #columnCount: number;
  readonly #makeData: (values: Value[]) => Data;
  readonly #values: Value[];

  constructor({ columns, output }: Plan) {
    this.#columnCount = columns.length;
    this.#values = columns.map(() => null);
    this.#makeData =
      output.shape === 'array' ? (values) => values.slice() : objectMaker(columns.map(({ name }) => name));
  }

  /** A piece's rows and its bad records, in file order. `piece` must stay valid until the last batch is taken. */
  *batches(piece: Buffer, badRecords: BadRecord[]): Generator<(Row<Data> | BadRecord)[], void> {
    const waiting = badRecords.toReversed();
    for (const rows of this.#rowBatches(piece)) yield waiting.length === 0 ? rows : interleave(rows, waiting);
    if (waiting.length > 0) yield waiting.reverse();
  }

  *#rowBatches(piece: Buffer): Generator<Row<Data>[], void> {
    const view = new DataView(piece.buffer, piece.byteOffset, piece.length);
    for (let start = 0, end = 0; start < piece.length; start = end) {
      do end += view.getUint32(end + RowAt.Bytes, true);
      while (end < piece.length && end - start < BATCH_BYTES);
      const shift = view.getUint32(start + RowAt.WidthAndShift, true) & 1;
      yield this.#readRows(view, start, end, piece.toString(shift ? 'utf16le' : 'latin1', start, end), shift);
    }
  }

  #readRows(view: DataView, start: number, end: number, text: string, shift: number): Row<Data>[] {
    const rows: Row<Data>[] = [];
    const values = this.#values;
    const columnCount = this.#columnCount;
    for (let at = start; at < end; at += view.getUint32(at + RowAt.Bytes, true)) {
      const width = view.getUint32(at + RowAt.WidthAndShift, true) >>> 1;
      const extra: Value[] | undefined = width > columnCount ? [] : undefined;
      const rowAt = (at - start) >> shift;
      let from = rowAt + ((RowAt.Tags + 4 * width) >> shift);
      for (let index = 0; index < width; index++) {
        const tagged = view.getUint32(at + RowAt.Tags + 4 * index, true);
        const to = rowAt + (tagged >>> TAG_BITS);
        const tag = tagged & TAG_MASK;
        let value: Value = null;
        if (tag === Tag.Text) value = text.slice(from, to);
        else if (tag === Tag.Float) value = view.getFloat64(start + (from << shift), true);
        else if (tag === Tag.Token) value = readToken(text.slice(from, to));
        if (index < columnCount) values[index] = value;
        else extra?.push(value);
        from = to;
      }
      const row: Row<Data> = {
        start: view.getFloat64(at + RowAt.Start, true),
        end: view.getFloat64(at + RowAt.End, true),
        line: view.getFloat64(at + RowAt.Line, true),
        data: this.#makeData(values),
      };
      if (extra) row.extra = extra;
      rows.push(row);
    }
    return rows;
  }
}

/** Takes the records that come before each row off the end of `waiting`, which is in reverse order. */
function interleave(rows: Row<Data>[], waiting: BadRecord[]): (Row<Data> | BadRecord)[] {
  const records: (Row<Data> | BadRecord)[] = [];
  for (const row of rows) {
    for (let next = waiting.at(-1); next && next.start < row.start; next = waiting.at(-1)) {
      records.push(next);
      waiting.pop();
    }
    records.push(row);
  }
  return records;
}

/** A boolean, an integer, or a count of time. */
function readToken(token: string): Value {
  if (token === 'true' || token === 'false') return token === 'true';
  const number = Number(token);
  return Number.isSafeInteger(number) || token.includes('.') ? number : BigInt(token);
}

/** An object literal is made several times as fast as an object whose keys are added one by one. */
function objectMaker(names: string[]): (values: Value[]) => Data {
  // JSON's quoting keeps a name from being code. Only in brackets is `__proto__` a key like any other.
  const keyOf = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const members = names.map((name, index) => `${keyOf(name)}: values[${index}]`);
  try {
    return new Function('values', `return { ${members.join(', ')} };`) as (values: Value[]) => Data;
  } catch {
    // The program runs with --disallow-code-generation-from-strings.
    return (values) => Object.fromEntries(names.map((name, index) => [name, values[index] ?? null]));
  }
}
