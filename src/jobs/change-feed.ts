import { EventEmitter } from 'node:events';
import { setTimeout } from 'node:timers/promises';

/** Polling finds changes made by other replicas. It starts fast and backs off, since most jobs are short. */
const POLL_MS = 500;
const FIRST_POLL_MS = 25;

/** Notifies long polls and event streams that a job or a load may have changed in the database. */
export class ChangeFeed {
  readonly #emitter = new EventEmitter().setMaxListeners(0);

  announce(id: string): void {
    this.#emitter.emit(id);
  }

  /** Yields at once, and then whenever `id` may have changed since the last yield, until `signal` aborts. */
  async *follow(id: string, signal: AbortSignal): AsyncGenerator<void, void> {
    let wake = new AbortController();
    let pollMs = FIRST_POLL_MS;
    const onChange = (): void => wake.abort();
    this.#emitter.on(id, onChange);
    signal.addEventListener('abort', onChange);
    try {
      do {
        wake = new AbortController();
        yield;
        if (!signal.aborted) await setTimeout(pollMs, undefined, { signal: wake.signal }).catch(() => {});
        pollMs = Math.min(2 * pollMs, POLL_MS);
      } while (!signal.aborted);
    } finally {
      this.#emitter.off(id, onChange);
      signal.removeEventListener('abort', onChange);
    }
  }
}
