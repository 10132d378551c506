// Commits a load's batches. A batch with a refused row is committed in smaller ranges, each a transaction with
// its own end offset, so no savepoints pile up however many rows are bad.

import type { Position } from '../../plan/layout.js';
import { Bookkeeping, type LoadRow, type Reject, stagingTableOf } from '../bookkeeping/bookkeeping.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { catchRowError, type RowError } from '../postgres/errors.js';
import type { LoadProgress, StoredDetails } from '../progress.js';
import { reportOf } from '../report.js';
import type { MappedTable } from '../table/table.js';
import type { Batch } from './batches.js';
import { isolateRejects } from './isolate-rejects.js';
import { PositionedRows } from './positioned-rows.js';
import { rejectOf, tooManyRejects } from './rejects.js';
import { BATCH_STAGING_TABLE, copyIntoStagingTable, copyIntoTable, insertBatch, upsertBatch } from './statements.js';
import { hasBeforeTrigger, rowsToUpsert } from './trigger-skips.js';

/** Deferred constraints are checked immediately, so that an error points to the right row. */
const DURABLE_SETUP = 'set constraints all immediate';

/** Only the last commit waits for fsync. A batch lost in a crash is lost with its offset, and is sent again. */
const BATCH_SETUP = `set local synchronous_commit = off; ${DURABLE_SETUP}`;

/** Rejects are committed with the next accepted rows, or alone once this many are pending. */
const MAX_PENDING_REJECTS = 500;

/** What one transaction adds. */
interface Commit {
  pieces: Buffer[];
  rows: number;
  rejects: Reject[];
  end: Position;
}

export class Writer {
  progress: LoadProgress;
  readonly #connection: Connection;
  readonly #bookkeeping: Bookkeeping;
  readonly #load: Load;
  readonly #table: MappedTable;
  #hasBeforeTrigger: boolean | undefined;

  constructor(
    connection: Connection,
    load: Load,
    table: MappedTable,
    { bytes, line, rows, rejected, details }: LoadRow,
  ) {
    this.progress = { bytes, line, rows, rejected, details };
    this.#connection = connection;
    this.#bookkeeping = new Bookkeeping(connection);
    this.#load = load;
    this.#table = table;
  }

  /** For a batch without positions: commits all of it or nothing, and returns whether it did. */
  async writeAllOrNothing({ pieces, rows, badRecords, end }: Batch): Promise<boolean> {
    if (badRecords.length > this.#rejectsLeft) return false;
    return !(await catchRowError(this.#commit({ pieces, rows, rejects: badRecords, end })));
  }

  /** For a batch with positions: commits it without the rows that are refused, or as far as `maxErrors` allows. */
  async writeIsolatingRejects(batch: Batch): Promise<void> {
    const { input, spec } = this.#load;
    const rows = new PositionedRows(batch, spec.mode !== 'append');
    const pending: Reject[] = [];
    let badRecordsTaken = 0;
    const badRecordsBefore = (offset: number): Reject[] => {
      let end = badRecordsTaken;
      while ((batch.badRecords[end]?.start ?? Infinity) < offset) end++;
      return batch.badRecords.slice(badRecordsTaken, end);
    };

    const commit = async (from: number, to: number): Promise<void> => {
      const end = to < rows.count ? startOf(rows.positionOf(to)) : batch.end;
      const badRecords = badRecordsBefore(end.offset);
      const rejects = [...pending, ...badRecords];
      const excess = rejects[this.#rejectsLeft];
      if (excess) return this.#stopAt(excess, rejects, rows, from);
      await this.#commit({ pieces: rows.piecesOf(from, to), rows: to - from, rejects, end });
      pending.length = 0;
      badRecordsTaken += badRecords.length;
    };

    let isTableChecked = false;
    const reject = async (row: number, rowError: RowError): Promise<void> => {
      // Try zero rows first. If that fails, as under a statement-level trigger, no row is the cause and the load fails.
      if (!isTableChecked) await commit(row, row);
      isTableChecked = true;
      const position = rows.positionOf(row);
      const badRecords = badRecordsBefore(position.start);
      badRecordsTaken += badRecords.length;
      for (const record of badRecords) pending.push(record);
      pending.push(await rejectOf(input, position, rowError));
      if (pending.length >= MAX_PENDING_REJECTS) await commit(row + 1, row + 1);
    };

    const write = (from: number, to: number): Promise<RowError | undefined> => catchRowError(commit(from, to));
    const suspect = (from: number, { line }: RowError): number | undefined => line && rows.rowAtLine(from, line);
    if (rows.count > 0) await isolateRejects({ write, reject, suspect }, 0, rows.count);
    if (this.progress.bytes < batch.end.offset) await commit(rows.count, rows.count);
  }

  get #rejectsLeft(): number {
    return Math.max(0, this.#load.input.plan.output.maxErrors - this.progress.rejected);
  }

  /** Commits all that comes before the record that is one too many, and fails. */
  async #stopAt(excess: Reject, rejects: Reject[], rows: PositionedRows, from: number): Promise<never> {
    let to = from;
    while (to < rows.count && rows.positionOf(to).start < excess.start) to++;
    const allowed = rejects.slice(0, this.#rejectsLeft);
    const commit = { pieces: rows.piecesOf(from, to), rows: to - from, rejects: allowed, end: startOf(excess) };
    await this.#commit(commit, DURABLE_SETUP);
    throw tooManyRejects(excess, this.#load.input.plan.output.maxErrors);
  }

  async #commit({ pieces, rows, rejects, end }: Commit, setupSql = BATCH_SETUP): Promise<void> {
    const from = this.progress;
    const prefix = await this.#load.command?.prefixAt(end.offset);
    const details: StoredDetails = { ...from.details, prefix, warnings: this.#load.warnings.all };
    const to = {
      details,
      bytes: end.offset,
      line: end.line,
      rows: from.rows + rows,
      rejected: from.rejected + rejects.length,
    };
    await this.#connection.transaction(setupSql, async () => {
      await this.#bookkeeping.advance(this.#load.id, this.#table.name, from, to);
      const skipped = await this.#send(pieces, rows);
      if (skipped > 0) {
        details.skippedByTriggers = (details.skippedByTriggers ?? 0) + skipped;
        await this.#bookkeeping.saveDetails(this.#load.id, details);
      }
      await this.#bookkeeping.addRejects(this.#load.id, rejects);
    });
    this.progress = to;
    this.#load.onProgress(reportOf(this.#load, to));
  }

  /** Returns how many of the rows triggers have skipped. */
  async #send(pieces: Buffer[], rows: number): Promise<number> {
    const { id, spec } = this.#load;
    if (spec.mode === 'append') {
      const copied = await this.#connection.copy(copyIntoTable(this.#table), pieces);
      return rows - (this.#table.allowsCopy ? copied : await this.#connection.execute(insertBatch(this.#table)));
    }
    const stagingTable = spec.mode === 'replace' ? stagingTableOf(id) : BATCH_STAGING_TABLE;
    await this.#connection.copy(copyIntoStagingTable(stagingTable, this.#table), pieces);
    return spec.mode === 'upsert' ? this.#upsert() : 0;
  }

  async #upsert(): Promise<number> {
    const upsert = upsertBatch(this.#table);
    this.#hasBeforeTrigger ??= await hasBeforeTrigger(this.#connection, this.#table);
    const updates = this.#table.updated.length > 0;
    const expected = this.#hasBeforeTrigger ? await rowsToUpsert(this.#connection, this.#table, updates) : 0;
    return Math.max(0, expected - (await this.#connection.execute(upsert)));
  }
}

function startOf({ start, line }: { start: number; line: number }): Position {
  return { offset: start, line };
}
