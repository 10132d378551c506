import { setTimeout } from 'node:timers/promises';
import {
  PostgresConnection,
  type PostgresConnectionOptions,
  PostgresQueueBackend,
  Queue as Producer,
  type QueueBaseOptions,
  Worker,
} from 'bullmq';
import { PostgresConnections, QUERY_TIMEOUT_MS } from '../sql/postgres/connections.js';
import type { Warn } from '../sql/postgres/lock-waits.js';
import { unavailable } from '../unavailable.js';
import type { Queue, TaskHandler } from './queue.js';
import { migrateQueue, QUEUE_SCHEMA } from './queue-schema.js';

const POOL_SIZE = 3;
const RETRY_MS = 500;

/** A NOTIFY is lost if its connection drops, so an idle worker also polls. */
const POLL_SECONDS = 2;

/** Throttles the log: while the database is unreachable, every worker gets the same error repeatedly. */
const REPORT_EVERY_MS = 10_000;

const WORKER_OPTIONS = {
  // A dead replica's task is taken over in about seven seconds. A mistaken takeover only costs work done twice.
  lockDuration: 5000,
  stalledInterval: 1000,
  maxStalledCount: 1_000_000,
  runRetryDelay: RETRY_MS,
};

/** Outcomes are kept in Rowmark's own tables. */
const REMOVE_WHEN_FINISHED = { removeOnComplete: true, removeOnFail: true };

/** By default a worker retries most failures without a delay, and after one could sleep for an hour. */
class PacedBackend extends PostgresQueueBackend {
  override moveToActive(token: string, name?: string): ReturnType<PostgresQueueBackend['moveToActive']> {
    return super.moveToActive(token, name).catch(pauseAndThrow);
  }

  override waitForJob(seconds: number): ReturnType<PostgresQueueBackend['waitForJob']> {
    return super.waitForJob(Math.min(seconds, POLL_SECONDS)).catch(pauseAndThrow);
  }

  /** The connections are shared, and `BullQueue` closes them once every worker is done. */
  override async close(): Promise<void> {
    await this.disconnectBlocking();
  }
}

type ListenClient = Awaited<ReturnType<PostgresConnection['getListenClient']>>;

/**
 * All workers LISTEN on one client. Its queries are serialized, since the driver prints a warning when they overlap,
 * which would break the JSON log.
 */
class SharedConnection extends PostgresConnection {
  readonly #serializedClients = new WeakSet<ListenClient>();

  override async getListenClient(): Promise<ListenClient> {
    const client = await super.getListenClient();
    if (this.#serializedClients.has(client)) return client;
    this.#serializedClients.add(client);
    const query = client.query.bind(client);
    let last: Promise<unknown> = Promise.resolve();
    client.query = <Row>(text: string, values?: readonly unknown[]) => {
      const answer = last.then(() => query<Row>(text, values));
      last = answer.catch(() => {});
      return answer;
    };
    return client;
  }
}

async function pauseAndThrow(error: unknown): Promise<never> {
  await setTimeout(RETRY_MS);
  throw error;
}

type Options = QueueBaseOptions<PostgresConnectionOptions>;
type Task = { id: string };

interface TaskQueue {
  producer: Producer<Task, void, string, Task, void, string, PacedBackend, Options['connection']>;
  worker: { close(): Promise<void> };
}

/** BullMQ on PostgreSQL: one of its queues for each kind of task, all on the same few connections. */
export class BullQueue implements Queue {
  readonly #connections: PostgresConnections;
  readonly #shared: PostgresConnection;
  readonly #report: (error: unknown) => void;
  readonly #queues = new Map<string, TaskQueue>();
  readonly #running = new Set<Promise<void>>();
  readonly #stopping = new AbortController();
  #reportedAt = 0;

  static async open(url: URL, report: (error: unknown) => void, warn?: Warn): Promise<BullQueue> {
    await migrateQueue(url, warn);
    const queue = new BullQueue(url, report);
    try {
      await queue.#shared.waitUntilReady();
      return queue;
    } catch (error) {
      await queue.close();
      throw error;
    }
  }

  private constructor(url: URL, report: (error: unknown) => void) {
    this.#report = report;
    this.#connections = new PostgresConnections(url, QUEUE_SCHEMA);
    const config = { ...this.#connections.config, max: POOL_SIZE, query_timeout: QUERY_TIMEOUT_MS };
    this.#shared = new SharedConnection({ ...config, schema: QUEUE_SCHEMA });
    this.#shared.setMaxListeners(0).on('error', this.#onError);
  }

  async work(kind: string, concurrency: number, handler: TaskHandler): Promise<void> {
    const connection = this.#shared.pool;
    const backend = (name: string, options: Options): PacedBackend => new PacedBackend(this.#shared, name, options);
    const producer: TaskQueue['producer'] = new Producer(
      kind,
      { connection, defaultJobOptions: REMOVE_WHEN_FINISHED },
      backend,
    );
    const run = ({ data }: { data: Task }): Promise<void> => this.#run(kind, data.id, handler);
    const worker = new Worker(kind, run, { ...WORKER_OPTIONS, connection, concurrency }, backend);
    producer.on('error', this.#onError);
    worker.on('error', this.#onError);
    this.#queues.set(kind, { producer, worker });
  }

  async add(kind: string, id: string): Promise<void> {
    const adding = this.#producerOf(kind).add(kind, { id }, { deduplication: { id, keepLastIfActive: true } });
    await adding.catch((error: unknown) => Promise.reject(unavailable('database', error)));
  }

  /** The fleet has one schedule and one run at a time, however many replicas ask. */
  async repeat(kind: string, everyMs: number): Promise<void> {
    const producer = this.#producerOf(kind);
    await producer.setGlobalConcurrency(1);
    await producer.upsertJobScheduler(kind, { every: everyMs }, { data: { id: kind }, opts: REMOVE_WHEN_FINISHED });
    await this.add(kind, kind);
  }

  async close(): Promise<void> {
    this.#stopping.abort();
    const workersClosed = Promise.all([...this.#queues.values()].map(({ worker }) => worker.close()));
    await Promise.all(this.#running);
    await this.#connections.close(workersClosed.then(() => this.#shared.close()));
    // If the workers were cut short, this keeps the pool from connecting again.
    this.#shared.close().catch(() => {});
  }

  async #run(kind: string, id: string, handler: TaskHandler): Promise<void> {
    const { signal } = this.#stopping;
    if (!signal.aborted) {
      const running = handler(id, signal);
      this.#running.add(running);
      await running.finally(() => this.#running.delete(running));
    }
    // Requeue it, so that another replica resumes it without waiting for the next sweep.
    if (signal.aborted) await this.add(kind, id);
  }

  #producerOf(kind: string): TaskQueue['producer'] {
    const queue = this.#queues.get(kind);
    if (!queue) throw new Error(`Nothing works on tasks of the kind "${kind}".`);
    return queue.producer;
  }

  readonly #onError = (error: unknown): void => {
    if (this.#stopping.signal.aborted || Date.now() - this.#reportedAt < REPORT_EVERY_MS) return;
    this.#reportedAt = Date.now();
    this.#report(unavailable('database', error).cause);
  };
}
