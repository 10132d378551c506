// A loader that freezes inside a transaction would hold its locks for ever, as its kernel still answers keep-alives.
// No timeout of PostgreSQL's interrupts a COPY that waits for data. So a second session runs a loop on the server, which
// needs nothing more from the loader, and ends the first when that has waited for its client too long at one point.

import { SESSION_NAME, SESSION_PROGRESS } from './silence.js';

/** How long the server waits for a loader in the middle of a transaction. */
export const STALL_SECONDS = 60;

/**
 * A statement that runs until `session` is gone. It looks often at first, so as not to outlive a short load. Each
 * `commit` gives it fresh statistics, and keeps it from holding back a vacuum.
 */
export function stallGuard(session: string, stallSeconds: number): string {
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
