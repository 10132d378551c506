// The file as batches of CSV, ready for COPY as the workers wrote it.

import type { BadRecord } from '../../../workers/host/bad-records.js';
import { copyBytes, copyOf } from '../../../workers/memory/kernel-instance.js';
import type { Parse } from '../../engine/pipeline/parse.js';
import type { RowCounts } from '../../engine/pipeline/row-counts.js';
import { runAhead } from '../../engine/runtime/run-ahead.js';
import type { Position } from '../../plan/layout.js';
import { resolveOutput } from '../../plan/output.js';
import type { Plan } from '../../plan/plan.js';
import type { LoadInput } from '../load.js';

/** 8 MiB at the usual chunk size: enough that the round trips of a commit do not count. */
const CHUNKS_PER_BATCH = 8;

/** Each is an object, and so costs far more than its bytes. */
const MAX_BAD_RECORDS = 10_000;

/** Its pieces are valid until the next batch is asked for. */
export interface Batch {
  pieces: Buffer[];
  rows: number;
  /** Those that the parser has turned down. */
  badRecords: BadRecord[];
  end: Position;
  /** That of its parse, which runs ahead of it. */
  rowCounts: RowCounts;
}

/** From a boundary to the file's end. With positions, each row begins with its start, its end and its line. */
export async function* readBatches(input: LoadInput, from: Position, hasPositions: boolean): AsyncGenerator<Batch> {
  const { engine, plan, limits, size } = input;
  const start = from.offset > plan.layout.dataStart.offset ? from : plan.layout.dataStart;
  const source = input.read(start.offset, size);
  const parse = await engine.resume({ source, start, endsFile: true, limits }, planCopy(plan, start, hasPositions));
  try {
    // The next batch is made while PostgreSQL takes this one.
    const batches = gather(parse, CHUNKS_PER_BATCH * engine.settings.chunkBytes);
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

async function* gather(parse: Parse, batchBytes: number): AsyncGenerator<Batch> {
  const { rowCounts } = parse;
  const pieces: Buffer[] = [];
  let [bytes, rowsBefore] = [0, 0];
  // One is sent while the other is filled. Fresh memory for each batch would cost as much as the parse.
  let [room, sent] = [Buffer.allocUnsafe(2 * batchBytes), Buffer.allocUnsafe(2 * batchBytes)];
  const keep = (piece: Buffer): Buffer =>
    bytes + piece.length > room.length ? copyOf(piece) : room.subarray(bytes, bytes + copyBytes(piece, room, bytes));
  const take = (): Batch => {
    const rows = rowCounts.rows - rowsBefore;
    [bytes, rowsBefore, room, sent] = [0, rowCounts.rows, sent, room];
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
