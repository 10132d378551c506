// Commits a load's batches. A batch with a refused row is committed in smaller runs, each a transaction of its own with
// its own end offset, so no savepoints pile up however many rows are bad.

import type { Position } from '../../plan/layout.js';
import {
  Bookkeeping,
  type Details,
  type Entry,
  type Reject,
  type Standing,
  stageOf,
} from '../bookkeeping/bookkeeping.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { type Refusal, refusalOf } from '../postgres/errors.js';
import { reportOf } from '../report.js';
import type { Destination } from '../table/table.js';
import type { Batch } from './batches.js';
import { isolateRejects } from './isolate-rejects.js';
import { PositionedRows } from './positioned-rows.js';
import { rejectOf, tooManyRejects } from './rejects.js';
import { BATCH_STAGE, copyIntoStage, copyIntoTable, insertBatch, upsertBatch } from './statements.js';
import { hasBeforeTrigger, rowsToUpsert } from './trigger-skips.js';

/** A deferred constraint is checked with the rows, to blame the right one. */
const LAST_OPENING = 'set constraints all immediate';

/** Only the last commit waits for the disk. A batch that a crash takes back goes with its offset, and is sent again. */
const BATCH_OPENING = `set local synchronous_commit = off; ${LAST_OPENING}`;

/** Rejects go with the next rows that are taken. When none are, this many are committed alone. */
const MAX_WAITING_REJECTS = 500;

/** What one transaction adds. */
interface Step {
  pieces: Buffer[];
  rows: number;
  rejects: Reject[];
  end: Position;
}

export class Writer {
  standing: Standing;
  readonly #connection: Connection;
  readonly #bookkeeping: Bookkeeping;
  readonly #load: Load;
  readonly #table: Destination;
  #hasBeforeTrigger: boolean | undefined;

  constructor(connection: Connection, load: Load, table: Destination, { bytes, line, rows, rejected, details }: Entry) {
    this.standing = { bytes, line, rows, rejected, details };
    this.#connection = connection;
    this.#bookkeeping = new Bookkeeping(connection);
    this.#load = load;
    this.#table = table;
  }

  /** For a batch without positions: commits all of it or nothing, and says which. */
  async writeWhole({ pieces, rows, badRecords, end }: Batch): Promise<boolean> {
    if (badRecords.length > this.#rejectsLeft) return false;
    return !(await refusalOf(this.#commit({ pieces, rows, rejects: badRecords, end })));
  }

  /** For a batch with positions: commits it without the rows that are refused, or as far as `maxErrors` allows. */
  async writeSifted(batch: Batch): Promise<void> {
    const { input, spec } = this.#load;
    const rows = new PositionedRows(batch, spec.mode !== 'append');
    const waiting: Reject[] = [];
    let badRecordsTaken = 0;
    const badRecordsBefore = (offset: number): Reject[] => {
      let end = badRecordsTaken;
      while ((batch.badRecords[end]?.start ?? Infinity) < offset) end++;
      return batch.badRecords.slice(badRecordsTaken, end);
    };

    const commit = async (from: number, to: number): Promise<void> => {
      const end = to < rows.count ? positionOf(rows.placeOf(to)) : batch.end;
      const badRecords = badRecordsBefore(end.offset);
      const rejects = [...waiting, ...badRecords];
      const excess = rejects[this.#rejectsLeft];
      if (excess) return this.#stopAt(excess, rejects, rows, from);
      await this.#commit({ pieces: rows.piecesOf(from, to), rows: to - from, rejects, end });
      waiting.length = 0;
      badRecordsTaken += badRecords.length;
    };

    let isTableChecked = false;
    const reject = async (row: number, refusal: Refusal): Promise<void> => {
      // A table that refuses even no rows, as a statement's trigger can, fails the load here. No row is to blame.
      if (!isTableChecked) await commit(row, row);
      isTableChecked = true;
      const place = rows.placeOf(row);
      const badRecords = badRecordsBefore(place.start);
      badRecordsTaken += badRecords.length;
      for (const record of badRecords) waiting.push(record);
      waiting.push(await rejectOf(input, place, refusal));
      if (waiting.length >= MAX_WAITING_REJECTS) await commit(row + 1, row + 1);
    };

    const write = (from: number, to: number): Promise<Refusal | undefined> => refusalOf(commit(from, to));
    const suspect = (from: number, { line }: Refusal): number | undefined => line && rows.rowAtLine(from, line);
    if (rows.count > 0) await isolateRejects({ write, reject, suspect }, 0, rows.count);
    if (this.standing.bytes < batch.end.offset) await commit(rows.count, rows.count);
  }

  get #rejectsLeft(): number {
    return Math.max(0, this.#load.input.plan.output.maxErrors - this.standing.rejected);
  }

  /** Commits all that comes before the record that is one too many, and fails. */
  async #stopAt(excess: Reject, rejects: Reject[], rows: PositionedRows, from: number): Promise<never> {
    let to = from;
    while (to < rows.count && rows.placeOf(to).start < excess.start) to++;
    const allowed = rejects.slice(0, this.#rejectsLeft);
    const step = { pieces: rows.piecesOf(from, to), rows: to - from, rejects: allowed, end: positionOf(excess) };
    await this.#commit(step, LAST_OPENING);
    throw tooManyRejects(excess, this.#load.input.plan.output.maxErrors);
  }

  async #commit({ pieces, rows, rejects, end }: Step, opening = BATCH_OPENING): Promise<void> {
    const from = this.standing;
    const prefix = await this.#load.command?.prefixAt(end.offset);
    const details: Details = { ...from.details, prefix, warnings: this.#load.warnings.all };
    const to = {
      details,
      bytes: end.offset,
      line: end.line,
      rows: from.rows + rows,
      rejected: from.rejected + rejects.length,
    };
    await this.#connection.transaction(opening, async () => {
      await this.#bookkeeping.advance(this.#load.id, this.#table.name, from, to);
      const skipped = await this.#send(pieces, rows);
      if (skipped > 0) {
        details.skippedByTriggers = (details.skippedByTriggers ?? 0) + skipped;
        await this.#bookkeeping.saveDetails(this.#load.id, details);
      }
      await this.#bookkeeping.addRejects(this.#load.id, rejects);
    });
    this.standing = to;
    this.#load.onProgress(reportOf(this.#load, to));
  }

  /** Gives how many of the rows triggers have skipped. */
  async #send(pieces: Buffer[], rows: number): Promise<number> {
    const { id, spec } = this.#load;
    if (spec.mode === 'append') {
      const copied = await this.#connection.copy(copyIntoTable(this.#table), pieces);
      return rows - (this.#table.takesCopy ? copied : await this.#connection.execute(insertBatch(this.#table)));
    }
    const stage = spec.mode === 'replace' ? stageOf(id) : BATCH_STAGE;
    await this.#connection.copy(copyIntoStage(stage, this.#table), pieces);
    return spec.mode === 'upsert' ? this.#upsert() : 0;
  }

  async #upsert(): Promise<number> {
    const upsert = upsertBatch(this.#table);
    this.#hasBeforeTrigger ??= await hasBeforeTrigger(this.#connection, this.#table);
    const updates = !upsert.endsWith('do nothing');
    const expected = this.#hasBeforeTrigger ? await rowsToUpsert(this.#connection, this.#table, updates) : 0;
    return Math.max(0, expected - (await this.#connection.execute(upsert)));
  }
}

function positionOf({ start, line }: { start: number; line: number }): Position {
  return { offset: start, line };
}
