// Begins a load, or finds its saved progress. It is one transaction, so a load that fails a check changes nothing.

import { quoted, RowmarkError } from '../failures/failure.js';
import { Bookkeeping, type LoadRow } from './bookkeeping/bookkeeping.js';
import type { Load } from './load.js';
import type { Connection } from './postgres/connection.js';
import { createTable, findTable, hasRows, type MappedTable, mapColumns, type Table } from './table/table.js';
import { prepareTable } from './write/preflight.js';

/** Returns no table if the load is already done. */
export function begin(connection: Connection, load: Load): Promise<{ loadRow: LoadRow; table?: MappedTable }> {
  const { spec, input } = load;
  const bookkeeping = new Bookkeeping(connection);
  return bookkeeping.withAdvisoryLock(async () => {
    const own = await bookkeeping.find(load.id);
    if (own?.state === 'done') return { loadRow: own };
    const found = own ? await findSameTable(connection, load, own) : await findOrCreateTable(connection, load);
    const table = await mapColumns(connection, found, spec, input.plan.columns);
    const earlier = own ?? (await findEarlierRun(bookkeeping, load, table));
    if (earlier?.state === 'done') return { loadRow: earlier };
    if (earlier && earlier.rows > 0 && spec.mode !== 'replace') await refuseIfEmptied(connection, table, load);
    const loadRow = earlier ?? (await bookkeeping.add(load.id, table.oid, spec.mode, load.command));
    await prepareTable(connection, load, table, { id: loadRow.id, isNew: !earlier });
    return { loadRow, table };
  });
}

async function findOrCreateTable(connection: Connection, { spec, input }: Load): Promise<Table> {
  let table = await findTable(connection, spec);
  if (!table && spec.create) {
    await createTable(connection, spec, input.plan.columns);
    table = await findTable(connection, spec);
  }
  if (table) return table;
  const message = `There is no table ${quoted(spec.table)}. Check its name, its case and its schema, or pass create.`;
  throw new RowmarkError('target_refused', message);
}

async function findSameTable(connection: Connection, { spec }: Load, loadRow: LoadRow): Promise<Table> {
  if (loadRow.state === 'abandoned') {
    throw new RowmarkError('target_refused', 'This load was abandoned, or superseded by a later one. Load again.');
  }
  const table = await findTable(connection, spec);
  if (table?.oid === loadRow.tableOid) return table;
  const message = `The table ${quoted(spec.table)} was dropped or renamed during the load. Load again.`;
  throw new RowmarkError('target_refused', message);
}

/** A crash of PostgreSQL empties an unlogged table, and leaves the load's offset where it was. */
async function refuseIfEmptied(connection: Connection, table: Table, { spec }: Load): Promise<void> {
  const unlogged = `select from pg_class where oid = $1 and relpersistence = 'u' and has_table_privilege(oid, 'select')`;
  if ((await connection.query(unlogged, [table.oid])).length === 0) return;
  if (await hasRows(connection, table.name)) return;
  const message = `The unlogged table ${quoted(spec.table)} has lost the rows that were loaded so far, as after a crash. Begin a new load, or pass --restart to the command.`;
  throw new RowmarkError('target_refused', message);
}

/** The load that an earlier run of the command began with the same file, if this run should resume it. */
async function findEarlierRun(
  bookkeeping: Bookkeeping,
  { command, spec }: Load,
  table: Table,
): Promise<LoadRow | undefined> {
  if (!command) return undefined;
  const { fingerprint, layoutHash, file, restarts } = command;
  const earlier = await bookkeeping.findCommandLoads(table.oid, spec.mode, command);
  // Only a repeated append duplicates rows. A finished upsert or replace runs again, to undo later changes.
  const isReusable = (loadRow: LoadRow): boolean =>
    loadRow.state === 'done' ? spec.mode === 'append' : loadRow.details.reading === layoutHash;
  const same = earlier.find((loadRow) => loadRow.fingerprint === fingerprint && isReusable(loadRow));
  if (same && !restarts) return same;

  for (const loadRow of earlier.filter(({ state }) => state === 'running')) {
    if (loadRow.file !== file && loadRow.fingerprint !== fingerprint && spec.mode !== 'replace') continue;
    if (spec.mode === 'append' && loadRow.rows > 0 && !restarts) {
      const message = `The file or its options have changed since a load of it into ${quoted(spec.table)} stopped, before line ${loadRow.line}. Its ${loadRow.rows} rows are in the table. To resume, keep the options and the lines before it as they were. Otherwise remove those rows and pass --restart.`;
      throw new RowmarkError('target_refused', message);
    }
    await bookkeeping.abandon(loadRow.id);
  }
  return undefined;
}
