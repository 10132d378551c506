// The first of Parquet's two steps: a chunk's staged rows become a batch of columns, not yet compressed.
//
//     rows | for each column: where its values start, where they end, their count | each column's values and levels
//
// The numbers are 32-bit words, and places count from the batch's start, so a batch can move.

import type { Conversion, Conversions } from '../../host/conversions.js';
import type { Range } from '../../memory/heap.js';
import type { Address, Kernel } from '../../memory/kernel-instance.js';

export type PhysicalType = 'BOOLEAN' | 'INT32' | 'INT64' | 'DOUBLE' | 'BYTE_ARRAY';

export const PHYSICAL_TYPES: Record<Conversion['type'], PhysicalType> = {
  string: 'BYTE_ARRAY',
  boolean: 'BOOLEAN',
  integer: 'INT64',
  year: 'INT64',
  number: 'DOUBLE',
  date: 'INT32',
  time: 'INT64',
  datetime: 'INT64',
};

/** A value's bytes in a batch. Text has no fixed width, and a boolean becomes a bit only in its page. */
export const WIDTHS: Record<PhysicalType, number> = { BOOLEAN: 1, INT32: 4, INT64: 8, DOUBLE: 8, BYTE_ARRAY: 0 };

/** One column of one batch: its PLAIN values. If only some rows are null, a byte for each row follows, zero for those. */
export interface Slice extends Range {
  rows: number;
  values: number;
}

const WORDS_PER_COLUMN = 3;

/** The most that a batch takes beside its staged slots and text. */
export function batchOverhead(columnCount: number): number {
  return 4 * (1 + WORDS_PER_COLUMN * columnCount);
}

export function writeBatch(kernel: Kernel, plan: Conversions, slots: Address, rows: number, batch: Address): Range {
  if (rows === 0) return { start: batch, end: batch };
  const { exports, words } = kernel;
  const { columns, conversions } = plan;
  const stride = exports.stagedRowBytes(columns.length);
  let out = batch + batchOverhead(columns.length);
  words[batch / 4] = rows;
  for (const [index, { conversion }] of columns.entries()) {
    const width = WIDTHS[PHYSICAL_TYPES[conversions[conversion]?.type ?? 'string']];
    const kind = slots + 8 * columns.length + index;
    const entry = batch / 4 + 1 + WORDS_PER_COLUMN * index;
    words[entry] = out - batch;
    out = exports.gatherPlain(slots + 8 * index, kind, stride, rows, width, out, 4 * (entry + 2));
    words[entry + 1] = out - batch;
    const values = words[entry + 2];
    if (values !== 0 && values !== rows) out = exports.gatherLevels(kind, stride, rows, out);
  }
  return { start: batch, end: out };
}

export function rowsOf({ words }: Kernel, batch: Address): number {
  return words[batch / 4] ?? 0;
}

export function sliceOf(kernel: Kernel, batch: Address, column: number): Slice {
  const { words } = kernel;
  const entry = batch / 4 + 1 + WORDS_PER_COLUMN * column;
  return {
    start: batch + (words[entry] ?? 0),
    end: batch + (words[entry + 1] ?? 0),
    rows: rowsOf(kernel, batch),
    values: words[entry + 2] ?? 0,
  };
}

export function totalOf(slices: Slice[]): { rows: number; values: number; bytes: number } {
  const total = { rows: 0, values: 0, bytes: 0 };
  for (const { start, end, rows, values } of slices) {
    total.rows += rows;
    total.values += values;
    total.bytes += end - start;
  }
  return total;
}
