// The one loader, behind the routes and the command. Import it only when it is needed, as it brings in the driver.
//
// It keeps nothing of its own. After any fault, even a commit whose answer was lost, it connects again, asks the target
// where the load stands, and reads the file from there.

import { setTimeout } from 'node:timers/promises';
import type { RowCounts } from '../engine/pipeline/row-counts.js';
import { RowmarkError } from '../failures/failure.js';
import { begin } from './begin.js';
import { Bookkeeping, type Standing } from './bookkeeping/bookkeeping.js';
import type { Load } from './load.js';
import { takeUpChangedFile } from './local-file/changed-file.js';
import { Connection } from './postgres/connection.js';
import { isPassing } from './postgres/errors.js';
import { UNGUARDED } from './postgres/frozen-loader-guard.js';
import { type LoadReport, parsedOf, reportOf } from './report.js';
import { advanceSequences } from './table/sequences.js';
import type { Destination } from './table/table.js';
import { Conversions } from './values/conversions.js';
import { LoadWarnings } from './warnings.js';
import { readBatches } from './write/batches.js';
import { failIfTableTookNothing, settleFailure } from './write/final-checks.js';
import { swap } from './write/replace.js';
import { Writer } from './write/writer.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;

const REJECTS_PER_PAGE = 2000;
const PAGE_MS = 30_000;

/** Runs a load to its end. Fails with `target_unavailable` if it can go on later. */
export async function runLoad(given: Omit<Load, 'warnings'>): Promise<LoadReport> {
  const { url, spec, input, signal, retrySeconds } = given;
  if (input.plan.columns.length === 0) {
    if (spec.mode !== 'replace' && !spec.create) {
      const { skipped, warnings } = await parsedOf(input);
      return { rows: 0, rejected: 0, bytes: input.size, skipped, warnings: [...input.plan.warnings, ...warnings] };
    }
    const message = 'The file is empty, without even a header. If it is meant to be, name its columns with a schema.';
    throw new RowmarkError('missing_column', message);
  }

  let outage: { began: number; pauseMs: number } | undefined;
  let reached = -1;
  const load: Load = {
    ...given,
    warnings: new LoadWarnings(),
    onProgress(counts) {
      if (counts.bytes > reached) outage = undefined;
      reached = counts.bytes;
      given.onProgress(counts);
    },
  };
  while (true) {
    try {
      return await Connection.use(url, signal, (connection) => attempt(connection, load));
    } catch (error) {
      signal?.throwIfAborted();
      outage ??= { began: Date.now(), pauseMs: FIRST_PAUSE_MS };
      if (!isPassing(error) || Date.now() - outage.began >= 1000 * retrySeconds) throw error;
      load.onRetry(error);
      // At random, so that workers that failed together do not come back together.
      await setTimeout(outage.pauseMs * (0.5 + Math.random() / 2), undefined, { signal });
      outage.pauseMs = Math.min(2 * outage.pauseMs, LONGEST_PAUSE_MS);
    }
  }
}

async function attempt(connection: Connection, load: Load): Promise<LoadReport> {
  await takeUpChangedFile(connection, load);
  const { entry, table } = await begin(connection, load);
  load.id = entry.id;
  load.warnings.add(...(entry.details.warnings ?? []));
  load.onBegin?.(entry.id, entry, !table);
  if (!table) entry.details.parsed ??= await parsedOf(load.input);
  load.onProgress(reportOf(load, entry));
  if (!table) return reportOf(load, entry);

  const conversions = await Conversions.settle(connection, load, table, entry);
  const writer = new Writer(connection, load, table, entry);
  try {
    // Positions are needed only to blame a row, so an append does without them until its first refusal.
    let pass = load.spec.mode === 'append' ? await writeRest(writer, conversions, false) : undefined;
    pass ??= await writeRest(writer, conversions, true);
    const parsed = await parsedOf(load.input, pass?.from === 0 ? pass.rowCounts : undefined);
    // A file that grows has its new rows before its footer.
    const prefix = await load.command?.prefixAt(parsed.footerStart ?? writer.standing.bytes);
    const standing = { ...writer.standing, details: { ...writer.standing.details, parsed, prefix } };
    return reportOf(load, await finish(connection, load, table, standing));
  } catch (error) {
    return settleFailure(connection, load, table, writer.standing, error);
  }
}

/** One parse that has reached the file's end. */
interface Pass {
  from: number;
  rowCounts?: RowCounts;
}

/** Without positions it stops at the first batch that is refused, and gives nothing. */
async function writeRest(writer: Writer, conversions: Conversions, hasPositions: boolean): Promise<Pass | undefined> {
  const { bytes: offset, line } = writer.standing;
  const pass: Pass = { from: offset };
  let mustReadAgain = false;
  for await (const batch of readBatches(conversions.input, { offset, line }, hasPositions)) {
    mustReadAgain = !(await conversions.accept(batch));
    if (mustReadAgain) break;
    if (hasPositions) await writer.writeSifted(batch);
    else if (!(await writer.writeWhole(batch))) return undefined;
    pass.rowCounts = batch.rowCounts;
  }
  return mustReadAgain ? writeRest(writer, conversions, hasPositions) : pass;
}

function finish(connection: Connection, load: Load, table: Destination, standing: Standing): Promise<Standing> {
  const bookkeeping = new Bookkeeping(connection);
  return connection.transaction('', async () => {
    await bookkeeping.advance(load.id, table.name, standing, standing);
    const swapped = load.spec.mode === 'replace' ? await swap(connection, load, table, standing) : undefined;
    if (!swapped) await failIfTableTookNothing(connection, load, standing);
    if (standing.rows > 0) load.warnings.add(...(await advanceSequences(connection, table)));
    if (connection.isUnguarded) load.warnings.add(UNGUARDED);
    const refused = swapped?.refused ?? 0;
    const details = { ...standing.details, warnings: load.warnings.all };
    if (swapped) details.skippedByTriggers = standing.rows - refused - swapped.stored;
    const last = { ...standing, details, rows: standing.rows - refused, rejected: standing.rejected + refused };
    await bookkeeping.advance(load.id, table.name, standing, last, 'done');
    return last;
  });
}

/** A load's rejected records as NDJSON, in file order. No connection is held while a slow reader takes a page. */
export async function* readRejects(url: string, id: string, from = 0, limit = Infinity): AsyncGenerator<Buffer, void> {
  for (let [next, left] = [from, limit]; left > 0; left -= REJECTS_PER_PAGE) {
    const page = await Connection.use(url, AbortSignal.timeout(PAGE_MS), async (connection) => {
      const bookkeeping = new Bookkeeping(connection);
      return (await bookkeeping.exists()) ? bookkeeping.rejects(id, next, Math.min(left, REJECTS_PER_PAGE)) : [];
    });
    yield Buffer.from(page.map((reject) => `${JSON.stringify(reject)}\n`).join(''));
    const last = page[REJECTS_PER_PAGE - 1];
    if (!last) return;
    next = last.end;
  }
}

/** Ends a load for good and drops its stage. Committed rows stay. */
export function abandonLoad(url: string, id: string, rejects: 'keep' | 'remove', signal: AbortSignal): Promise<void> {
  return Connection.use(url, signal, async (connection) => {
    const bookkeeping = new Bookkeeping(connection);
    if (!(await bookkeeping.exists())) return;
    await bookkeeping.exclusively(async () => {
      await bookkeeping.abandon(id);
      if (rejects === 'remove') await bookkeeping.removeRejects(id);
    });
  });
}
