// Makes row objects of what workers/kernel/emit/values.ts wrote.

import { RowAt, TAG_BITS, Tag } from '../../workers/kernel/codes.js';
import { KiB } from '../base/units.js';
import type { Plan } from '../plan/plan.js';
import type { BadRecord, Row, Value } from './records.js';

/** A value is a slice of its batch's text, and keeps that alive. Past 128 KiB, V8 would also map memory for each. */
const BATCH_BYTES = 64 * KiB;

const TAG_MASK = (1 << TAG_BITS) - 1;

type Data = Record<string, Value> | Value[];

/** Steps through the values of a batch's rows. */
class ValueCursor {
  readonly #view: DataView;
  readonly #start: number;
  readonly #text: string;
  /** A character takes `1 << #shift` bytes. */
  readonly #shift: number;
  #tagAt = 0;
  // Places in `#text`.
  #rowAt = 0;
  #valueAt = 0;

  constructor(piece: Buffer, view: DataView, start: number, end: number) {
    this.#view = view;
    this.#start = start;
    this.#shift = view.getUint32(start + RowAt.WidthAndShift, true) & 1;
    this.#text = piece.toString(this.#shift ? 'utf16le' : 'latin1', start, end);
  }

  /** Returns the number of the row's values. */
  enterRow(at: number): number {
    const width = this.#view.getUint32(at + RowAt.WidthAndShift, true) >>> 1;
    this.#tagAt = at + RowAt.Tags;
    this.#rowAt = (at - this.#start) >> this.#shift;
    this.#valueAt = this.#rowAt + ((RowAt.Tags + 4 * width) >> this.#shift);
    return width;
  }

  next(): Value {
    const tagged = this.#view.getInt32(this.#tagAt, true);
    const from = this.#valueAt;
    const tag = tagged & TAG_MASK;
    this.#tagAt += 4;
    this.#valueAt = this.#rowAt + (tagged >>> TAG_BITS);
    return tag === Tag.Text ? this.#text.slice(from, this.#valueAt) : this.#other(tag, from);
  }

  #other(tag: Tag, from: number): Value {
    if (tag === Tag.Null) return null;
    if (tag === Tag.Float) return this.#view.getFloat64(this.#start + (from << this.#shift), true);
    return readToken(this.#text.slice(from, this.#valueAt));
  }
}

type DataMaker = (cursor: ValueCursor) => Data;

export class RowReader {
  readonly #columnCount: number;
  readonly #makeData: DataMaker;

  constructor({ columns, output }: Plan) {
    const names = columns.map(({ name }) => name);
    this.#columnCount = names.length;
    this.#makeData = output.shape === 'array' ? (cursor) => readValues(cursor, names.length) : objectMaker(names);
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
      yield this.#readRows(new ValueCursor(piece, view, start, end), view, start, end);
    }
  }

  #readRows(cursor: ValueCursor, view: DataView, start: number, end: number): Row<Data>[] {
    const rows: Row<Data>[] = [];
    for (let at = start; at < end; at += view.getUint32(at + RowAt.Bytes, true)) {
      const surplus = cursor.enterRow(at) - this.#columnCount;
      const row: Row<Data> = {
        start: readPosition(view, at + RowAt.Start),
        end: readPosition(view, at + RowAt.End),
        line: readPosition(view, at + RowAt.Line),
        data: this.#makeData(cursor),
      };
      if (surplus > 0) row.extra = readValues(cursor, surplus);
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

/**
 * The value is already an integer. `Math.floor` lets V8 store it as a small integer instead of boxing a float for each
 * row.
 */
function readPosition(view: DataView, at: number): number {
  return Math.floor(view.getFloat64(at, true));
}

function readValues(cursor: ValueCursor, count: number): Value[] {
  const values = new Array<Value>(count);
  for (let index = 0; index < count; index++) values[index] = cursor.next();
  return values;
}

/** A boolean, an integer, or a time since the epoch. */
function readToken(token: string): Value {
  if (token === 'true' || token === 'false') return token === 'true';
  const number = Number(token);
  return Number.isSafeInteger(number) || token.includes('.') ? number : BigInt(token);
}

/** An object literal is made several times as fast as an object whose keys are added one by one. */
function objectMaker(names: string[]): DataMaker {
  // JSON's quoting keeps a name from being code. Only in brackets is `__proto__` a key like any other.
  const keyOf = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const members = names.map((name) => `${keyOf(name)}: cursor.next()`);
  try {
    return new Function('cursor', `return { ${members.join(', ')} };`) as DataMaker;
  } catch {
    // The program runs with --disallow-code-generation-from-strings.
    return (cursor) => Object.fromEntries(names.map((name) => [name, cursor.next()]));
  }
}
