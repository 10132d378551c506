// Begins a load, or finds where it stands. It is one transaction, so a load that does not fit leaves no trace.

import { quoted, RowmarkError } from '../failures/failure.js';
import { Bookkeeping, type Entry } from './bookkeeping/bookkeeping.js';
import type { Load } from './load.js';
import type { Connection } from './postgres/connection.js';
import { createTable, type Destination, findTable, fitColumns, type Table } from './table/table.js';
import { prepareTable } from './write/preflight.js';

/** Gives no table for a load that is done. */
export function begin(connection: Connection, load: Load): Promise<{ entry: Entry; table?: Destination }> {
  const { spec, input } = load;
  const bookkeeping = new Bookkeeping(connection);
  return bookkeeping.exclusively(async () => {
    const own = await bookkeeping.find(load.id);
    if (own?.state === 'done') return { entry: own };
    const found = own ? await tableOfBegun(connection, load, own) : await tableOfNew(connection, load);
    const table = await fitColumns(connection, found, spec, input.plan.columns);
    const earlier = own ?? (await earlierRun(bookkeeping, load, table));
    if (earlier?.state === 'done') return { entry: earlier };
    if (earlier && earlier.rows > 0 && spec.mode !== 'replace') await refuseIfEmptied(connection, table, load);
    const entry = earlier ?? (await bookkeeping.add(load.id, table.oid, spec.mode, load.command));
    await prepareTable(connection, load, table, { id: entry.id, isNew: !earlier });
    return { entry, table };
  });
}

async function tableOfNew(connection: Connection, { spec, input }: Load): Promise<Table> {
  let table = await findTable(connection, spec);
  if (!table && spec.create) {
    await createTable(connection, spec, input.plan.columns);
    table = await findTable(connection, spec);
  }
  if (table) return table;
  const message = `There is no table ${quoted(spec.table)}. Check its name, its case and its schema, or pass create.`;
  throw new RowmarkError('target_refused', message);
}

async function tableOfBegun(connection: Connection, { spec }: Load, entry: Entry): Promise<Table> {
  if (entry.state === 'abandoned') {
    throw new RowmarkError('target_refused', 'This load was given up, or a later one has taken its place. Load again.');
  }
  const table = await findTable(connection, spec);
  if (table?.oid === entry.tableOid) return table;
  const message = `The table ${quoted(spec.table)} was dropped or renamed during the load. Load again.`;
  throw new RowmarkError('target_refused', message);
}

/** A crash of PostgreSQL empties an unlogged table, and leaves the load's offset where it was. */
async function refuseIfEmptied(connection: Connection, table: Table, { spec }: Load): Promise<void> {
  const unlogged = `select from pg_class where oid = $1 and relpersistence = 'u' and has_table_privilege(oid, 'select')`;
  if ((await connection.query(unlogged, [table.oid])).length === 0) return;
  if ((await connection.query(`select from ${table.name} limit 1`)).length > 0) return;
  const message = `The unlogged table ${quoted(spec.table)} has lost the rows that were loaded so far, as after a crash. Begin a new load, or pass --restart to the command.`;
  throw new RowmarkError('target_refused', message);
}

/** The load that an earlier run of the command began with the same file, if this run should go on with it. */
async function earlierRun(bookkeeping: Bookkeeping, { command, spec }: Load, table: Table): Promise<Entry | undefined> {
  if (!command) return undefined;
  const { fingerprint, reading, file, restarts } = command;
  const earlier = await bookkeeping.ofCommands(table.oid, spec.mode, command);
  // Only an append does harm when it is repeated. The others are asked for again to undo what has come since.
  const stillHolds = (entry: Entry): boolean =>
    entry.state === 'done' ? spec.mode === 'append' : entry.details.reading === reading;
  const same = earlier.find((entry) => entry.fingerprint === fingerprint && stillHolds(entry));
  if (same && !restarts) return same;

  for (const entry of earlier.filter(({ state }) => state === 'running')) {
    if (entry.file !== file && entry.fingerprint !== fingerprint && spec.mode !== 'replace') continue;
    if (spec.mode === 'append' && entry.rows > 0 && !restarts) {
      const message = `The file or its options have changed since a load of it into ${quoted(spec.table)} stopped, before line ${entry.line}. Its ${entry.rows} rows are in the table. To go on, keep the options and the lines before it as they were. Otherwise remove them and pass --restart.`;
      throw new RowmarkError('target_refused', message);
    }
    await bookkeeping.abandon(entry.id);
  }
  return undefined;
}
