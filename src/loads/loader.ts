// The loader behind the routes and the command. Import it lazily, as it loads the PostgreSQL driver.
//
// It is stateless. After a transient failure, even a commit whose reply was lost, it reconnects, reads the load's
// progress from the target, and resumes the file from there.

import { setTimeout } from 'node:timers/promises';
import type { RowCounts } from '../engine/pipeline/row-counts.js';
import { RowmarkError } from '../failures/failure.js';
import { begin } from './begin.js';
import { Bookkeeping } from './bookkeeping/bookkeeping.js';
import type { Load } from './load.js';
import { resumeChangedFile } from './local-file/changed-file.js';
import { adoptEarlierRules } from './local-file/earlier-rules.js';
import { Connection } from './postgres/connection.js';
import { isTransient } from './postgres/errors.js';
import { UNGUARDED } from './postgres/frozen-loader-guard.js';
import type { LoadProgress } from './progress.js';
import { type LoadReport, reportOf, summarizeParse } from './report.js';
import { advanceSequences } from './table/sequences.js';
import type { MappedTable } from './table/table.js';
import { Conversions } from './values/conversions.js';
import { LoadWarnings } from './warnings.js';
import { readBatches } from './write/batches.js';
import { cleanUpAndThrow, failIfTableTookNothing } from './write/final-checks.js';
import { replaceRows } from './write/replace.js';
import { Writer } from './write/writer.js';

const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 5000;

const REJECTS_PER_PAGE = 2000;
const PAGE_TIMEOUT_MS = 30_000;

/** Runs a load to its end. A failure with `target_unavailable` can be retried later. */
export async function runLoad(given: Omit<Load, 'warnings'>): Promise<LoadReport> {
  const { url, spec, input, signal, retrySeconds } = given;
  if (input.plan.columns.length === 0) {
    if (spec.mode !== 'replace' && !spec.create) {
      const { skipped, warnings } = await summarizeParse(input);
      return { rows: 0, rejected: 0, bytes: input.size, skipped, warnings: [...input.plan.warnings, ...warnings] };
    }
    const message = 'The file is empty, without even a header. If it is meant to be, name its columns with a schema.';
    throw new RowmarkError('missing_column', message);
  }

  let outage: { began: number; backoffMs: number } | undefined;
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
      outage ??= { began: Date.now(), backoffMs: FIRST_BACKOFF_MS };
      if (!isTransient(error) || Date.now() - outage.began >= 1000 * retrySeconds) throw error;
      load.onRetry(error);
      // Jitter, so that loaders that failed together do not retry together.
      await setTimeout(outage.backoffMs * (0.5 + Math.random() / 2), undefined, { signal });
      outage.backoffMs = Math.min(2 * outage.backoffMs, MAX_BACKOFF_MS);
    }
  }
}

async function attempt(connection: Connection, load: Load): Promise<LoadReport> {
  await adoptEarlierRules(connection, load);
  await resumeChangedFile(connection, load);
  const { loadRow, table } = await begin(connection, load);
  load.id = loadRow.id;
  load.warnings.add(...(loadRow.details.warnings ?? []));
  load.onBegin?.(loadRow.id, loadRow, !table);
  if (!table) loadRow.details.parsed ??= await summarizeParse(load.input);
  load.onProgress(reportOf(load, loadRow));
  if (!table) return reportOf(load, loadRow);

  const conversions = await Conversions.settle(connection, load, table, loadRow);
  const writer = new Writer(connection, load, table, loadRow);
  try {
    // Positions are needed only to isolate rejects, so an append omits them until a batch fails.
    let pass = load.spec.mode === 'append' ? await writeRest(writer, conversions, false) : undefined;
    pass ??= await writeRest(writer, conversions, true);
    const parsed = await summarizeParse(load.input, pass?.from === 0 ? pass.rowCounts : undefined);
    // A file that grows has its new rows before its footer.
    const prefix = await load.command?.prefixAt(parsed.footerStart ?? writer.progress.bytes);
    const progress = { ...writer.progress, details: { ...writer.progress.details, parsed, prefix } };
    return reportOf(load, await finish(connection, load, table, progress));
  } catch (error) {
    return cleanUpAndThrow(connection, load, table, writer.progress, error);
  }
}

/** One parse that has reached the file's end. */
interface Pass {
  from: number;
  rowCounts?: RowCounts;
}

/** Writes from the last commit on. Without positions, it returns `undefined` at the first batch that fails. */
async function writeRest(writer: Writer, conversions: Conversions, hasPositions: boolean): Promise<Pass | undefined> {
  const { bytes: offset, line } = writer.progress;
  const pass: Pass = { from: offset };
  let mustReadAgain = false;
  for await (const batch of readBatches(conversions.input, { offset, line }, hasPositions)) {
    mustReadAgain = !(await conversions.accept(batch.badRecords));
    if (mustReadAgain) break;
    if (hasPositions) await writer.writeIsolatingRejects(batch);
    else if (!(await writer.writeAllOrNothing(batch))) return undefined;
    pass.rowCounts = batch.rowCounts;
  }
  return mustReadAgain ? writeRest(writer, conversions, hasPositions) : pass;
}

function finish(connection: Connection, load: Load, table: MappedTable, progress: LoadProgress): Promise<LoadProgress> {
  const bookkeeping = new Bookkeeping(connection);
  return connection.transaction('', async () => {
    await bookkeeping.advance(load.id, table.name, progress, progress);
    const replaced = load.spec.mode === 'replace' ? await replaceRows(connection, load, table, progress) : undefined;
    if (!replaced) await failIfTableTookNothing(connection, load, progress);
    if (progress.rows > 0) load.warnings.add(...(await advanceSequences(connection, table)));
    if (connection.isUnguarded) load.warnings.add(UNGUARDED);
    const refused = replaced?.refused ?? 0;
    const details = { ...progress.details, warnings: load.warnings.all };
    if (replaced) details.skippedByTriggers = progress.rows - refused - replaced.stored;
    const last = { ...progress, details, rows: progress.rows - refused, rejected: progress.rejected + refused };
    await bookkeeping.advance(load.id, table.name, progress, last, 'done');
    return last;
  });
}

/** A load's rejected records as NDJSON, in file order. No connection is held while a slow reader takes a page. */
export async function* readRejects(url: string, id: string, from = 0, limit = Infinity): AsyncGenerator<Buffer, void> {
  for (let [next, left] = [from, limit]; left > 0; left -= REJECTS_PER_PAGE) {
    const page = await Connection.use(url, AbortSignal.timeout(PAGE_TIMEOUT_MS), async (connection) => {
      const bookkeeping = new Bookkeeping(connection);
      return (await bookkeeping.exists()) ? bookkeeping.rejects(id, next, Math.min(left, REJECTS_PER_PAGE)) : [];
    });
    yield Buffer.from(page.map((reject) => `${JSON.stringify(reject)}\n`).join(''));
    const last = page[REJECTS_PER_PAGE - 1];
    if (!last) return;
    next = last.end;
  }
}

/** Ends a load permanently and drops its staging table. Committed rows stay. */
export function abandonLoad(url: string, id: string, rejects: 'keep' | 'remove', signal: AbortSignal): Promise<void> {
  return Connection.use(url, signal, async (connection) => {
    const bookkeeping = new Bookkeeping(connection);
    if (!(await bookkeeping.exists())) return;
    await bookkeeping.withAdvisoryLock(async () => {
      await bookkeeping.abandon(id);
      if (rejects === 'remove') await bookkeeping.removeRejects(id);
    });
  });
}
