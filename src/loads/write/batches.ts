// The file as batches of CSV, ready for COPY as the workers wrote it.

import type { BadRecord } from '../../../workers/host/bad-records.js';
import { copyBytes, copyOf } from '../../../workers/memory/kernel-instance.js';
import type { Parse } from '../../engine/pipeline/parse.js';
import type { RowCounts } from '../../engine/pipeline/row-counts.js';
import { runAhead } from '../../engine/runtime/run-ahead.js';
import type { Position } from '../../plan/layout.js';
import { resolveOutput } from '../../plan/output.js';
import type { Plan } from '../../plan/plan.js';
import { type LoadInput, parseFrom } from '../input.js';

/** 8 MiB at the usual chunk size: enough that the round trips of a commit do not count. */
const CHUNKS_PER_BATCH = 8;

/** The most in one batch. Each is an object, which takes far more memory than its bytes. */
const MAX_BAD_RECORDS = 10_000;

/** Its pieces are valid until the next batch is asked for. */
export interface Batch {
  pieces: Buffer[];
  rows: number;
  /** The records that the parser could not read. */
  badRecords: BadRecord[];
  end: Position;
  /** The parse's live counts, which run ahead of this batch. */
  rowCounts: RowCounts;
}

/** From a boundary to the file's end. With positions, each row begins with its start, its end and its line. */
export async function* readBatches(input: LoadInput, from: Position, hasPositions: boolean): AsyncGenerator<Batch> {
  const { engine, plan } = input;
  const start = from.offset > plan.layout.dataStart.offset ? from : plan.layout.dataStart;
  const parse = await parseFrom(input, start, planCopy(plan, start, hasPositions));
  try {
    // The next batch is made while PostgreSQL takes this one.
    const batches = toBatches(parse, CHUNKS_PER_BATCH * engine.settings.chunkBytes);
    yield* runAhead(
      batches,
      async (batch) => batch,
      () => false,
    );
  } finally {
    await parse.close();
  }
}

function planCopy(plan: Plan, start: Position, hasPositions: boolean): Plan {
  // Null is the one empty value without quotes. Before PostgreSQL 18, a line of just `\.` ends the data.
  const outQuoting = plan.columns.length === 1 ? 'all' : 'needed';
  const output = resolveOutput({
    format: 'csv',
    bare: !hasPositions,
    onError: 'skip',
    outQuoting,
    outFormulas: 'keep',
  });
  return {
    ...plan,
    // Even under a schema, so that COPY refuses such a row and no value is lost unseen.
    keepsSurplus: true,
    window: { from: start.offset, to: Infinity, limit: Infinity },
    output: { ...output, collectsErrors: true },
  };
}

async function* toBatches(parse: Parse, batchBytes: number): AsyncGenerator<Batch> {
  const { rowCounts } = parse;
  const pieces: Buffer[] = [];
  let [bytes, rowsBefore] = [0, 0];
  // Double buffering: one is sent while the other is filled. Allocating for each batch would cost as much as the parse.
  let [filling, sent] = [Buffer.allocUnsafe(2 * batchBytes), Buffer.allocUnsafe(2 * batchBytes)];
  const keep = (piece: Buffer): Buffer =>
    bytes + piece.length > filling.length
      ? copyOf(piece)
      : filling.subarray(bytes, bytes + copyBytes(piece, filling, bytes));
  const take = (): Batch => {
    const rows = rowCounts.rows - rowsBefore;
    [bytes, rowsBefore, filling, sent] = [0, rowCounts.rows, sent, filling];
    return {
      pieces: pieces.splice(0),
      rows,
      badRecords: rowCounts.collected.splice(0),
      end: rowCounts.next,
      rowCounts,
    };
  };

  let batchStart = rowCounts.next.offset;
  // The first batches are smaller, so that PostgreSQL soon has work.
  let fullBytes = batchBytes / CHUNKS_PER_BATCH;
  for await (const piece of parse.pieces()) {
    if (piece.length > 0) pieces.push(keep(piece));
    bytes += piece.length;
    const isFull = Math.max(bytes, rowCounts.next.offset - batchStart) >= fullBytes;
    if (!isFull && rowCounts.collected.length < MAX_BAD_RECORDS) continue;
    batchStart = rowCounts.next.offset;
    fullBytes = Math.min(2 * fullBytes, batchBytes);
    yield take();
  }
  yield take();
}
