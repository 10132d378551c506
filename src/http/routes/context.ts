import type { Engine } from '../../engine/engine.js';
import type { Jobs } from '../../jobs/jobs.js';
import type { ParseLimit } from '../guards/parse-limit.js';

/** What routes work with. */
export interface RouteContext {
  engine: Engine;
  jobs: Jobs;
  parseLimit: ParseLimit;
  /** Aborted when the service begins to stop. */
  stopping: AbortSignal;
}

export interface JobRoute {
  Params: { id: string };
}
