// Rowmark's own tables in a target: where each load stands, and what it has rejected. They change in the same
// transaction as the rows, which is all that "exactly once" rests on.

import type { BadRecord, RecordError } from '../../workers/bad-records.js';
import { RowmarkError } from '../schema/failure.js';
import type { Connection } from './connection.js';
import { type Refusal, unavailable } from './faults.js';
import { identifier } from './names.js';
import type { LoadCounts, Mode } from './order.js';

const SCHEMA = 'rowmark_loads';
const FORMAT_VERSION = 1;

/** `target` is a `regclass`, which tells a table from a later one of its name, and survives a dump. */
const TABLES = `
  create table ${SCHEMA}.format (version integer not null);
  insert into ${SCHEMA}.format values (${FORMAT_VERSION});
  create table ${SCHEMA}.loads (
    id text primary key,
    state text not null,
    target regclass,
    mode text,
    file text,
    fingerprint text,
    reading text,
    bytes bigint not null default 0,
    line bigint not null default 1,
    rows bigint not null default 0,
    rejected bigint not null default 0,
    updated_at timestamptz not null default now()
  );
  create index on ${SCHEMA}.loads (target);
  create table ${SCHEMA}.rejects (
    load_id text references ${SCHEMA}.loads on delete cascade,
    start_offset bigint,
    end_offset bigint not null,
    line bigint not null,
    error json not null,
    primary key (load_id, start_offset)
  )`;

const ENTRY = 'id, state, target::oid as "tableOid", file, fingerprint, reading, bytes, line, rows, rejected';

export interface Reject extends Omit<BadRecord, 'error'> {
  error: RecordError | (Refusal['error'] & { raw: string });
}

/** A load's counts, and the line at `bytes`. */
export interface Standing extends LoadCounts {
  line: number;
}

/** What a command knows its file by, so that its next run finds the same load. All are hashes. */
export interface FileIdentity {
  /** Of its path. */
  file: string;
  /** Of its bytes and of the options that were stated. */
  fingerprint: string;
  /** Of what detection made of them, which another version may do otherwise. An offset holds only under the same. */
  reading: string;
}

export interface Entry extends Standing, Partial<FileIdentity> {
  id: string;
  state: 'running' | 'done' | 'abandoned';
  tableOid: number;
}

/** Where the rows of a `replace` wait. */
export function stageOf(id: string): string {
  return identifier(SCHEMA, `stage_${id}`);
}

export class Ledger {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** A transaction for beginning or ending a load, which one worker is in at a time. It makes the tables if need be. */
  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    // One that waits long for a table would hold up the loads into all others.
    const opening = `set local lock_timeout = '5s'; select pg_advisory_xact_lock(hashtext('${SCHEMA}'))`;
    return this.#connection.transaction(opening, async () => {
      if (!(await this.exists())) await this.#create();
      return work();
    });
  }

  async exists(): Promise<boolean> {
    const listing = `select from pg_tables where schemaname = '${SCHEMA}' and tablename = 'format'`;
    if ((await this.#connection.query(listing)).length === 0) return false;
    const [format] = await this.#connection.query<{ version: number }>(`select version from ${SCHEMA}.format`);
    if (format?.version === FORMAT_VERSION) return true;
    const message = `The schema ${SCHEMA} has format ${format?.version}, and this Rowmark knows format ${FORMAT_VERSION}. Nothing was changed. Run a newer Rowmark.`;
    throw new RowmarkError('target_refused', message);
  }

  async #create(): Promise<void> {
    // `if not exists` would ask for the right to create schemas, which the owner of this one need not have.
    if ((await this.#connection.query(`select from pg_namespace where nspname = '${SCHEMA}'`)).length === 0) {
      await this.#connection.query(`create schema ${SCHEMA}`).catch((error: RowmarkError) => {
        if (error.details.sqlState !== '42501') throw error;
        const message = `Loads keep their progress in the schema ${SCHEMA}, which the target's user may not create. Have an administrator run: create schema ${SCHEMA} authorization THAT_USER.`;
        throw new RowmarkError('target_refused', message, error.details);
      });
    }
    await this.#connection.query(TABLES);
  }

  /** Waits for a worker that is committing: it may be ending the load, and dropping its stage. */
  async find(id: string): Promise<Entry | undefined> {
    const finding = `select ${ENTRY} from ${SCHEMA}.loads where id = $1 for update`;
    return (await this.#connection.query<Entry>(finding, [id]))[0];
  }

  /** The command's loads into a table that are unfinished or have this fingerprint, the latest first. */
  ofCommands(tableOid: number, mode: Mode, fingerprint: string): Promise<Entry[]> {
    return this.#connection.query<Entry>(
      `select ${ENTRY} from ${SCHEMA}.loads
       where target = $1::oid and mode = $2 and fingerprint is not null
         and (state = 'running' or state = 'done' and fingerprint = $3)
       order by updated_at desc for update`,
      [tableOid, mode, fingerprint],
    );
  }

  async add(id: string, tableOid: number, mode: Mode, identity?: FileIdentity): Promise<Entry> {
    await this.#connection.query(
      `insert into ${SCHEMA}.loads (id, state, target, mode, file, fingerprint, reading)
       values ($1, 'running', $2::oid, $3, $4, $5, $6)`,
      [id, tableOid, mode, identity?.file, identity?.fingerprint, identity?.reading],
    );
    return { id, state: 'running', tableOid, bytes: 0, line: 1, rows: 0, rejected: 0 };
  }

  /**
   * Moves a load on, if it still stands at `from` and `table` still names its table. It comes first in its
   * transaction: the row's lock then makes a second worker wait, and find the load moved, before it writes anything.
   */
  async advance(id: string, table: string, from: Standing, to: Standing, state = 'running'): Promise<void> {
    const moved = await this.#connection.query(
      `update ${SCHEMA}.loads set bytes = $4, line = $5, rows = $6, rejected = $7, state = $8, updated_at = now()
       where id = $1 and target = to_regclass($2) and bytes = $3 and state = 'running' returning 1`,
      [id, table, from.bytes, to.bytes, to.line, to.rows, to.rejected, state],
    );
    if (moved.length === 0) throw unavailable('another worker has moved this load, or its table has changed');
  }

  async addRejects(id: string, rejects: Reject[]): Promise<void> {
    if (rejects.length === 0) return;
    const positions = (['start', 'end', 'line'] as const).map((name) => rejects.map((reject) => reject[name]));
    await this.#connection.query(
      `insert into ${SCHEMA}.rejects select $1, * from unnest($2::bigint[], $3::bigint[], $4::bigint[], $5::json[])`,
      [id, ...positions, rejects.map(({ error }) => asciiJson(error))],
    );
  }

  /** Those that start at or after `from`. */
  rejects(id: string, from: number, limit: number): Promise<Reject[]> {
    return this.#connection.query<Reject>(
      `select start_offset as start, end_offset as end, line, error from ${SCHEMA}.rejects
       where load_id = $1 and start_offset >= $2 order by start_offset limit $3`,
      [id, from, limit],
    );
  }

  /** Ends a load for good. Its row stays, or is made, so that a worker that comes late cannot begin it again. */
  async abandon(id: string): Promise<void> {
    await this.#connection.query(
      `insert into ${SCHEMA}.loads as loads (id, state) values ($1, 'abandoned')
       on conflict (id) do update set state = 'abandoned', updated_at = now() where loads.state = 'running'`,
      [id],
    );
    await this.#connection.query(`drop table if exists ${stageOf(id)}`);
  }

  async removeRejects(id: string): Promise<void> {
    await this.#connection.query(`delete from ${SCHEMA}.rejects where load_id = $1`, [id]);
  }
}

/** A database of any encoding can hold it, whatever characters the row had. */
function asciiJson(value: unknown): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[\u0080-\uffff]/g, escaped);
}
