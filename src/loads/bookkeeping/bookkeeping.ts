// Rowmark's own tables in a target: where each load stands, and what it has rejected. They change in the same
// transaction as the rows, which is all that "exactly once" rests on.

import type { BadRecord, RecordError } from '../../../workers/host/bad-records.js';
import type { Warning } from '../../plan/layout.js';
import type { Detected, Prefix } from '../local-file/identity.js';
import type { Connection } from '../postgres/connection.js';
import { type Refusal, unavailable } from '../postgres/errors.js';
import type { Parsed } from '../report.js';
import type { LoadCounts, Mode } from '../spec.js';
import { identifier } from '../table/names.js';
import { type Format, prepareFormat, readFormat, SCHEMA } from './format.js';

/** A record that a file's end has cut inside a quote is rejected line by line. */
const MAX_LINES_OF_CUT_RECORD = 10_000;

/** The format that each session found when it last began or ended a load. */
const formats = new WeakMap<Connection, Format>();

export interface Reject extends Omit<BadRecord, 'error'> {
  error: RecordError | (Refusal['error'] & { raw: string });
}

/** What is stored of a load as JSON. One that was begun under format 1 may have only `reading`. */
export interface Details extends Partial<Pick<FileIdentity, 'reading' | 'detected'>> {
  /** How its values are converted for the table's columns. */
  conversions?: unknown;
  /** For a command's load: what a changed file must begin with for it to go on. */
  prefix?: Prefix;
  warnings?: Warning[];
  /** How many of its `rows` BEFORE triggers have kept out of the table. */
  skippedByTriggers?: number;
  /** Once it is done. */
  parsed?: Parsed;
}

/** A load's counts, and the line at `bytes`. */
export interface Standing extends LoadCounts {
  line: number;
  details: Details;
}

/** What a command knows its file by, so that its next run finds the same load. */
export interface FileIdentity {
  /** A hash of its path. */
  file: string;
  /** A hash of its bytes and of the options that were stated. */
  fingerprint: string;
  detected: Detected;
  /** A hash of `detected`, which another version may find otherwise. An offset holds only under the same. */
  reading: string;
}

export interface Entry extends Standing, Partial<Pick<FileIdentity, 'file' | 'fingerprint'>> {
  id: string;
  state: 'running' | 'done' | 'abandoned';
  tableOid: number;
}

type StoredEntry = Omit<Entry, 'details'> & { reading: string | null; details: Details | null };

/** Where the rows of a `replace` wait. */
export function stageOf(id: string): string {
  return identifier(SCHEMA, `stage_${id}`);
}

export class Bookkeeping {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** A transaction for beginning or ending a load, which one worker is in at a time. It makes the tables if need be. */
  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    // One that waits long for a table would hold up the loads into all others.
    const opening = `set local lock_timeout = '5s'; select pg_advisory_xact_lock(hashtext('${SCHEMA}'))`;
    return this.#connection.transaction(opening, async () => {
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

  async #select(condition: string, values: unknown[]): Promise<Entry[]> {
    const entries = await this.#connection.query<StoredEntry>(
      `select id, state, target::oid as "tableOid", file, fingerprint, bytes, line, rows, rejected, reading,
         ${this.#hasDetailsColumn ? 'details' : 'null as details'}
       from ${SCHEMA}.loads where ${condition} order by updated_at desc for update`,
      values,
    );
    return entries.map(({ reading, details, ...entry }) => ({ ...entry, details: detailsOf(reading, details) }));
  }

  /** The assignment that stores a load's details. Format 1 has no column for them, so there they go in `reading`. */
  #setDetails(parameter: string): string {
    return this.#hasDetailsColumn ? `details = ${parameter}, reading = null` : `reading = ${parameter}`;
  }

  /** Waits for a worker that is committing: it may be ending the load, and dropping its stage. */
  async find(id: string): Promise<Entry | undefined> {
    return (await this.#select('id = $1', [id]))[0];
  }

  /** The command's loads into a table that are unfinished, or have this fingerprint or path, the latest first. */
  ofCommands(tableOid: number, mode: Mode, { fingerprint, file }: FileIdentity): Promise<Entry[]> {
    return this.#select(
      `target = $1::oid and mode = $2 and fingerprint is not null
         and (state = 'running' or state = 'done' and (fingerprint = $3 or file = $4))`,
      [tableOid, mode, fingerprint, file],
    );
  }

  async add(id: string, tableOid: number, mode: Mode, identity?: FileIdentity): Promise<Entry> {
    await this.#connection.query(
      `insert into ${SCHEMA}.loads (id, state, target, mode, file, fingerprint) values ($1, 'running', $2::oid, $3, $4, $5)`,
      [id, tableOid, mode, identity?.file, identity?.fingerprint],
    );
    const details = { reading: identity?.reading, detected: identity?.detected };
    await this.saveDetails(id, details);
    return { id, state: 'running', tableOid, bytes: 0, line: 1, rows: 0, rejected: 0, details };
  }

  /** For a transaction that holds the load's row. */
  async saveDetails(id: string, details: Details): Promise<void> {
    const saving = `update ${SCHEMA}.loads set ${this.#setDetails('$2')} where id = $1`;
    await this.#connection.query(saving, [id, asciiJson(details)]);
  }

  /**
   * Moves a load on, if it still stands at `from` and `table` still names its table. It comes first in its
   * transaction: the row's lock then makes a second worker wait, and find the load moved, before it writes anything.
   */
  async advance(id: string, table: string, from: Standing, to: Standing, state = 'running'): Promise<void> {
    const moved = await this.#connection.query(
      `update ${SCHEMA}.loads set bytes = $4, line = $5, rows = $6, rejected = $7, state = $8, updated_at = now(),
         ${this.#setDetails('$9')}
       where id = $1 and target = to_regclass($2) and bytes = $3 and state = 'running' returning 1`,
      [id, table, from.bytes, to.bytes, to.line, to.rows, to.rejected, state, asciiJson(to.details)],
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

  /** How many rejects follow one another, with no row between them, up to `end`. */
  async countRejectsEndingAt(id: string, end: number): Promise<number> {
    const last = await this.#connection.query<Pick<Reject, 'start' | 'end'>>(
      `select start_offset as start, end_offset as end from ${SCHEMA}.rejects
       where load_id = $1 order by start_offset desc limit $2`,
      [id, MAX_LINES_OF_CUT_RECORD],
    );
    const gap = last.findIndex((reject, index) => reject.end !== (last[index - 1]?.start ?? end));
    return gap === -1 ? last.length : gap;
  }

  /** Gives a load's path, and its rejects before `offset`, to the load that goes on from there. */
  async handOver(id: string, successor: string, offset: number): Promise<void> {
    const moving = `update ${SCHEMA}.rejects set load_id = $2 where load_id = $1 and start_offset < $3`;
    await this.#connection.query(moving, [id, successor, offset]);
    // A finished one keeps its fingerprint, so that the shorter file is still known.
    await this.#connection.query(`update ${SCHEMA}.loads set file = null where id = $1`, [id]);
    await this.abandon(id);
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

function detailsOf(reading: string | null, details: Details | null): Details {
  if (reading === null) return details ?? {};
  return reading.startsWith('{') ? JSON.parse(reading) : { reading };
}

/** A database of any encoding can hold it, whatever characters the row had. */
function asciiJson(value: unknown): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[\u0080-\uffff]/g, escaped);
}
