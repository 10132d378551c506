// Creates a load's staging table, and runs the checks that can fail the load before any row is read.

import { listed, quoted, RowmarkError } from '../../failures/failure.js';
import { stagingTableOf } from '../bookkeeping/bookkeeping.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { refuseUnlessReplaceable } from '../table/replaceable.js';
import { type MappedTable, ownRows } from '../table/table.js';
import { BATCH_STAGING_TABLE, createStagingTable, insertBatch, insertFrom, upsertBatch } from './statements.js';

/** `explain` runs nothing, but fails without the privilege, or without a unique index on the key. */
export async function prepareTable(
  connection: Connection,
  { spec, input }: Load,
  table: MappedTable,
  { id, isNew }: { id: string; isNew: boolean },
): Promise<void> {
  const { columns, layout } = input.plan;
  if (spec.mode !== 'append' && layout.sourceColumns.length > 0 && columns.every(({ field }) => field === undefined)) {
    const message = `The file has none of the schema's fields. Its columns are ${listed(layout.sourceColumns)}. Check the file, or add those to the fields' aliases.`;
    throw new RowmarkError('missing_column', message);
  }
  const lackedKey = table.key.find((name) => !table.written.includes(name));
  if (lackedKey !== undefined) {
    const message = `The file has no column for the key ${quoted(lackedKey)}. Choose another key, or add the file's name for it to the field's aliases.`;
    throw new RowmarkError('missing_column', message, { column: lackedKey });
  }

  if (spec.mode === 'replace') {
    await refuseUnlessReplaceable(connection, table, spec);
    if (isNew) await connection.query(createStagingTable(stagingTableOf(id), table));
    await connection.query(`explain delete from ${ownRows(table)}; explain ${insertFrom(stagingTableOf(id), table)}`);
  } else if (spec.mode === 'upsert' || !table.allowsCopy) {
    const writing = spec.mode === 'upsert' ? upsertBatch(table) : insertBatch(table);
    await connection.query(`${createStagingTable(BATCH_STAGING_TABLE, table)}; explain ${writing}`);
  }
}
