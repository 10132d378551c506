import { quoted, RowmarkError } from '../failures/failure.js';
import type { Checkpoint, CheckpointStore } from '../storage/sql/checkpoint-store.js';
import type { Job } from '../storage/sql/job-store.js';
import { getJob, type JobContext } from './context.js';
import { checkBoundary } from './reading.js';

export interface CheckpointDescription {
  consumer: string;
  offset: number;
  /** Null for one that was never set. */
  updatedAt: string | null;
}

/** The saved offset of each named consumer of a job. */
export class Checkpoints {
  readonly #context: JobContext;
  readonly #store: CheckpointStore;

  constructor(context: JobContext, store: CheckpointStore) {
    this.#context = context;
    this.#store = store;
  }

  async all(job: Job): Promise<CheckpointDescription[]> {
    return (await this.#store.all(job.id)).map(describe);
  }

  async get(job: Job, consumer: string): Promise<CheckpointDescription> {
    const stored = await this.#store.find(job.id, consumer);
    return stored ? describe(stored) : { consumer, offset: 0, updatedAt: null };
  }

  /** Compare-and-set, durable once it resolves. Of two calls that expect the same offset and move it, one fails. */
  async set(job: Job, consumer: string, offset: number, expected?: number): Promise<CheckpointDescription> {
    await checkBoundary(this.#context, job, offset);
    const checkpoint = { consumer, offset, updatedAt: Date.now() };
    const isSet = await this.#store.set(job.id, checkpoint, expected).catch(async (error: unknown) => {
      await getJob(this.#context, job.id);
      throw error;
    });
    if (isSet) return describe(checkpoint);

    const stored = (await this.get(await getJob(this.#context, job.id), consumer)).offset;
    const place = `The checkpoint of ${quoted(consumer)} is at ${stored}`;
    const message =
      expected === undefined
        ? `${place}, and ${offset} is before that. To move it back, add "expected":${stored} to the body.`
        : `${place}, not at ${expected}: another worker has moved it. Resume from ${stored}.`;
    throw new RowmarkError('checkpoint_conflict', message, { offset: stored });
  }
}

function describe({ consumer, offset, updatedAt }: Checkpoint): CheckpointDescription {
  return { consumer, offset, updatedAt: new Date(updatedAt).toISOString() };
}
