// Runs one of a job's loads. The target holds the load's progress, so this is idempotent: it can be killed at
// any moment, or run twice at once.

import type { ByteSource } from '../engine/input/source.js';
import { FAILURE_STATUS, quoted, RowmarkError } from '../failures/failure.js';
import type { LoadReport } from '../loads/report.js';
import type { LoadSpec } from '../loads/spec.js';
import type { Targets } from '../loads/targets.js';
import type { Options } from '../plan/options/options.js';
import type { Plan } from '../plan/plan.js';
import type { Job, JobFailure } from '../storage/sql/job-store.js';
import type { LoadChange, LoadStore, StoredLoad } from '../storage/sql/load-store.js';
import { getJob, type JobContext, type Log } from './context.js';
import { fileOf, notReady } from './job.js';
import { planRows } from './reading.js';

/** After retrying this long, the task gives up its queue slot. The periodic sweep queues it again. */
const RETRY_SECONDS = 10;

export interface LoadRequest {
  /** The spec. Stored requests have it under this JSON key. */
  order: LoadSpec;
  options: Options;
}

export type JobLoad = StoredLoad<LoadRequest>;

export interface LoadContext extends JobContext {
  loads: LoadStore<LoadRequest>;
  targets: Targets;
  log: Log;
}

export function planLoad(context: JobContext, job: Job, { options }: LoadRequest): Promise<Plan> {
  return planRows(context, job, { ...options, format: 'report', bare: false, onError: 'skip' });
}

export async function advanceLoad(context: LoadContext, id: string, stopping: AbortSignal): Promise<void> {
  const { loads, targets, changes, log } = context;
  const load = await loads.find(id);
  if (!load || (load.outcome && load.jobId)) return;
  const url = targets.get(load.target);
  if (!url) {
    // Another replica may have the target configured, or this one after a restart.
    const message = `The target ${quoted(load.target)} is no longer configured. Set its variable again.`;
    return loads.update(id, { failure: { code: 'target_unavailable', message } });
  }

  const { abandonLoad } = await import('../loads/loader.js');
  // A target's message can quote a row, so the log gets its codes alone.
  const report = (message: string, { code, sqlState }: JobFailure): void =>
    log.error({ id, target: load.target, code, sqlState }, message);
  const cleanUp = (rejects: 'keep' | 'remove'): Promise<boolean> =>
    abandonLoad(url, id, rejects, stopping).then(
      () => true,
      (error: unknown) => {
        if (error instanceof RowmarkError) report("a load's tables could not be cleaned up", failureOf(error));
        return error instanceof RowmarkError && error.code === 'target_refused';
      },
    );

  if (load.jobId) {
    const change = await run(context, load, load.jobId, url, stopping);
    await loads.update(id, change);
    changes.announce(id);
    if (change.failure)
      report(change.outcome ? 'a load failed' : 'a load cannot go on, and will be tried again', change.failure);
    // Drop the staging table to free its space. Other modes keep their progress, so that they can be resumed.
    if (change.outcome === 'failed' && load.request.order.mode === 'replace') await cleanUp('keep');
  }
  // The job may also have been deleted just now. Its rejected records are its data, so they go with it.
  if ((await loads.find(id))?.jobId === null && (await cleanUp('remove'))) await loads.delete(id);
}

/** Returns the change to store. An internal error is thrown, and the load stays `running`. */
async function run(
  context: LoadContext,
  { id, request }: JobLoad,
  jobId: string,
  url: string,
  stopping: AbortSignal,
): Promise<LoadChange> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  stopping.addEventListener('abort', end);
  if (stopping.aborted) end();
  let latest: LoadChange = {};
  const saving = saveProgress(context, id, jobId, () => latest, ending.signal).then(end, end);
  try {
    const job = await getJob(context, jobId);
    if (job.outcome !== 'ready') throw notReady(job, '');
    const { stream, size } = fileOf(job);
    const read = (start: number, end: number): ByteSource => context.segments.read(jobId, stream, start, end);
    const plan = await planLoad(context, job, request);
    const { runLoad } = await import('../loads/loader.js');
    const report = await runLoad({
      id,
      url,
      spec: request.order,
      input: { engine: context.engine, plan, limits: job.request.limits, size, read },
      retrySeconds: RETRY_SECONDS,
      signal: ending.signal,
      onProgress(report) {
        latest = changeOf(report);
      },
      onRetry(cause) {
        latest = { ...latest, failure: failureOf(cause) };
      },
    });
    return { ...changeOf(report), outcome: 'done' };
  } catch (error) {
    if (ending.signal.aborted) return latest;
    if (!(error instanceof RowmarkError)) throw error;
    if (error.code === 'not_ready' || error.code === 'not_found') return latest;
    if (['target_unavailable', 'storage_unusable'].includes(error.code))
      return { ...latest, failure: failureOf(error) };
    if (FAILURE_STATUS[error.code] >= 500) throw error;
    return { ...latest, outcome: 'failed', failure: failureOf(error) };
  } finally {
    stopping.removeEventListener('abort', end);
    end();
    await saving;
  }
}

/** Saves progress to the store in the background. Returns when the load has ended or its job is deleted. */
async function saveProgress(
  { loads, changes }: LoadContext,
  id: string,
  jobId: string,
  latest: () => LoadChange,
  signal: AbortSignal,
): Promise<void> {
  let saved = latest();
  for await (const _ of changes.follow(jobId, signal)) {
    if (saved !== latest()) {
      saved = latest();
      await loads.update(id, saved);
    }
    const load = await loads.find(id);
    if (!load?.jobId || load.outcome) return;
  }
}

function changeOf({ rows, rejected, bytes, ...report }: LoadReport): LoadChange {
  return { rows, rejected, bytes, report };
}

function failureOf({ code, message, details }: RowmarkError): JobFailure {
  return { code, message, ...details };
}
