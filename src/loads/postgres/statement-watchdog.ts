// Detects a dead connection behind a proxy that keeps TCP alive. A timeout cannot, as a statement may take hours.
// So a second connection asks the server whether the session is working, or waiting for bytes that never come.

import { RowmarkError } from '../../failures/failure.js';

export const POLL_INTERVAL_MS = 15_000;

/** Identifies a session. It includes the start time, as process ids are reused. */
export const SESSION_NAME = `pid || ' ' || extract(epoch from backend_start)`;

/** Changes with each statement, and as a COPY takes its data. */
export const SESSION_PROGRESS = `concat(extract(epoch from state_change), ' ', bytes_processed)`;

export const OWN_SESSION = `select ${SESSION_NAME} as name from pg_stat_activity where pid = pg_backend_pid()`;

const ACTIVITY = `
  select wait_event_type = 'Client' as "isWaiting", ${SESSION_PROGRESS} as progress
  from pg_stat_activity left join pg_stat_progress_copy using (pid) where ${SESSION_NAME} = $1`;

interface Queryable {
  query<Row extends object>(text: string, values?: unknown[]): Promise<Row[]>;
}

/** Runs `task` on another connection to the same database, which is closed when `until` aborts. */
export type OnSecondConnection = (until: AbortSignal, task: (other: Queryable) => Promise<void>) => Promise<void>;

/** Calls `giveUp` when two polls in a row find `session` stuck at the same point. Returns a stop function. */
export function watchStatement(
  session: string,
  onSecondConnection: OnSecondConnection,
  giveUp: () => void,
): () => void {
  let isWatching = true;
  let before: string | undefined;

  async function poll(): Promise<void> {
    // Stays unset if the session is working, or if the server replies but does not show its state.
    let stuckAt: string | undefined;
    const isStillStuck = (): boolean => isWatching && stuckAt !== undefined && stuckAt === before;
    let isReached = false;
    await onSecondConnection(AbortSignal.timeout(POLL_INTERVAL_MS), async (connection) => {
      isReached = true;
      const [found] = await connection.query<{ isWaiting: boolean | null; progress: string }>(ACTIVITY, [session]);
      if (!found || found.isWaiting) stuckAt = found?.progress ?? 'gone';
      if (!isStillStuck()) return;
      // A session stuck in a COPY would keep the load's row locked for ever.
      const ending = `select pg_terminate_backend(pid) from pg_stat_activity where ${SESSION_NAME} = $1`;
      await connection.query(ending, [session]);
    }).catch((error: unknown) => {
      if (!isReached && !(error instanceof RowmarkError && error.details.sqlState)) stuckAt = 'out of reach';
    });
    if (isStillStuck()) giveUp();
    before = stuckAt;
  }

  const timer = setInterval(poll, POLL_INTERVAL_MS);
  return () => {
    isWatching = false;
    clearInterval(timer);
  };
}
