import type { Engine } from '../engine/engine.js';
import type { Job, JobStore } from '../storage/sql/job-store.js';
import type { ChangeFeed } from './change-feed.js';
import { isId, noSuchJob } from './job.js';
import type { SegmentStore } from './segments.js';

/** What the parts of `Jobs` share. */
export interface JobContext {
  engine: Engine;
  store: JobStore;
  segments: SegmentStore;
  changes: ChangeFeed;
}

export interface Log {
  error(details: object, message: string): void;
}

export async function getJob({ store }: JobContext, id: string): Promise<Job> {
  const job = isId(id) ? await store.find(id) : undefined;
  if (!job) throw noSuchJob(id);
  return job;
}
