import { createHash } from 'node:crypto';
import { quoted, RowmarkError } from '../failures/failure.js';
import type { LoadReport } from '../loads/report.js';
import type { LoadSpec } from '../loads/spec.js';
import { type Targets, urlOf } from '../loads/targets.js';
import type { Queue } from '../storage/queue/queue.js';
import type { JobFailure } from '../storage/sql/job-store.js';
import { LoadStore } from '../storage/sql/load-store.js';
import type { Storage } from '../storage/storage.js';
import { getJob, type JobContext, type Log } from './context.js';
import { isId, newId, notReady } from './job.js';
import { advanceLoad, type JobLoad, type LoadContext, type LoadRequest, planLoad } from './load-task.js';

/** A load as clients see it. */
export interface LoadDescription extends LoadReport, Pick<LoadSpec, 'table' | 'mode'> {
  id: string;
  state: 'running' | 'done' | 'failed';
  target: string;
  createdAt: string;
  /** Why a running load is waiting to retry. */
  waiting?: JobFailure;
  failure?: JobFailure;
}

/** The loads of jobs into PostgreSQL. */
export class Loads {
  readonly #context: LoadContext;
  readonly #queue: Queue;

  constructor(context: JobContext, { database, queue }: Storage, targets: Targets, log: Log) {
    this.#context = { ...context, loads: new LoadStore(database), targets, log };
    this.#queue = queue;
  }

  /** Validates all that needs no connection to the target, and queues the load to run in the background. */
  async create(jobId: string, target: string, request: LoadRequest, idempotencyKey?: string): Promise<JobLoad> {
    const { loads, targets } = this.#context;
    const job = await getJob(this.#context, jobId);
    urlOf(targets, target);
    if (job.failure) throw notReady(job, '');
    if (job.layout) await planLoad(this.#context, job, request);

    const id = idempotencyKey === undefined ? newId() : idFrom(jobId, idempotencyKey);
    await loads.create(id, jobId, target, request).catch(async (error: unknown) => {
      await getJob(this.#context, jobId);
      throw error;
    });
    const load = await this.get(jobId, id);
    if (load.target !== target || canonical(load.request) !== canonical(request)) {
      const message = `The Idempotency-Key was used for load ${id}, with another body. Use a new key.`;
      throw new RowmarkError('idempotency_mismatch', message, { id });
    }
    await this.#start(jobId, id);
    return load;
  }

  /** Resumes a failed load from its last commit. Does nothing to one that is running or done. */
  async resume(jobId: string, id: string, maxErrors?: number): Promise<JobLoad> {
    const load = await this.get(jobId, id);
    if (load.outcome !== 'failed') return load;
    const { order, options } = load.request;
    if (order.mode === 'replace') {
      const message =
        'A failed replace cannot be resumed: its staged rows are gone, and its table is unchanged. Begin a new load.';
      throw new RowmarkError('target_refused', message);
    }
    await this.#context.loads.reopen(id, { order, options: { ...options, maxErrors: maxErrors ?? options.maxErrors } });
    await this.#start(jobId, id);
    return this.get(jobId, id);
  }

  /** Never fails: the load is already stored, and an error would make the client create it twice. */
  #start(jobId: string, id: string): Promise<void> {
    const { log } = this.#context;
    return this.wake(jobId).catch(() => log.error({ id }, 'a load could not be queued, and waits for the sweep'));
  }

  async get(jobId: string, id: string): Promise<JobLoad> {
    const load = isId(id) ? await this.#context.loads.find(id) : undefined;
    if (load?.jobId === jobId) return load;
    await getJob(this.#context, jobId);
    const message = `The job has no load ${quoted(id)}. GET /v1/jobs/${jobId}/loads lists those that it has.`;
    throw new RowmarkError('not_found', message);
  }

  async all(jobId: string): Promise<JobLoad[]> {
    return this.#context.loads.ofJob((await getJob(this.#context, jobId)).id);
  }

  /** The load once it is done or has failed, or in its current state when `signal` aborts. */
  async waitFor(jobId: string, id: string, signal: AbortSignal): Promise<JobLoad> {
    for await (const _ of this.#context.changes.follow(id, signal)) {
      const load = await this.get(jobId, id);
      if (load.outcome || signal.aborted) return load;
    }
    return this.get(jobId, id);
  }

  /** As NDJSON. They are kept in the target, with the rows. */
  async *rejects(
    { id, target, outcome, rejected }: JobLoad,
    from?: number,
    limit?: number,
  ): AsyncGenerator<Buffer, void> {
    if (outcome && rejected === 0) return;
    const url = urlOf(this.#context.targets, target);
    const { readRejects } = await import('../loads/loader.js');
    yield* readRejects(url, id, from, limit);
  }

  /** Queues the loads that are ready to run: one job's, or all. */
  async wake(jobId?: string): Promise<void> {
    for (const id of await this.#context.loads.dueIds(jobId)) await this.#queue.add('load', id);
  }

  runTask(id: string, stopping: AbortSignal): Promise<void> {
    return advanceLoad(this.#context, id, stopping);
  }
}

export function describeLoad({ id, outcome, target, request, failure, createdAt, ...load }: JobLoad): LoadDescription {
  const { rows, rejected, bytes } = load;
  const { table, mode } = request.order;
  const state = outcome ?? 'running';
  const failureFields = outcome ? { failure } : { waiting: failure };
  return {
    id,
    state,
    rows,
    rejected,
    bytes,
    ...(load.report ?? { warnings: [] }),
    target,
    table,
    mode,
    createdAt: new Date(createdAt).toISOString(),
    ...failureFields,
  };
}

function idFrom(jobId: string, idempotencyKey: string): string {
  return createHash('sha256').update(`${jobId} ${idempotencyKey}`).digest('hex').slice(0, 32);
}

/** Without `maxErrors`, which a resume may have changed. */
function canonical({ order, options: { maxErrors: _, ...options } }: LoadRequest): string {
  return JSON.stringify([order, Object.entries(options).sort(([one], [other]) => (one < other ? -1 : 1))]);
}
