// A statement may rightly take hours, so no timeout tells it from a connection that has gone silent behind a proxy
// that keeps TCP alive. The server can: it knows whether the session works, or waits for bytes that never come.

import { RowmarkError } from '../../failures/failure.js';

export const LOOK_EVERY_MS = 15_000;

/** With its start, as a process id is used again. */
export const SESSION_NAME = `pid || ' ' || extract(epoch from backend_start)`;

/** Changes with each statement, and as a COPY takes its data. */
export const SESSION_PROGRESS = `concat(extract(epoch from state_change), ' ', bytes_processed)`;

export const OWN_SESSION = `select ${SESSION_NAME} as name from pg_stat_activity where pid = pg_backend_pid()`;

const ACTIVITY = `
  select wait_event_type = 'Client' as "isWaiting", ${SESSION_PROGRESS} as progress
  from pg_stat_activity left join pg_stat_progress_copy using (pid) where ${SESSION_NAME} = $1`;

interface Queries {
  query<Row extends object>(text: string, values: unknown[]): Promise<Row[]>;
}

/** Runs `work` on another connection to the same database. */
export type Aside = (work: (connection: Queries) => Promise<void>) => Promise<void>;

/** Calls `giveUp` when two looks in a row find `session` stuck at the same point. Gives a way to stop looking. */
export function watchForSilence(session: string, aside: Aside, giveUp: () => void): () => void {
  let isWatching = true;
  let before: string | undefined;

  async function look(): Promise<void> {
    // Stays unset if the session works, or if the server answers but will not tell.
    let stuckAt: string | undefined;
    const isStillStuck = (): boolean => isWatching && stuckAt !== undefined && stuckAt === before;
    let isReached = false;
    await aside(async (connection) => {
      isReached = true;
      const [found] = await connection.query<{ isWaiting: boolean | null; progress: string }>(ACTIVITY, [session]);
      if (!found || found.isWaiting) stuckAt = found?.progress ?? 'gone';
      if (!isStillStuck()) return;
      // In the middle of a COPY it would keep the load's row locked for good.
      const ending = `select pg_terminate_backend(pid) from pg_stat_activity where ${SESSION_NAME} = $1`;
      await connection.query(ending, [session]);
    }).catch((error: unknown) => {
      if (!isReached && !(error instanceof RowmarkError && error.details.sqlState)) stuckAt = 'out of reach';
    });
    if (isStillStuck()) giveUp();
    before = stuckAt;
  }

  const timer = setInterval(look, LOOK_EVERY_MS);
  return () => {
    isWatching = false;
    clearInterval(timer);
  };
}
