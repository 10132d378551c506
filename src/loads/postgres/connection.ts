// The only file of the loader that knows the driver.

import type { Duplex } from 'node:stream';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { RowmarkError } from '../../failures/failure.js';
import { driverConfigOf, newSocketFor } from '../../storage/sql/postgres/tls.js';
import { explainFault } from './errors.js';
import { STALL_SECONDS, StallGuard } from './frozen-loader-guard.js';
import { type Aside, LOOK_EVERY_MS, OWN_SESSION, watchForSilence } from './statement-watchdog.js';

const CONNECT_MS = 10_000;
const KEEP_ALIVE_SECONDS = 20;

const SESSION = [
  // A conditional update that loses a race must find no row. At a stricter level it would fail.
  `default_transaction_isolation = 'read committed'`,
  // A worker that has frozen, or whose machine is gone, must not keep its load locked.
  `idle_in_transaction_session_timeout = '${STALL_SECONDS}s'`,
  `tcp_keepalives_idle = ${KEEP_ALIVE_SECONDS}`,
  'tcp_keepalives_interval = 5',
  'tcp_keepalives_count = 4',
];

/** Where a database does not wait for the disk, the end of a load still must. A stricter setting is left alone. */
const DURABLE = `select set_config('synchronous_commit', 'on', false) where current_setting('synchronous_commit') = 'off'`;

/**
 * The last step of `replace` takes as long as the table is large, and the session idles while the file is read. Older
 * servers lack some of these. A role's `lock_timeout` stays: it keeps other writers from queueing behind a load.
 */
const NO_TIMEOUTS = `select set_config(name, '0', false)
  from unnest(array['statement_timeout', 'transaction_timeout', 'idle_session_timeout']) name
  where current_setting(name, true) is not null`;

/** A `role` that is set at login may not see or end the sessions of the role that logged in. */
const AS_LOGIN_ROLE = 'set role none';

const SET_UP = [NO_TIMEOUTS, ...SESSION.map((setting) => `set ${setting}`), DURABLE].join('; ');

/** One session in a target. Whatever it throws is a `RowmarkError` that holds no password. */
export class Connection {
  readonly #client: pg.Client;
  /** Begins to watch a statement, and gives a way to stop. */
  #watch: (() => () => void) | undefined;
  #guard: StallGuard | undefined;

  /** Connects for as long as `work` takes. If `signal` aborts, even a statement that hangs fails at once. */
  static use<Result>(
    url: string,
    signal: AbortSignal | undefined,
    work: (connection: Connection) => Promise<Result>,
    stallSeconds = STALL_SECONDS,
  ): Promise<Result> {
    return Connection.#open(url, signal, async (connection, socket) => {
      const giveUp = (): void => void socket.destroy(new Error('the connection has gone silent'));
      const timer = setTimeout(giveUp, CONNECT_MS);
      const session = await connection
        .query(SET_UP)
        .then(() => connection.#sessionName())
        .finally(() => clearTimeout(timer));
      if (!session) return work(connection);

      const beside = (until: AbortSignal, task: (other: Connection) => Promise<void>): Promise<void> =>
        Connection.#open(url, until, (other) =>
          other.query(`${NO_TIMEOUTS}; ${AS_LOGIN_ROLE}`).then(() => task(other)),
        );
      const aside: Aside = (look) => beside(AbortSignal.timeout(LOOK_EVERY_MS), look);
      connection.#watch = () => watchForSilence(session, aside, giveUp);
      const guard = new StallGuard(session, stallSeconds, beside);
      connection.#guard = guard;
      return work(connection).finally(() => guard.close());
    });
  }

  async #sessionName(): Promise<string | undefined> {
    const ask = async (): Promise<string | undefined> => (await this.query<{ name?: string }>(OWN_SESSION))[0]?.name;
    const name = await ask();
    if (name) return name;
    await this.query(AS_LOGIN_ROLE);
    return ask().finally(() => this.query('reset role'));
  }

  static async #open<Result>(
    url: string,
    signal: AbortSignal | undefined,
    work: (connection: Connection, socket: Duplex) => Promise<Result>,
  ): Promise<Result> {
    signal?.throwIfAborted();
    const socket = newSocketFor(url);
    const connection = new Connection(url, socket);
    const drop = (): void => void socket.destroy();
    signal?.addEventListener('abort', drop);
    try {
      await connection.#answer(connection.#client.connect());
      return await work(connection, socket);
    } finally {
      signal?.removeEventListener('abort', drop);
      // The goodbye keeps the server's log clean. Its answer is not worth a wait.
      connection.#client.end().catch(() => {});
      setImmediate(drop);
    }
  }

  private constructor(url: string, socket: Duplex) {
    // Offsets and counts stay below 2^53.
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    try {
      this.#client = new pg.Client({
        ...driverConfigOf(url),
        fallback_application_name: 'rowmark load',
        connectionTimeoutMillis: CONNECT_MS,
        keepAlive: true,
        keepAliveInitialDelayMillis: 1000 * KEEP_ALIVE_SECONDS,
        stream: () => socket,
        types,
      });
    } catch {
      const message = "The target's URL cannot be used. Check its percent-encoding, and any files that it names.";
      throw new RowmarkError('target_refused', message);
    }
    // Unheard, a dropped connection would end the process. The next statement reports it.
    this.#client.on('error', () => {});
  }

  /** Whether the server would let this session hang in a COPY for ever. */
  get isUnguarded(): boolean {
    return this.#guard?.hasFailed ?? true;
  }

  /** Without `values`, the text may be several statements, and no rows come back. */
  async query<Row extends object = object>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.#answer(this.#client.query<Row>(text, values))).rows ?? [];
  }

  /** Runs one statement or several, and gives the server's count of the rows that they wrote. */
  async execute(text: string): Promise<number> {
    const results = [await this.#answer(this.#client.query(text))].flat();
    return results.reduce((rows, { rowCount }) => rows + (rowCount ?? 0), 0);
  }

  /** `opening` is what follows `begin` in the same round trip. A failure of `commit` leaves the outcome unknown. */
  async transaction<Result>(opening: string, work: () => Promise<Result>): Promise<Result> {
    void this.#guard?.start();
    await this.query(`begin; ${opening}`);
    let result: Result;
    try {
      result = await work();
    } catch (error) {
      await this.query('rollback').catch(() => {});
      throw error;
    }
    await this.query('commit');
    return result;
  }

  /** Runs a `COPY … FROM STDIN`, and gives the server's count of its rows. */
  async copy(statement: string, pieces: Buffer[]): Promise<number> {
    await this.#guard?.start();
    const copying = new Promise<number>((resolve, reject) => {
      const stream = this.#client.query(copyFrom(statement));
      let hasFailed = false;
      stream.on('finish', () => resolve(stream.rowCount));
      stream.on('error', (error) => {
        hasFailed = true;
        reject(error);
      });
      // One piece at a time: after the server's error, the stream would throw on any that it had queued.
      const send = (index: number): void => {
        const piece = pieces[index];
        if (hasFailed) return;
        if (piece) stream.write(piece, () => send(index + 1));
        else stream.end();
      };
      send(0);
    });
    return this.#answer(copying);
  }

  #answer<Result>(running: Promise<Result>): Promise<Result> {
    return running
      .catch((error: Error) => Promise.reject(explainFault(error, error instanceof pg.DatabaseError)))
      .finally(this.#watch?.());
  }
}
