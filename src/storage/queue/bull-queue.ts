import { setTimeout } from 'node:timers/promises';
import {
  PostgresConnection,
  type PostgresConnectionOptions,
  PostgresQueueBackend,
  Queue as Producer,
  type QueueBaseOptions,
  Worker,
} from 'bullmq';
import { PostgresConnections, QUERY_MS } from '../sql/postgres/connections.js';
import type { Warn } from '../sql/postgres/lock-waits.js';
import { unavailable } from '../unavailable.js';
import type { Queue, TaskHandler } from './queue.js';
import { migrateQueue, QUEUE_SCHEMA } from './queue-schema.js';

const POOL_SIZE = 3;
const RETRY_MS = 500;

/** A notice of new work is lost with its connection, so an idle worker also looks for itself. */
const LOOK_EVERY_SECONDS = 2;

/** While the database is away, every worker meets the same error again and again. */
const REPORT_EVERY_MS = 10_000;

const WORKER_OPTIONS = {
  // A dead replica's task is taken over in about seven seconds. A mistaken takeover only costs work done twice.
  lockDuration: 5000,
  stalledInterval: 1000,
  maxStalledCount: 1_000_000,
  runRetryDelay: RETRY_MS,
};

/** Outcomes are kept in Rowmark's own tables. */
const LEAVE_NO_TRACE = { removeOnComplete: true, removeOnFail: true };

/** Left alone, a worker would retry most failures without a pause, and after one could sleep for an hour. */
class SteadyBackend extends PostgresQueueBackend {
  override moveToActive(token: string, name?: string): ReturnType<PostgresQueueBackend['moveToActive']> {
    return super.moveToActive(token, name).catch(pauseAndThrow);
  }

  override waitForJob(seconds: number): ReturnType<PostgresQueueBackend['waitForJob']> {
    return super.waitForJob(Math.min(seconds, LOOK_EVERY_SECONDS)).catch(pauseAndThrow);
  }

  /** The connections are shared, and `BullQueue` closes them once every worker is done. */
  override async close(): Promise<void> {
    await this.disconnectBlocking();
  }
}

type ListenClient = Awaited<ReturnType<PostgresConnection['getListenClient']>>;

/** All workers listen on one client. The driver warns of statements that overlap, which would break the log's JSON. */
class SharedConnection extends PostgresConnection {
  readonly #takingTurns = new WeakSet<ListenClient>();

  override async getListenClient(): Promise<ListenClient> {
    const client = await super.getListenClient();
    if (this.#takingTurns.has(client)) return client;
    this.#takingTurns.add(client);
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

interface Line {
  producer: Producer<Task, void, string, Task, void, string, SteadyBackend, Options['connection']>;
  worker: { close(): Promise<void> };
}

/** BullMQ on PostgreSQL: one of its queues for each kind of task, all on the same few connections. */
export class BullQueue implements Queue {
  readonly #connections: PostgresConnections;
  readonly #shared: PostgresConnection;
  readonly #report: (error: unknown) => void;
  readonly #lines = new Map<string, Line>();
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
    const config = { ...this.#connections.config, max: POOL_SIZE, query_timeout: QUERY_MS };
    this.#shared = new SharedConnection({ ...config, schema: QUEUE_SCHEMA });
    this.#shared.setMaxListeners(0).on('error', this.#onError);
  }

  async work(kind: string, concurrency: number, handler: TaskHandler): Promise<void> {
    const connection = this.#shared.pool;
    const backend = (name: string, options: Options): SteadyBackend => new SteadyBackend(this.#shared, name, options);
    const producer: Line['producer'] = new Producer(kind, { connection, defaultJobOptions: LEAVE_NO_TRACE }, backend);
    const run = ({ data }: { data: Task }): Promise<void> => this.#run(kind, data.id, handler);
    const worker = new Worker(kind, run, { ...WORKER_OPTIONS, connection, concurrency }, backend);
    producer.on('error', this.#onError);
    worker.on('error', this.#onError);
    this.#lines.set(kind, { producer, worker });
  }

  async add(kind: string, id: string): Promise<void> {
    const adding = this.#producerOf(kind).add(kind, { id }, { deduplication: { id, keepLastIfActive: true } });
    await adding.catch((error: unknown) => Promise.reject(unavailable('database', error)));
  }

  /** The fleet has one schedule and one run at a time, however many replicas ask. */
  async repeat(kind: string, everyMs: number): Promise<void> {
    const producer = this.#producerOf(kind);
    await producer.setGlobalConcurrency(1);
    await producer.upsertJobScheduler(kind, { every: everyMs }, { data: { id: kind }, opts: LEAVE_NO_TRACE });
    await this.add(kind, kind);
  }

  async close(): Promise<void> {
    this.#stopping.abort();
    const workersClosed = Promise.all([...this.#lines.values()].map(({ worker }) => worker.close()));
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
    // Another replica goes on with it now, and not only after the next sweep.
    if (signal.aborted) await this.add(kind, id);
  }

  #producerOf(kind: string): Line['producer'] {
    const line = this.#lines.get(kind);
    if (!line) throw new Error(`Nothing works on tasks of the kind "${kind}".`);
    return line.producer;
  }

  readonly #onError = (error: unknown): void => {
    if (this.#stopping.signal.aborted || Date.now() - this.#reportedAt < REPORT_EVERY_MS) return;
    this.#reportedAt = Date.now();
    this.#report(unavailable('database', error).cause);
  };
}
