import type { Duplex } from 'node:stream';
import type { PoolConfig } from 'pg';
import { withTimeout } from '../../with-timeout.js';
import { driverConfigOf, newSocketFor } from './tls.js';

/** Counts the wait for a free connection too. */
const CONNECT_TIMEOUT_MS = 5000;

/** None of Rowmark's statements takes this long unless the server has stopped responding. */
export const QUERY_TIMEOUT_MS = 20_000;

const CLOSE_TIMEOUT_MS = 2000;

const SESSION_SETTINGS = [
  // A conditional update that loses a race must find no row. At a stricter level it would fail.
  'default_transaction_isolation=read\\ committed',
  // A replica that freezes must not keep a job's row locked.
  `idle_in_transaction_session_timeout=${QUERY_TIMEOUT_MS / 2}`,
];

/** A pool's connection settings. It tracks the sockets, so that it can close them even if the server hangs. */
export class PostgresConnections {
  readonly config: Omit<PoolConfig, 'password'>;
  readonly #sockets = new Set<Duplex>();

  constructor(url: URL, schema: string) {
    // Left in the URL, its `options` would replace these.
    const bare = new URL(url);
    bare.searchParams.delete('options');
    const own = [...SESSION_SETTINGS, `search_path=${schema}`].map((setting) => `-c ${setting}`);
    this.config = {
      ...driverConfigOf(bare.href),
      options: [...url.searchParams.getAll('options'), ...own].join(' '),
      fallback_application_name: 'rowmark',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: QUERY_TIMEOUT_MS,
      stream: () => this.#newSocket(url),
    };
  }

  /** Waits briefly for `gracefulClose`, and then destroys any socket that is still open. */
  async close(gracefulClose: Promise<unknown>): Promise<void> {
    await withTimeout(CLOSE_TIMEOUT_MS, gracefulClose).catch(() => {});
    for (const socket of this.#sockets) socket.destroy();
  }

  #newSocket(url: URL): Duplex {
    const socket = newSocketFor(url.href);
    this.#sockets.add(socket);
    return socket.once('close', () => this.#sockets.delete(socket));
  }
}
