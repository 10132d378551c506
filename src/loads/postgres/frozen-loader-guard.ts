// A loader that freezes inside a transaction would hold its locks for ever, as its kernel still answers keep-alives.
// No timeout of PostgreSQL's interrupts a COPY that waits for data. So a second session runs a loop on the server, which
// needs nothing more from the loader, and ends the first when that has waited for its client too long at one point.

import type { Warning } from '../../plan/layout.js';
import { SESSION_NAME, SESSION_PROGRESS } from './statement-watchdog.js';

/** How long the server waits for a loader in the middle of a transaction. */
export const STALL_SECONDS = 60;

/** A load goes on without its guard rather than wait longer, as for a pool that has no connection to spare. */
const START_MS = 1000;

export const UNGUARDED: Warning = {
  code: 'load_unguarded',
  message:
    "The load could not keep a second session to watch its first, so had it frozen, it would have held its locks until someone ended it. Its rows are not affected. Allow the target's user two connections for each load, and the use of PL/pgSQL.",
};

/** Runs `task` on another connection to the same database, which is dropped when `until` aborts. */
type Beside = (
  until: AbortSignal,
  task: (other: { query(text: string): Promise<unknown> }) => Promise<void>,
) => Promise<void>;

export class StallGuard {
  /** Whether the latest try was refused, or its loop has stopped. */
  hasFailed = false;
  readonly #loop: string;
  readonly #beside: Beside;
  readonly #closing = new AbortController();
  #starting: Promise<void> | undefined;
  /** When one that was refused or ended may be tried again. */
  #nextTry = Infinity;

  constructor(session: string, stallSeconds: number, beside: Beside) {
    this.#loop = guardLoop(session, stallSeconds);
    this.#beside = beside;
  }

  /** Resolves once the loop is sent, or cannot be. It never fails. */
  start(): Promise<void> {
    if (this.#starting && Date.now() < this.#nextTry) return this.#starting;
    this.#nextTry = Infinity;
    this.#starting = new Promise((resolve) => {
      setTimeout(resolve, START_MS).unref();
      const ended = (): void => {
        this.hasFailed = true;
        this.#nextTry = Date.now() + 1000 * STALL_SECONDS;
        resolve();
      };
      this.#beside(this.#closing.signal, async (other) => {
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
 * A statement that runs until `session` is gone. It looks often at first, so as not to outlive a short load. Each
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
