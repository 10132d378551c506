import type { Connection } from './connection.js';
import { type ClientErrorCode, hasCode } from './failure.js';
import type { RetryOptions } from './options.js';

/** They come with `Retry-After`. */
const UNAVAILABLE: ClientErrorCode[] = ['busy', 'storage_unavailable'];

/** Failures that say nothing about the request, so the same one may succeed later. */
const PASSING: ClientErrorCode[] = [
  ...UNAVAILABLE,
  'connection_failed',
  'timeout',
  'truncated',
  'internal',
  'worker_failed',
];

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 5000;

/** What the service's `Retry-After` asks for. */
const BUSY_PAUSE_MS = 1000;

/** An `Idempotency-Key`, which makes a POST safe to repeat. A page that is served over plain HTTP has no `randomUUID`. */
export function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}

/** Pauses that grow until there is progress again. */
export class BackOff {
  readonly #connection: Connection;
  readonly #options: RetryOptions;
  #pauseMs = FIRST_PAUSE_MS;
  #failingSince: number | undefined;

  constructor(connection: Connection, options: RetryOptions) {
    this.#connection = connection;
    this.#options = options;
  }

  reset(): void {
    this.#pauseMs = FIRST_PAUSE_MS;
    this.#failingSince = undefined;
  }

  /** Pauses if the failure may pass and has not lasted too long, and otherwise throws it. */
  async after(error: unknown, ...alsoPassing: ClientErrorCode[]): Promise<void> {
    if (!hasCode(error, ...PASSING, ...alsoPassing)) throw error;
    this.#failingSince ??= performance.now();
    const leftMs = this.#failingSince + this.#connection.retrySeconds * 1000 - performance.now();
    if (leftMs <= 0) throw error;
    this.#options.onRetry?.(error);
    await this.#pause(UNAVAILABLE.includes(error.code) ? BUSY_PAUSE_MS : 0, leftMs);
  }

  /** Pauses for a service that is well, but has nothing new. That may go on for ever. */
  idle(): Promise<void> {
    this.#failingSince = undefined;
    return this.#pause(0, BUSY_PAUSE_MS);
  }

  async retry<Result>(
    attempt: (isRepeat: boolean) => Promise<Result>,
    ...alsoPassing: ClientErrorCode[]
  ): Promise<Result> {
    for (let isRepeat = false; ; isRepeat = true) {
      try {
        return await attempt(isRepeat);
      } catch (error) {
        await this.after(error, ...alsoPassing);
      }
    }
  }

  /** Chance spreads the clients that lost the service at one moment. */
  #pause(leastMs: number, mostMs: number): Promise<void> {
    const { signal } = this.#options;
    const ms = Math.min(leastMs + this.#pauseMs * (0.5 + Math.random() / 2), mostMs);
    this.#pauseMs = Math.min(this.#pauseMs * 2, LONGEST_PAUSE_MS);
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const finish = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', finish);
        if (signal?.aborted) reject(signal.reason);
        else resolve();
      };
      const timer = setTimeout(finish, ms);
      signal?.addEventListener('abort', finish);
    });
  }
}
