// The second of Parquet's two steps: some columns of a row group's batches become compressed pages. It is a task of
// its own because a column has one dictionary for the whole row group, whose rows many workers have parsed.

import { KiB, MiB } from '../../src/base/units.js';
import { OVERRUN_BYTES, SNAPPY_TABLE_BYTES } from '../kernel/codes.js';
import type { Range } from '../memory/heap.js';
import type { Address, Kernel } from '../memory/kernel-instance.js';
import { type PhysicalType, type Slice, sliceOf, totalOf, WIDTHS } from '../output/parquet/batch.js';
import {
  buildDictionary,
  type DictionaryMemory,
  MAX_DICTIONARY_BYTES,
  tableBytes,
} from '../output/parquet/dictionary.js';
import { type PageMemory, PageWriter } from '../output/parquet/pages.js';
import { type Bounds, boundsOf, mergeBounds } from '../output/parquet/statistics.js';

/** A page ends with the batch that brings it to this size, which is other writers' default. */
const PAGE_BYTES = MiB;

/** What a row can add to a page beside its PLAIN value: a level, an index, and their share of run headers. */
const BYTES_PER_ROW = 3;

/** Snappy's worst case is 7/6. The rest is for the headers of full pages. */
const MAX_GROWTH = 1.2;

/** For the headers of a column's dictionary and of its last page. */
const BYTES_PER_COLUMN = KiB / 2;

export interface ColumnsToEncode {
  batches: Address[];
  firstColumn: number;
  types: PhysicalType[];
  /** With `dictionary`, a column that does not suit one is left out of the result. */
  encoding: 'dictionary' | 'plain' | 'either';
}

export interface EncodeTask extends ColumnsToEncode {
  memory: PageMemory & DictionaryMemory & { bounds: Address };
  out: Address;
}

/** The pages of one column. Those of a task's columns follow each other. */
export interface Pages {
  bytes: number;
  uncompressedBytes: number;
  /** The size of the first page if that is a dictionary, or 0. */
  dictionaryBytes: number;
  nulls: number;
  bounds: Bounds | undefined;
}

/** The most that a column's pages take before they are compressed. */
export function maxPageBytes({ rows, bytes }: { rows: number; bytes: number }): number {
  return bytes + BYTES_PER_ROW * rows + BYTES_PER_COLUMN;
}

/** Divides a task's block: the output, then the scratch memory. `valueBytes` is the size of all its PLAIN values. */
export function divideEncodeBlock(
  columns: ColumnsToEncode,
  rows: number,
  valueBytes: number,
): { bytes: number; at(start: Address): EncodeTask } {
  const entryBytes = columns.encoding === 'plain' ? 0 : Math.min(valueBytes, MAX_DICTIONARY_BYTES);
  const pageBytes = columns.encoding === 'dictionary' ? entryBytes : valueBytes;
  let bytes = 0;
  const reserve = (size: number): number => {
    const offset = bytes;
    bytes += 16 * Math.ceil((size + OVERRUN_BYTES) / 16);
    return offset;
  };
  reserve(MAX_GROWTH * (pageBytes + columns.types.length * maxPageBytes({ rows, bytes: 0 })));
  const bounds = reserve(8);
  const snappyTable = reserve(SNAPPY_TABLE_BYTES);
  const flags = reserve(rows);
  const page = reserve(maxPageBytes({ rows, bytes: pageBytes }));
  const table = reserve(columns.encoding === 'plain' ? 0 : tableBytes(rows));
  const entries = reserve(entryBytes);
  const indices = reserve(2 * rows);
  return {
    bytes,
    at: (start) => ({
      ...columns,
      out: start,
      memory: {
        bounds: start + bounds,
        snappyTable: start + snappyTable,
        flags: start + flags,
        page: start + page,
        table: start + table,
        entries: { start: start + entries, end: start + entries + entryBytes },
        indices: start + indices,
      },
    }),
  };
}

/** Idempotent: it writes only its own block, so it can be retried if a worker dies. */
export function encodeColumns(kernel: Kernel, task: EncodeTask): Pages[] {
  const encoded: Pages[] = [];
  let { out } = task;
  for (const [index, type] of task.types.entries()) {
    const slices = task.batches.map((batch) => sliceOf(kernel, batch, task.firstColumn + index));
    const pages = encodeColumn(kernel, task, slices, type, out);
    if (!pages) continue;
    encoded.push(pages);
    out += pages.bytes;
  }
  return encoded;
}

function encodeColumn(
  kernel: Kernel,
  { encoding, memory }: EncodeTask,
  slices: Slice[],
  type: PhysicalType,
  out: Address,
): Pages | undefined {
  const mayHaveDictionary = encoding !== 'plain' && type !== 'BOOLEAN';
  const dictionary = mayHaveDictionary ? buildDictionary(kernel, slices, WIDTHS[type], memory) : undefined;
  if (!dictionary && encoding === 'dictionary') return undefined;

  const writer = new PageWriter(kernel, memory, out);
  if (dictionary) writer.writeDictionary(dictionary);
  const dictionaryBytes = writer.out - out;
  let start = memory.indices;
  for (const page of pagesOf(slices)) {
    const end = start + 2 * totalOf(page).values;
    if (dictionary) writer.writeIndices(page, { start, end }, dictionary.indexBits);
    else writer.writePlain(page, type);
    start = end;
  }

  const { rows, values } = totalOf(slices);
  const distinct: Range[] = dictionary ? [dictionary] : slices;
  return {
    bytes: writer.out - out,
    uncompressedBytes: writer.uncompressedBytes,
    dictionaryBytes,
    nulls: rows - values,
    bounds: mergeBounds(distinct.map((range) => boundsOf(kernel, type, range, memory.bounds))),
  };
}

/** Divides a column's slices among its pages. */
export function pagesOf(slices: Slice[]): Slice[][] {
  const pages: Slice[][] = [];
  let bytes = Infinity;
  for (const slice of slices) {
    if (bytes >= PAGE_BYTES) {
      pages.push([]);
      bytes = 0;
    }
    pages.at(-1)?.push(slice);
    bytes += slice.end - slice.start + BYTES_PER_ROW * slice.rows;
  }
  return pages;
}
