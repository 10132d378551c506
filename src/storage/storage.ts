import type { Blobs } from './blobs/blobs.js';
import type { Queue } from './queue/queue.js';
import type { Database } from './sql/database.js';

/** All that jobs stand on. */
export interface Storage {
  database: Database;
  blobs: Blobs;
  queue: Queue;
  /** Fails, and soon, while a part is away. Storage on this machine has no need of it. */
  check?(): Promise<void>;
  /** Stops the queue, and then lets go of the rest. */
  close(): Promise<void>;
}
