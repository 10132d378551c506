import type { Connection } from './connection.js';
import { type ClientErrorCode, hasCode } from './failure.js';
import type { RetryOptions } from './options.js';

/** These responses carry `Retry-After`. */
const UNAVAILABLE: ClientErrorCode[] = ['busy', 'storage_unavailable'];

/** Transient failures: the same request may succeed later. */
const TRANSIENT: ClientErrorCode[] = [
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

/** Exponential backoff, reset by progress. */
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

  /** Waits before a retry. Throws the error if it is not transient, or has lasted longer than `retrySeconds`. */
  async after(error: unknown, ...alsoTransient: ClientErrorCode[]): Promise<void> {
    if (!hasCode(error, ...TRANSIENT, ...alsoTransient)) throw error;
    this.#failingSince ??= performance.now();
    const leftMs = this.#failingSince + this.#connection.retrySeconds * 1000 - performance.now();
    if (leftMs <= 0) throw error;
    this.#options.onRetry?.(error);
    await this.#pause(UNAVAILABLE.includes(error.code) ? BUSY_PAUSE_MS : 0, leftMs);
  }

  /** Waits before polling a healthy service that has nothing new. This has no time limit. */
  idle(): Promise<void> {
    this.#failingSince = undefined;
    return this.#pause(0, BUSY_PAUSE_MS);
  }

  async retry<Result>(
    attempt: (isRepeat: boolean) => Promise<Result>,
    ...alsoTransient: ClientErrorCode[]
  ): Promise<Result> {
    for (let isRepeat = false; ; isRepeat = true) {
      try {
        return await attempt(isRepeat);
      } catch (error) {
        await this.after(error, ...alsoTransient);
      }
    }
  }

  /** Jitter spreads out the retries of clients that were disconnected together. */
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
