// Rowmark's own tables in a target: each load's progress and rejected records. They are updated in the same
// transaction as the rows, which is what makes a load exactly-once.

import type { BadRecord, RecordError } from '../../../workers/host/bad-records.js';
import type { FileIdentity } from '../file-identity.js';
import type { Connection } from '../postgres/connection.js';
import { type RowError, unavailable } from '../postgres/errors.js';
import type { LoadProgress, StoredDetails } from '../progress.js';
import type { Mode } from '../spec.js';
import { identifier } from '../table/names.js';
import { type Format, prepareFormat, readFormat, SCHEMA } from './format.js';

/** How many rejects `countRejectsEndingAt` checks. A record truncated inside a quote gives one for each line. */
const MAX_TRAILING_REJECTS = 10_000;

/** The format that each session found when it last began or ended a load. */
const formats = new WeakMap<Connection, Format>();

export interface Reject extends Omit<BadRecord, 'error'> {
  error: RecordError | (RowError['error'] & { raw: string });
}

/** A load's row in the bookkeeping table `loads`. */
export interface LoadRow extends LoadProgress, Partial<Pick<FileIdentity, 'file' | 'fingerprint'>> {
  id: string;
  state: 'running' | 'done' | 'abandoned';
  tableOid: number;
}

type RawLoadRow = Omit<LoadRow, 'details'> & { reading: string | null; details: StoredDetails | null };

/** The quoted name of the staging table of a `replace`. */
export function stagingTableOf(id: string): string {
  return identifier(SCHEMA, `stage_${id}`);
}

export class Bookkeeping {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** The transaction for beginning or ending a load, one loader at a time. Creates or migrates the tables first. */
  withAdvisoryLock<Result>(work: () => Promise<Result>): Promise<Result> {
    // A long wait for one table's lock would block the loads into all other tables.
    const setupSql = `set local lock_timeout = '5s'; select pg_advisory_xact_lock(hashtext('${SCHEMA}'))`;
    return this.#connection.transaction(setupSql, async () => {
      formats.set(this.#connection, await prepareFormat(this.#connection));
      return work();
    });
  }

  async exists(): Promise<boolean> {
    return (await readFormat(this.#connection)) !== undefined;
  }

  get #hasDetailsColumn(): boolean {
    return formats.get(this.#connection) !== 1;
  }

  async #select(condition: string, values: unknown[]): Promise<LoadRow[]> {
    const loadRows = await this.#connection.query<RawLoadRow>(
      `select id, state, target::oid as "tableOid", file, fingerprint, bytes, line, rows, rejected, reading,
         ${this.#hasDetailsColumn ? 'details' : 'null as details'}
       from ${SCHEMA}.loads where ${condition} order by updated_at desc for update`,
      values,
    );
    return loadRows.map(({ reading, details, ...loadRow }) => ({ ...loadRow, details: detailsOf(reading, details) }));
  }

  /** The assignment that stores a load's details. Format 1 has no column for them, so there they go in `reading`. */
  #setDetails(parameter: string): string {
    return this.#hasDetailsColumn ? `details = ${parameter}, reading = null` : `reading = ${parameter}`;
  }

  /** Locks the row, so it waits for a loader that is committing, and perhaps dropping the staging table. */
  async find(id: string): Promise<LoadRow | undefined> {
    return (await this.#select('id = $1', [id]))[0];
  }

  /** The command's loads into a table that are unfinished, or have this fingerprint or path, the latest first. */
  findCommandLoads(tableOid: number, mode: Mode, { fingerprint, file }: FileIdentity): Promise<LoadRow[]> {
    return this.#select(
      `target = $1::oid and mode = $2 and fingerprint is not null
         and (state = 'running' or state = 'done' and (fingerprint = $3 or file = $4))`,
      [tableOid, mode, fingerprint, file],
    );
  }

  async add(id: string, tableOid: number, mode: Mode, identity?: FileIdentity): Promise<LoadRow> {
    await this.#connection.query(
      `insert into ${SCHEMA}.loads (id, state, target, mode, file, fingerprint) values ($1, 'running', $2::oid, $3, $4, $5)`,
      [id, tableOid, mode, identity?.file, identity?.fingerprint],
    );
    const details = { reading: identity?.layoutHash, detected: identity?.detected };
    await this.saveDetails(id, details);
    return { id, state: 'running', tableOid, bytes: 0, line: 1, rows: 0, rejected: 0, details };
  }

  /** The transaction must have locked the load's row. */
  async saveDetails(id: string, details: StoredDetails): Promise<void> {
    const saving = `update ${SCHEMA}.loads set ${this.#setDetails('$2')} where id = $1`;
    await this.#connection.query(saving, [id, asciiJson(details)]);
  }

  /**
   * Compare-and-swap: saves `to` if the load is still at `from` and `table` is still its table. Call it first in a
   * transaction: a second loader then waits on the row lock, and fails before it writes anything.
   */
  async advance(id: string, table: string, from: LoadProgress, to: LoadProgress, state = 'running'): Promise<void> {
    const moved = await this.#connection.query(
      `update ${SCHEMA}.loads set bytes = $4, line = $5, rows = $6, rejected = $7, state = $8, updated_at = now(),
         ${this.#setDetails('$9')}
       where id = $1 and target = to_regclass($2) and bytes = $3 and state = 'running' returning 1`,
      [id, table, from.bytes, to.bytes, to.line, to.rows, to.rejected, state, asciiJson(to.details)],
    );
    if (moved.length === 0) throw unavailable('another loader has advanced this load, or its table has changed');
  }

  async addRejects(id: string, rejects: Reject[]): Promise<void> {
    if (rejects.length === 0) return;
    const positions = (['start', 'end', 'line'] as const).map((name) => rejects.map((reject) => reject[name]));
    await this.#connection.query(
      `insert into ${SCHEMA}.rejects select $1, * from unnest($2::bigint[], $3::bigint[], $4::bigint[], $5::json[])`,
      [id, ...positions, rejects.map(({ error }) => asciiJson(error))],
    );
  }

  /** The rejects that start at or after the offset `from`. */
  rejects(id: string, from: number, limit: number): Promise<Reject[]> {
    return this.#connection.query<Reject>(
      `select start_offset as start, end_offset as end, line, error from ${SCHEMA}.rejects
       where load_id = $1 and start_offset >= $2 order by start_offset limit $3`,
      [id, from, limit],
    );
  }

  /** How many rejects follow one another, with no row between them, up to `end`. */
  async countRejectsEndingAt(id: string, end: number): Promise<number> {
    const last = await this.#connection.query<Pick<Reject, 'start' | 'end'>>(
      `select start_offset as start, end_offset as end from ${SCHEMA}.rejects
       where load_id = $1 order by start_offset desc limit $2`,
      [id, MAX_TRAILING_REJECTS],
    );
    const gap = last.findIndex((reject, index) => reject.end !== (last[index - 1]?.start ?? end));
    return gap === -1 ? last.length : gap;
  }

  /** Transfers a load's path, and its rejects before `offset`, to the load that resumes from there. */
  async transfer(id: string, successor: string, offset: number): Promise<void> {
    const moving = `update ${SCHEMA}.rejects set load_id = $2 where load_id = $1 and start_offset < $3`;
    await this.#connection.query(moving, [id, successor, offset]);
    // A finished load keeps its fingerprint, so that the shorter file is still recognised.
    await this.#connection.query(`update ${SCHEMA}.loads set file = null where id = $1`, [id]);
    await this.abandon(id);
  }

  /** Ends a load permanently. Its row is kept or created as a tombstone, so that a late loader cannot restart it. */
  async abandon(id: string): Promise<void> {
    await this.#connection.query(
      `insert into ${SCHEMA}.loads as loads (id, state) values ($1, 'abandoned')
       on conflict (id) do update set state = 'abandoned', updated_at = now() where loads.state = 'running'`,
      [id],
    );
    await this.#connection.query(`drop table if exists ${stagingTableOf(id)}`);
  }

  async removeRejects(id: string): Promise<void> {
    await this.#connection.query(`delete from ${SCHEMA}.rejects where load_id = $1`, [id]);
  }
}

function detailsOf(reading: string | null, details: StoredDetails | null): StoredDetails {
  if (reading === null) return details ?? {};
  return reading.startsWith('{') ? JSON.parse(reading) : { reading };
}

/** JSON with only ASCII characters, which a database of any encoding can store. */
function asciiJson(value: unknown): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[\u0080-\uffff]/g, escaped);
}
