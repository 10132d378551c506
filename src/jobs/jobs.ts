import type { Engine } from '../engine/engine.js';
import { toFailure } from '../failures/failure.js';
import type { Targets } from '../loads/targets.js';
import type { TaskHandler } from '../storage/queue/queue.js';
import { CheckpointStore } from '../storage/sql/checkpoint-store.js';
import { type Job, JobStore } from '../storage/sql/job-store.js';
import type { Storage } from '../storage/storage.js';
import { ChangeFeed } from './change-feed.js';
import { Checkpoints } from './checkpoints.js';
import { getJob, type JobContext, type Log } from './context.js';
import { indexJob } from './indexer.js';
import { Intake } from './intake.js';
import { isId } from './job.js';
import { Loads } from './loads.js';
import { SegmentStore } from './segments.js';

const DAY_MS = 86_400_000;

/** How long a resumable upload waits for its next piece. */
export const UPLOAD_IDLE_MS = 7 * DAY_MS;

/** How soon work that failed, or that a crash left behind, is retried. */
const SWEEP_EVERY_MS = 10_000;

/** Longer than any write of a blob that began before its job was deleted. */
const LATE_WRITE_MS = 600_000;

/** One pass keeps every worker busy. A few more keep a huge job from holding up small ones. */
const INDEX_CONCURRENCY = 4;

/** Each load keeps one PostgreSQL backend busy. */
const LOAD_CONCURRENCY = 4;

export interface JobSettings {
  retainDays: number | undefined;
  idleSeconds: number;
  targets?: Targets;
}

/** The lifecycle of jobs, from their first byte to their deletion. It is independent of HTTP. */
export class Jobs {
  readonly context: JobContext;
  readonly intake: Intake;
  readonly checkpoints: Checkpoints;
  readonly loads: Loads;
  readonly #storage: Storage;
  readonly #settings: JobSettings;
  readonly #log: Log;

  constructor(engine: Engine, storage: Storage, settings: JobSettings, log: Log) {
    const store = new JobStore(storage.database);
    this.context = { engine, store, segments: new SegmentStore(store, storage.blobs), changes: new ChangeFeed() };
    this.intake = new Intake(this.context, {
      queueIndexing: (id) => this.#queueIndexing(id),
      delete: (id) => this.delete(id),
    });
    this.checkpoints = new Checkpoints(this.context, new CheckpointStore(storage.database));
    this.loads = new Loads(this.context, storage, settings.targets ?? new Map(), log);
    this.#storage = storage;
    this.#settings = settings;
    this.#log = log;
  }

  /** Starts the background work, and resumes whatever an earlier process left unfinished. */
  async start(): Promise<void> {
    await this.#startWorker('load', LOAD_CONCURRENCY, (id, stopping) => this.loads.runTask(id, stopping));
    await this.#startWorker('index', INDEX_CONCURRENCY, async (id, stopping) => {
      await indexJob(this.context, id, stopping);
      await this.loads.wake(id);
    });
    await this.#startWorker('sweep', 1, () => this.sweep());
    await this.#storage.queue.repeat('sweep', SWEEP_EVERY_MS);
  }

  get(id: string): Promise<Job> {
    return getJob(this.context, id);
  }

  /** Yields the job now and whenever it may have changed, until it is ready or failed, or `signal` aborts. */
  async *follow(id: string, signal: AbortSignal): AsyncGenerator<Job, void> {
    for await (const _ of this.context.changes.follow(id, signal)) {
      const job = await this.get(id);
      yield job;
      if (job.outcome) return;
    }
  }

  /** Says whether there was such a job. Its writers and its indexing stop at their next conditional update. */
  async delete(id: string): Promise<boolean> {
    const { store, changes } = this.context;
    const job = isId(id) ? await store.find(id) : undefined;
    if (!job || !(await store.delete(id))) return false;
    changes.announce(id);
    try {
      await this.#storage.blobs.removeAll(id);
      // Nothing writes to a job that is ready.
      if (job.outcome === 'ready') await store.forgetDeleted(id);
    } catch (error) {
      // The job is deleted anyway, and the next sweep removes its blobs.
      this.#logFailure('delete', id, error);
    }
    return true;
  }

  /**
   * Periodic maintenance: requeues unfinished jobs and loads, deletes expired jobs, and removes deleted jobs' blobs.
   */
  async sweep(now = Date.now()): Promise<void> {
    const { store } = this.context;
    const { retainDays, idleSeconds } = this.#settings;
    for (const id of await store.unfinishedIds()) await this.#storage.queue.add('index', id);

    const expired = await store.expiredIds({
      // Its request would have been closed by now, so the process that served it has died.
      unacknowledged: now - 2 * 1000 * idleSeconds - 60_000,
      uploading: now - UPLOAD_IDLE_MS,
      uploaded: retainDays === undefined ? 0 : now - retainDays * DAY_MS,
    });
    for (const id of expired) await this.delete(id);
    await this.loads.wake();

    for (const { id, deletedAt } of await store.deleted()) {
      await this.#storage.blobs.removeAll(id);
      if (deletedAt < now - LATE_WRITE_MS) await store.forgetDeleted(id);
    }
  }

  #queueIndexing(id: string): void {
    this.context.changes.announce(id);
    this.#storage.queue.add('index', id).catch((error: unknown) => this.#logFailure('index', id, error));
  }

  #startWorker(kind: string, concurrency: number, handler: TaskHandler): Promise<void> {
    return this.#storage.queue.work(kind, concurrency, (id, stopping) =>
      handler(id, stopping).catch((error: unknown) => this.#logFailure(kind, id, error)),
    );
  }

  #logFailure(task: string, id: string, error: unknown): void {
    const { code, cause } = toFailure(error);
    this.#log.error({ task, id, code, err: cause }, 'background work failed, and will be tried again');
  }
}
