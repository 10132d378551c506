import type { ServiceSettings } from '../../src/http/settings.js';
import { startBucket } from './bucket.js';
import { startLink } from './link.js';
import { createDatabase } from './postgres.js';
import { startServeCommand, startService } from './service.js';

/** A database and a bucket, each behind a link that a test can break, and ways to start replicas on them. */
export async function startFleet() {
  const created = await createDatabase();
  const database = { ...created, link: await startLink(created.url) };
  const bucket = await startBucket();
  const variables = { ROWMARK_DATABASE_URL: database.link.url, ROWMARK_STORAGE_URL: bucket.url };
  return {
    database,
    bucket,
    variables,
    /** In this process. */
    startReplica: (settings: Partial<ServiceSettings> = {}) =>
      startService({ databaseUrl: database.link.url, storageUrl: bucket.url, workers: 1, ...settings }),
    startReplicaProcess: (flags: string[] = [], more: Record<string, string> = {}) =>
      startServeCommand(flags, { ...variables, ROWMARK_WORKERS: '1', ...more }),
  };
}
