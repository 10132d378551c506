import type { Database } from './database.js';
import type { CheckpointsTable } from './tables.js';

export type Checkpoint = Omit<CheckpointsTable, 'jobId'>;

const COLUMNS = ['consumer', 'offset', 'updatedAt'] as const;

export class CheckpointStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Sorted here, since PostgreSQL's order of text depends on its locale. */
  async all(jobId: string): Promise<Checkpoint[]> {
    const all = await this.#database.selectFrom('checkpoints').select(COLUMNS).where('jobId', '=', jobId).execute();
    return all.sort((one, other) => (one.consumer < other.consumer ? -1 : 1));
  }

  find(jobId: string, consumer: string): Promise<Checkpoint | undefined> {
    const ofJob = this.#database.selectFrom('checkpoints').select(COLUMNS).where('jobId', '=', jobId);
    return ofJob.where('consumer', '=', consumer).executeTakeFirst();
  }

  /**
   * Compare-and-set in one statement: the checkpoint must be at `expected`, or without that, must not move backwards.
   * One that was never set is at 0.
   */
  async set(jobId: string, checkpoint: Checkpoint, expected: number | undefined): Promise<boolean> {
    const { consumer, offset, updatedAt } = checkpoint;
    if (expected) {
      const { numUpdatedRows } = await this.#database
        .updateTable('checkpoints')
        .set({ offset, updatedAt })
        .where((is) => is.and({ jobId, consumer, offset: expected }))
        .executeTakeFirstOrThrow();
      return numUpdatedRows > 0;
    }
    const { numInsertedOrUpdatedRows = 0n } = await this.#database
      .insertInto('checkpoints')
      .values({ jobId, ...checkpoint })
      .onConflict((conflict) =>
        conflict
          .columns(['jobId', 'consumer'])
          .doUpdateSet({ offset, updatedAt })
          .where('checkpoints.offset', '<=', expected ?? offset),
      )
      .executeTakeFirstOrThrow();
    return numInsertedOrUpdatedRows > 0;
  }
}
