// A command's file that has grown since it was loaded, or was corrected after the point where its load stopped.
//
// Its bytes up to that point must have the stored fingerprint, and must still give the same rows: more bytes can make
// the last record longer, close a quote, or change what is detected. A new load then inherits the earlier one's
// counts and rejects. It has an id of its own, so a command that still reads the old file cannot advance it.

import { createHash } from 'node:crypto';
import { quoted, RowmarkError } from '../../failures/failure.js';
import type { Column } from '../../plan/columns.js';
import type { Position } from '../../plan/layout.js';
import { encodingLibrary } from '../../plan/options/encodings.js';
import type { Plan } from '../../plan/plan.js';
import { Bookkeeping, type LoadRow } from '../bookkeeping/bookkeeping.js';
import type { CommandFile, DetectedLayout, Prefix } from '../file-identity.js';
import { type LoadInput, readBytes } from '../input.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { unavailable } from '../postgres/errors.js';
import type { StoredDetails } from '../progress.js';
import { parseUpTo } from '../report.js';
import { type ColumnTypes, readColumnTypes } from '../table/column-types.js';
import { findTable, hasRows, mapColumns, type Table } from '../table/table.js';
import { columnsFor } from '../values/column-rules.js';
import { isPiped, layoutHashOf } from './identity.js';

/** CRLF in UTF-16. */
const LONGEST_LINE_END_BYTES = 4;

/** Where the load resumes, and how many of the earlier load's rejects come before that. */
interface ResumePoint {
  position: Position;
  rejected: number;
}

interface Match {
  earlier: LoadRow;
  hasSameOptions: boolean;
}

/** Creates the load's bookkeeping row if it continues an earlier run's load. Otherwise `begin` does. */
export async function resumeChangedFile(connection: Connection, load: Load): Promise<void> {
  const { command, spec } = load;
  const bookkeeping = new Bookkeeping(connection);
  // A `replace` has changed nothing before its end, so it loses nothing by starting again.
  if (!command || command.restarts || spec.mode === 'replace' || !(await bookkeeping.exists())) return;
  const table = await findTable(connection, spec);
  if (!table) return;
  const loadRows = await bookkeeping.withAdvisoryLock(() =>
    bookkeeping.findCommandLoads(table.oid, spec.mode, command),
  );
  const found = await findSamePrefix(candidatesAmong(loadRows, load, command), command, load.input.size);
  if (!found || (await isEmptied(connection, table, found.earlier))) return;
  const { earlier, hasSameOptions } = found;
  if (!hasSameOptions) {
    // Other options may be meant to take other rows or columns from the file, so this is not refused.
    const message = `This file was appended to ${quoted(spec.table)} before, with other options, and is appended whole again. Unless you have removed the ${earlier.rows} rows of that load, the table has both.`;
    if (earlier.state === 'done') load.warnings.add({ code: 'file_loaded_before', message, count: earlier.rows });
    return;
  }

  const target = await readColumnTypes(connection, await mapColumns(connection, table, spec, load.input.plan.columns));
  // This parses all that was loaded, so it takes no lock.
  const resumePoint = await findResumePoint(bookkeeping, load.input, command, earlier, target);
  if (typeof resumePoint === 'string') {
    if (spec.mode === 'upsert') return;
    const message = `The file has changed since it was loaded into ${quoted(spec.table)}, and ${resumePoint}. Its ${earlier.rows} rows are in the table. Remove them and pass --restart, or load the rest from a file of its own.`;
    throw new RowmarkError('target_refused', message);
  }

  const { position, rejected } = resumePoint;
  const message = `The file has grown since it was loaded. Only its new rows are appended, from line ${position.line} on. The first ${earlier.rows} are in the table already. To load all of it again, pass --restart.`;
  const { conversions, skippedByTriggers } = earlier.details;
  const inherited: StoredDetails = {
    conversions,
    skippedByTriggers,
    prefix: await command.prefixAt(position.offset),
    warnings: earlier.state === 'done' ? [{ code: 'file_grown', message, start: position.offset }] : [],
  };
  await bookkeeping.withAdvisoryLock(async () => {
    const now = await bookkeeping.find(earlier.id);
    if (now?.state !== earlier.state || now.bytes !== earlier.bytes || now.file !== earlier.file) {
      throw unavailable('another command has advanced this load');
    }
    const loadRow = await bookkeeping.add(load.id, table.oid, spec.mode, command);
    const details = { ...loadRow.details, ...inherited };
    const progress = { bytes: position.offset, line: position.line, rows: earlier.rows, rejected, details };
    await bookkeeping.advance(load.id, table.name, loadRow, progress);
    await bookkeeping.transfer(earlier.id, load.id, position.offset);
  });
}

/** The unfinished loads from the same path, or else its finished appends. None if the file is unchanged. */
export function candidatesAmong(loadRows: LoadRow[], { spec }: Load, command: CommandFile): LoadRow[] {
  const isReusable = ({ state }: LoadRow): boolean => state === 'running' || spec.mode === 'append';
  if (loadRows.some((loadRow) => isReusable(loadRow) && loadRow.fingerprint === command.fingerprint)) return [];
  const ofPath = loadRows.filter(
    (loadRow) =>
      isReusable(loadRow) && loadRow.rows > 0 && (isPiped(command) ? isPiped(loadRow) : loadRow.file === command.file),
  );
  const unfinished = ofPath.filter(({ state }) => state === 'running');
  return unfinished.length > 0 ? unfinished : ofPath;
}

/** The furthest load whose prefix the file still begins with. Loads with the same options take priority. */
export async function findSamePrefix(
  loadRows: LoadRow[],
  command: CommandFile,
  size: number,
): Promise<Match | undefined> {
  let match: Match | undefined;
  for (const loadRow of loadRows.toSorted((one, other) => other.bytes - one.bytes)) {
    const { offset, fingerprint, content } = prefixOf(loadRow);
    if (offset > size) continue;
    const now = await command.prefixAt(offset);
    if (now.fingerprint === fingerprint) return { earlier: loadRow, hasSameOptions: true };
    if (now.content === content) match ??= { earlier: loadRow, hasSameOptions: false };
  }
  return match;
}

/** Format 1 stored only the whole file's fingerprint, which is that of a prefix once the load has reached its end. */
function prefixOf({ details, bytes, fingerprint = '' }: LoadRow): Prefix {
  return details.prefix ?? { offset: bytes, fingerprint };
}

/** A table that was emptied after a finished load is meant to get the whole file. */
async function isEmptied(connection: Connection, table: Table, { state, rows, details }: LoadRow): Promise<boolean> {
  if (state !== 'done' || rows === details.skippedByTriggers) return false;
  const seesAll = `select where has_table_privilege($1::oid, 'select') and not row_security_active($1::oid)`;
  if ((await connection.query(seesAll, [table.oid])).length === 0) return false;
  return !(await hasRows(connection, table.name));
}

/** Returns the reason as a string if the load cannot be resumed. */
async function findResumePoint(
  bookkeeping: Bookkeeping,
  input: LoadInput,
  command: CommandFile,
  earlier: LoadRow,
  target: ColumnTypes,
): Promise<ResumePoint | string> {
  const { offset } = prefixOf(earlier);
  const detected = earlier.details.detected ?? (await command.detectedUpTo(offset));
  const hasSameLayout = layoutHashOf(detected) === command.layoutHash;
  // Rejects at the very end are read again: they may have been a record that was only half written.
  const lastRejects = await bookkeeping.countRejectsEndingAt(earlier.id, offset);
  let reason = 'the last row that was loaded has become longer, or was inside a quote that has closed since';
  for (const rejected of new Set([earlier.rejected, earlier.rejected - lastRejects])) {
    const limit = earlier.rows + rejected;
    if (!hasSameLayout && !(await givesSameRows(input, detected, target, limit))) {
      reason = `the rows that were loaded are now read differently: detection finds another ${differences(detected, command.detected)}`;
      continue;
    }
    const { next, rows, errors } = await parseUpTo(input, limit);
    if (rows + errors < limit) continue;
    if (next.offset <= offset || (await isLineEnd(input, offset, next.offset))) return { position: next, rejected };
  }
  return reason;
}

/** Whether the first `limit` records give the same rows at the same positions as under an earlier detection. */
async function givesSameRows(
  input: LoadInput,
  { columns, ...layout }: DetectedLayout,
  target: ColumnTypes,
  limit: number,
): Promise<boolean> {
  const now = input.plan;
  const earlier = { ...now, columns, layout: { ...now.layout, ...layout } };
  // An inferred type counts only where the table's own does not overrule it.
  const hasSameConversions = JSON.stringify(columnsFor(earlier, target)) === JSON.stringify(columnsFor(now, target));
  const hashOfRows = async (plan: Plan): Promise<string> => {
    const hash = createHash('sha256').update(JSON.stringify(plan.columns.map(({ name }) => name)));
    const compared = hasSameConversions ? { ...plan, columns: plan.columns.map(asText) } : plan;
    await parseUpTo({ ...input, plan: compared }, limit, (piece) => hash.update(piece));
    return hash.digest('hex');
  };
  return (await hashOfRows(earlier)) === (await hashOfRows(now));
}

function asText({ name, label, field }: Column): Column {
  return { name, label, field, type: 'string' };
}

function differences(earlier: DetectedLayout, now: DetectedLayout): string {
  const names = Object.keys({ ...earlier.dialect, ...now.dialect }) as (keyof DetectedLayout['dialect'])[];
  const changed = names.filter((name) => JSON.stringify(earlier.dialect[name]) !== JSON.stringify(now.dialect[name]));
  return changed.join(', ') || 'type or name for a column';
}

/** Whether the range is only a line end, as when one was added to a last line that had none. */
async function isLineEnd(input: LoadInput, start: number, end: number): Promise<boolean> {
  if (end - start > LONGEST_LINE_END_BYTES) return false;
  const bytes = await readBytes(input, start, end - start);
  return /^(\r\n|\r|\n)$/.test(new (encodingLibrary().TextDecoder)(input.plan.layout.dialect.encoding).decode(bytes));
}
