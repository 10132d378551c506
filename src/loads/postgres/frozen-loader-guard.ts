// A loader that freezes inside a transaction would hold its locks for ever, as its OS still answers TCP keep-alives.
// No PostgreSQL timeout interrupts a COPY that waits for data. So a second session runs a loop on the server,
// independent of the loader, which terminates the first session once it has waited too long without progress.

import type { Warning } from '../../plan/layout.js';
import { type OnSecondConnection, SESSION_NAME, SESSION_PROGRESS } from './statement-watchdog.js';

/** How long the server waits for a loader in the middle of a transaction. */
export const STALL_SECONDS = 60;

/** After this the load proceeds unguarded, for example when a connection pooler has no connection to spare. */
const START_TIMEOUT_MS = 1000;

export const UNGUARDED: Warning = {
  code: 'load_unguarded',
  message:
    "The load ran without its watchdog session, which releases the load's locks if the loader freezes. Its rows are not affected. Allow the target's user two connections for each load, and the use of PL/pgSQL.",
};

export class FrozenLoaderGuard {
  /** Whether the last attempt to start failed, or its loop has stopped. */
  hasFailed = false;
  readonly #loop: string;
  readonly #onSecondConnection: OnSecondConnection;
  readonly #closing = new AbortController();
  #starting: Promise<void> | undefined;
  /** The earliest time to retry after a failure. */
  #nextTry = Infinity;

  constructor(session: string, stallSeconds: number, onSecondConnection: OnSecondConnection) {
    this.#loop = guardLoop(session, stallSeconds);
    this.#onSecondConnection = onSecondConnection;
  }

  /** Resolves once the loop is sent, or cannot be. It never fails. */
  start(): Promise<void> {
    if (this.#starting && Date.now() < this.#nextTry) return this.#starting;
    this.#nextTry = Infinity;
    this.#starting = new Promise((resolve) => {
      setTimeout(resolve, START_TIMEOUT_MS).unref();
      const ended = (): void => {
        this.hasFailed = true;
        this.#nextTry = Date.now() + 1000 * STALL_SECONDS;
        resolve();
      };
      this.#onSecondConnection(this.#closing.signal, async (other) => {
        this.hasFailed = false;
        const looping = other.query(this.#loop);
        resolve();
        await looping;
      }).then(ended, ended);
    });
    return this.#starting;
  }

  /** The server's loop ends by itself, with the session that it guards. */
  close(): void {
    this.#closing.abort();
  }
}

/**
 * A statement that runs until `session` is gone. It polls often at first, so as not to outlive a short load. Each
 * `commit` gives it fresh statistics, and keeps it from holding back a vacuum.
 */
function guardLoop(session: string, stallSeconds: number): string {
  return `do $$
    declare
      began timestamptz := clock_timestamp();
      moved timestamptz := began;
      seen record;
      last_progress text;
    begin
      loop
        select pid, wait_event_type = 'Client' and xact_start is not null as is_waiting, ${SESSION_PROGRESS} as progress
          into seen from pg_stat_activity left join pg_stat_progress_copy using (pid)
          where ${SESSION_NAME} = '${session.replace(/[^\d .]/g, '')}';
        exit when not found;
        if seen.is_waiting is not true or seen.progress is distinct from last_progress then
          moved := clock_timestamp();
        elsif clock_timestamp() - moved > interval '${stallSeconds} seconds' then
          perform pg_terminate_backend(seen.pid);
        end if;
        last_progress := seen.progress;
        commit;
        perform pg_sleep(least(1, 0.05 + extract(epoch from clock_timestamp() - began) / 10));
      end loop;
    end $$`;
}
