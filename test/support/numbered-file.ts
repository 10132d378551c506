// A file of any size whose every row and position is known.

import { expect } from 'vitest';

export const HEADER = 'id,note\n';
const RECORD_BYTES = 1024;

const ID_DIGITS = 8;
const NOTE = 'n'.repeat(RECORD_BYTES - ID_DIGITS - ',\n'.length);

const idOf = (index: number) => String(index).padStart(ID_DIGITS, '0');

export function numberedFile(rows: number) {
  return Buffer.from(HEADER + Array.from({ length: rows }, (_, index) => `${idOf(index)},${NOTE}\n`).join(''));
}

export const startOfRow = (index: number) => HEADER.length + index * RECORD_BYTES;

/** Expects exactly the file's first `count` rows, in order. */
export function expectNumberedRows(records, count: number) {
  const wrong = records.find(
    ({ start, end, line, data }, index) =>
      start !== startOfRow(index) ||
      end !== startOfRow(index + 1) ||
      line !== index + 2 ||
      data?.id !== idOf(index) ||
      data.note !== NOTE,
  );
  expect(wrong).toBeUndefined();
  expect(records.length).toBe(count);
}
