// The only file of the loader that knows the driver.

import type { Duplex } from 'node:stream';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { RowmarkError } from '../../failures/failure.js';
import { driverConfigOf, newSocketFor } from '../../storage/sql/postgres/tls.js';
import { toRowmarkError } from './errors.js';
import { FrozenLoaderGuard, STALL_SECONDS } from './frozen-loader-guard.js';
import { OWN_SESSION, watchStatement } from './statement-watchdog.js';

const CONNECT_TIMEOUT_MS = 10_000;
const KEEP_ALIVE_SECONDS = 20;

const SESSION = [
  // A conditional update that loses a race must find no row. At a stricter level it would fail.
  `default_transaction_isolation = 'read committed'`,
  // A loader that has frozen, or whose machine is gone, must not keep its load locked.
  `idle_in_transaction_session_timeout = '${STALL_SECONDS}s'`,
  `tcp_keepalives_idle = ${KEEP_ALIVE_SECONDS}`,
  'tcp_keepalives_interval = 5',
  'tcp_keepalives_count = 4',
];

/** A load's last commit must fsync, even where `synchronous_commit` is off. A stricter setting is kept. */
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
  /** Starts the watchdog for a statement, and returns a function that stops it. */
  #watch: (() => () => void) | undefined;
  #guard: FrozenLoaderGuard | undefined;

  /** Connects for as long as `work` takes. If `signal` aborts, even a statement that hangs fails at once. */
  static use<Result>(
    url: string,
    signal: AbortSignal | undefined,
    work: (connection: Connection) => Promise<Result>,
    stallSeconds = STALL_SECONDS,
  ): Promise<Result> {
    return Connection.#open(url, signal, async (connection, socket) => {
      const giveUp = (): void => void socket.destroy(new Error('the connection has stopped responding'));
      const timer = setTimeout(giveUp, CONNECT_TIMEOUT_MS);
      const session = await connection
        .query(SET_UP)
        .then(() => connection.#sessionName())
        .finally(() => clearTimeout(timer));
      if (!session) return work(connection);

      const onSecondConnection = (until: AbortSignal, task: (other: Connection) => Promise<void>): Promise<void> =>
        Connection.#open(url, until, (other) =>
          other.query(`${NO_TIMEOUTS}; ${AS_LOGIN_ROLE}`).then(() => task(other)),
        );
      connection.#watch = () => watchStatement(session, onSecondConnection, giveUp);
      const guard = new FrozenLoaderGuard(session, stallSeconds, onSecondConnection);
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
      await connection.#awaitResult(connection.#client.connect());
      return await work(connection, socket);
    } finally {
      signal?.removeEventListener('abort', drop);
      // A clean disconnect keeps errors out of the server's log. There is no need to wait for it.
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
        connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
        keepAlive: true,
        keepAliveInitialDelayMillis: 1000 * KEEP_ALIVE_SECONDS,
        stream: () => socket,
        types,
      });
    } catch {
      const message = "The target's URL cannot be used. Check its percent-encoding, and any files that it names.";
      throw new RowmarkError('target_refused', message);
    }
    // Without a listener, a dropped connection would crash the process. The next statement reports it.
    this.#client.on('error', () => {});
  }

  /** Whether the server would let this session hang in a COPY for ever. */
  get isUnguarded(): boolean {
    return this.#guard?.hasFailed ?? true;
  }

  /** Without `values`, the text may be several statements, and no rows come back. */
  async query<Row extends object = object>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.#awaitResult(this.#client.query<Row>(text, values))).rows ?? [];
  }

  /** Runs one statement or several, and returns the server's count of the rows that they wrote. */
  async execute(text: string): Promise<number> {
    const results = [await this.#awaitResult(this.#client.query(text))].flat();
    return results.reduce((rows, { rowCount }) => rows + (rowCount ?? 0), 0);
  }

  /** `setupSql` is sent in the same round trip as `begin`. If `commit` fails, the outcome is unknown. */
  async transaction<Result>(setupSql: string, work: () => Promise<Result>): Promise<Result> {
    void this.#guard?.start();
    await this.query(`begin; ${setupSql}`);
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

  /** Runs a `COPY … FROM STDIN`, and returns the server's count of its rows. */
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
    return this.#awaitResult(copying);
  }

  #awaitResult<Result>(running: Promise<Result>): Promise<Result> {
    return running
      .catch((error: Error) => Promise.reject(toRowmarkError(error, error instanceof pg.DatabaseError)))
      .finally(this.#watch?.());
  }
}
