// batches → row groups → runs of columns → pages, encoded by the workers → the footer

import { conversionsInSteps } from '../../../../workers/host/conversions.js';
import { eachInSteps, inSlices, mapInSteps, yieldToEventLoop } from '../../../base/time-slices.js';
import type { Parse } from '../../pipeline/parse.js';
import { runAhead } from '../../runtime/run-ahead.js';
import type { FormatWriter, Parts } from '../format-writer.js';
import { type ColumnRun, columnRunsOf, encodeRun } from './column-tasks.js';
import { Footer, MAGIC } from './footer.js';
import { rowGroupsOf } from './row-groups.js';
import { type ParquetColumn, parquetColumnOf } from './schema.js';

export const PARQUET_WRITER: FormatWriter = { parts: parquetParts, fatal: parquetFatal };

async function* parquetParts(parse: Parse): Parts {
  const { runtime } = parse;
  const columns = await columnsOf(parse);
  const types = columns.map(({ type }) => type);
  const footer = await Footer.open(columns);

  // One row group is gathered while the one before it is written. A third waits.
  let unwrittenGroups = 0;
  let isBetweenGroups = true;
  async function* allRuns(): AsyncGenerator<ColumnRun, void> {
    for await (const group of rowGroupsOf(parse, columns.length)) {
      unwrittenGroups++;
      for (const run of columnRunsOf(runtime, group, types)) {
        isBetweenGroups = run.endsGroup;
        yield run;
        await yieldToEventLoop();
      }
    }
  }
  const hasRoom = (started: number): boolean =>
    runtime.arena.budget.canReadAhead(started) && (unwrittenGroups < 2 || !isBetweenGroups);
  const encode = async (run: ColumnRun) => ({ run, encoded: await encodeRun(runtime, run) });

  // The magic waits for the first pages, so that a failure before them leaves nothing sent.
  const unsent = [MAGIC];
  const runs = allRuns();
  try {
    for await (const { run, encoded } of runAhead(runs, encode, hasRoom)) {
      if (run.firstColumn === 0) footer.openRowGroup(run.group.rows);
      await inSlices(
        eachInSteps(encoded.columns, (pages, index) => footer.addColumnChunk(run.firstColumn + index, pages)),
      );
      if (run.endsGroup) {
        footer.closeRowGroup();
        for (const batch of run.group.batches) batch.release();
        unwrittenGroups--;
      }
      yield* unsent.splice(0);
      for (const { block, bytes } of encoded.parts) {
        runtime.arena.throwIfCancelled();
        if (bytes.length > 0) yield bytes;
        block.release();
      }
    }
  } finally {
    void runs.return().catch(() => {});
  }
  yield* unsent;
  yield* await inSlices(footer.finish());
}

async function columnsOf({ plan }: Parse): Promise<ParquetColumn[]> {
  const { columns, conversions } = await inSlices(conversionsInSteps(plan));
  return inSlices(
    mapInSteps(columns, ({ name, conversion }) => parquetColumnOf(name, conversions[conversion] ?? { type: 'string' })),
  );
}

/** Readers start from a file's last bytes, and refuse it unless those are the magic. */
function parquetFatal(cause: string): Buffer {
  return Buffer.from(`\n{"fatal":${cause}}\n`);
}
