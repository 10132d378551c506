import type { Blobs } from './blobs/blobs.js';
import type { Queue } from './queue/queue.js';
import type { Database } from './sql/database.js';

/** Everything that jobs are stored in: a data folder, or a fleet's database and bucket. */
export interface Storage {
  database: Database;
  blobs: Blobs;
  queue: Queue;
  /** Readiness check: fails quickly while the database or bucket is unreachable. A data folder has none. */
  check?(): Promise<void>;
  /** Stops the queue, and then closes the rest. */
  close(): Promise<void>;
}
