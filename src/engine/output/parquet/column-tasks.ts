// Shares the encoding of a row group among the workers, in tasks of a few milliseconds.

import { kernel } from '../../../../workers/memory/heap.js';
import { type PhysicalType, type Slice, sliceOf, totalOf } from '../../../../workers/output/parquet/batch.js';
import { mergeBounds } from '../../../../workers/output/parquet/statistics.js';
import {
  type ColumnsToEncode,
  divideEncodeBlock,
  maxPageBytes,
  type Pages,
  pagesOf,
} from '../../../../workers/tasks/encode-columns.js';
import { KiB, MiB } from '../../../base/units.js';
import type { Runtime } from '../../pipeline/parse.js';
import type { Block } from '../../runtime/arena.js';
import type { RowGroup } from './row-groups.js';

/** Small columns share a task up to this size. A larger column has its own, or one for each page. */
const TASK_BYTES = 2 * MiB;

/** A row group up to this size is encoded on the main thread, so that a small file starts no worker. */
const SMALL_GROUP_BYTES = 32 * KiB;

/** A task's result is a few objects for each column, which the main thread reads in one go. */
const MAX_TASK_COLUMNS = 512;

/** Neighbouring columns of a row group. */
export interface ColumnRun {
  group: RowGroup;
  firstColumn: number;
  types: PhysicalType[];
  valueBytes: number;
  endsGroup: boolean;
}

export interface EncodedColumns {
  columns: Pages[];
  /** Their bytes, in order. The caller releases each block. */
  parts: { block: Block; bytes: Buffer }[];
}

function slicesOf({ batches }: RowGroup, column: number): Slice[] {
  return batches.map(({ start }) => sliceOf(kernel, start, column));
}

export function* columnRunsOf({ arena }: Runtime, group: RowGroup, types: PhysicalType[]): Generator<ColumnRun, void> {
  let run: ColumnRun = { group, firstColumn: 0, types: [], valueBytes: 0, endsGroup: false };
  let taskBytes = 0;
  for (const [column, type] of types.entries()) {
    arena.throwIfCancelled();
    const total = totalOf(slicesOf(group, column));
    if (run.types.length === MAX_TASK_COLUMNS || (column > 0 && taskBytes + maxPageBytes(total) > TASK_BYTES)) {
      yield run;
      run = { group, firstColumn: column, types: [], valueBytes: 0, endsGroup: false };
      taskBytes = 0;
    }
    run.types.push(type);
    run.valueBytes += total.bytes;
    taskBytes += maxPageBytes(total);
  }
  yield { ...run, endsGroup: true };
}

export async function encodeRun(runtime: Runtime, run: ColumnRun): Promise<EncodedColumns> {
  const { group, firstColumn, types, valueBytes } = run;
  const batches = group.batches.map(({ start }) => start);
  const encoding = valueBytes > TASK_BYTES ? 'dictionary' : 'either';
  const groupBytes = group.batches.reduce((sum, { start, end }) => sum + end - start, 0);
  const encode = (columns: ColumnsToEncode, rows: number, bytes: number): Promise<EncodedColumns> =>
    runEncodeTask(runtime, divideEncodeBlock(columns, rows, bytes), groupBytes <= SMALL_GROUP_BYTES);

  const whole = await encode({ batches, firstColumn, types, encoding }, group.rows, valueBytes);
  if (whole.columns.length === types.length) return whole;

  // One large column, and no dictionary. Its pages do not depend on each other.
  for (const { block } of whole.parts) block.release();
  runtime.arena.throwIfCancelled();
  const remaining = [...batches];
  const pages = await Promise.all(
    pagesOf(slicesOf(group, firstColumn)).map((slices) => {
      const { rows, bytes } = totalOf(slices);
      return encode(
        { batches: remaining.splice(0, slices.length), firstColumn, types, encoding: 'plain' },
        rows,
        bytes,
      );
    }),
  );
  return { columns: [joinPages(pages.flatMap(({ columns }) => columns))], parts: pages.flatMap(({ parts }) => parts) };
}

function runEncodeTask(
  { arena, pool }: Runtime,
  division: ReturnType<typeof divideEncodeBlock>,
  isSmall: boolean,
): Promise<EncodedColumns> {
  // It needs no permit for a large block: the size of a row group already follows how busy the heap is.
  return arena.runTask(division.bytes, 0, async (block) => {
    block.markBuffered();
    const columns = await arena.use(() =>
      pool.run('encodeColumns', division.at(block.start), isSmall ? 'small' : 'usual'),
    );
    arena.throwIfCancelled();
    const { start, end } = block.keepOnly(block.start, block.start + sumOf(columns, 'bytes'));
    block.markBuffered();
    return { columns, parts: [{ block, bytes: kernel.bytes.subarray(start, end) }] };
  });
}

function joinPages(pages: Pages[]): Pages {
  return {
    bytes: sumOf(pages, 'bytes'),
    uncompressedBytes: sumOf(pages, 'uncompressedBytes'),
    dictionaryBytes: 0,
    nulls: sumOf(pages, 'nulls'),
    bounds: mergeBounds(pages.map(({ bounds }) => bounds)),
  };
}

function sumOf(pages: Pages[], key: 'bytes' | 'uncompressedBytes' | 'nulls'): number {
  return pages.reduce((sum, each) => sum + each[key], 0);
}
