// Gathers the workers' batches into row groups.

import { kernel } from '../../../../workers/memory/heap.js';
import { rowsOf } from '../../../../workers/output/parquet/batch.js';
import { KiB, MiB } from '../../../base/units.js';
import type { Parse } from '../../pipeline/parse.js';
import type { Block } from '../../runtime/arena.js';

/** Readers share a file among their threads by row group, and do best with 100,000 to a million rows in each. */
const MAX_ROWS = 500_000;

/** Of values before compression. It is 100,000 rows of forty numbers. */
const MAX_BYTES = 32 * MiB;

/** The footer describes each column of each row group, so even a busy heap must leave a column this much. */
const MIN_BYTES_PER_COLUMN = KiB;

/** Every task lists its batches, and a slow upload makes tiny ones. */
const MAX_BATCHES = 4096;

export interface RowGroup {
  batches: Block[];
  rows: number;
}

/** A row group ends with the batch that brings it to a limit. The caller releases the batches. */
export async function* rowGroupsOf(parse: Parse, columnCount: number): AsyncGenerator<RowGroup, void> {
  const { arena } = parse.runtime;
  let group: RowGroup = { batches: [], rows: 0 };
  let bytes = 0;
  for await (const piece of parse.filledPieces()) {
    const batch = await arena.allocate(piece.length);
    arena.throwIfCancelled();
    batch.markBuffered();
    kernel.write(piece, batch.start);
    group.batches.push(batch);
    group.rows += rowsOf(kernel, batch.start);
    bytes += piece.length;

    const maxBytes = Math.min(MAX_BYTES, Math.max(arena.budget.bufferBytes, MIN_BYTES_PER_COLUMN * columnCount));
    if (group.rows < MAX_ROWS && bytes < maxBytes && group.batches.length < MAX_BATCHES) continue;
    yield group;
    group = { batches: [], rows: 0 };
    bytes = 0;
  }
  if (group.rows > 0) yield group;
}
