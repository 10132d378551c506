import { assertSchemaCompatibility, LATEST_SCHEMA_VERSION, runMigrations, SchemaMigrationRequiredError } from 'bullmq';
import { retryWhileLocked, type Warn, withClient } from '../sql/postgres/lock-waits.js';

export const QUEUE_SCHEMA = 'rowmark_queue';

/** BullMQ's migrator alters a table even when it has nothing to do, and that waits for every reader, such as a backup. */
export function migrateQueue(url: URL, warn?: Warn): Promise<void> {
  return retryWhileLocked(url, QUEUE_SCHEMA, warn, () =>
    withClient(url, QUEUE_SCHEMA, async (client) => {
      const version = await assertSchemaCompatibility(client, QUEUE_SCHEMA).catch((error: unknown) =>
        error instanceof SchemaMigrationRequiredError ? 0 : Promise.reject(error),
      );
      if (version < LATEST_SCHEMA_VERSION) await runMigrations(client, QUEUE_SCHEMA);
    }),
  );
}
