import type { Duplex } from 'node:stream';
import type { PoolConfig } from 'pg';
import { within } from '../../with-timeout.js';
import { driverConfigOf, newSocketFor } from './tls.js';

/** Counts the wait for a free connection too. */
const CONNECT_MS = 5000;

/** No statement of Rowmark's takes this long unless the server has gone silent. */
export const QUERY_MS = 20_000;

const GOODBYE_MS = 2000;

const SESSION = [
  // A conditional update that loses a race must find no row. At a stricter level it would fail.
  'default_transaction_isolation=read\\ committed',
  // A replica that freezes must not keep a job's row locked.
  `idle_in_transaction_session_timeout=${QUERY_MS / 2}`,
];

/** How a pool reaches PostgreSQL, and how it lets go even of a server that no longer answers. */
export class PostgresConnections {
  readonly config: Omit<PoolConfig, 'password'>;
  readonly #sockets = new Set<Duplex>();

  constructor(url: URL, schema: string) {
    // Left in the URL, its `options` would replace these.
    const bare = new URL(url);
    bare.searchParams.delete('options');
    const own = [...SESSION, `search_path=${schema}`].map((setting) => `-c ${setting}`);
    this.config = {
      ...driverConfigOf(bare.href),
      options: [...url.searchParams.getAll('options'), ...own].join(' '),
      fallback_application_name: 'rowmark',
      connectionTimeoutMillis: CONNECT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: QUERY_MS,
      stream: () => this.#newSocket(url),
    };
  }

  /** Gives an orderly `goodbye` a moment, and then drops whatever is still open. */
  async close(goodbye: Promise<unknown>): Promise<void> {
    await within(GOODBYE_MS, goodbye).catch(() => {});
    for (const socket of this.#sockets) socket.destroy();
  }

  #newSocket(url: URL): Duplex {
    const socket = newSocketFor(url.href);
    this.#sockets.add(socket);
    return socket.once('close', () => this.#sockets.delete(socket));
  }
}
