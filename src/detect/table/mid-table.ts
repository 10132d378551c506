// Puts into the dialect what the rules for records within the table need, so that they hold under `base` too.

import type { Dialect } from '../../plan/layout.js';
import { nameColumns } from '../../plan/names.js';
import { hasRule, withoutRule } from '../../plan/options/mid-table.js';
import type { Options } from '../../plan/options/options.js';

/**
 * Whoever states the footer's length expects a total or a note above it to be read as it is. Whoever passes
 * `unitRows=0` expects the words under the header as a row, not as another header.
 */
export function defaultMidTable({ skipFooter, unitRows }: Options): string {
  const rules = skipFooter === undefined ? 'all' : withoutRule('all', 'title', 'subtotal');
  return unitRows === 0 ? withoutRule(rules, 'changedHeader') : rules;
}

/** Pins the header's records, unless the column names say the same. */
export function withHeaderRecords(dialect: Dialect, records: string[][], names: string[]): Dialect {
  const isNeeded = hasRule(dialect.midTable, 'header') || hasRule(dialect.midTable, 'changedHeader');
  const [first] = records;
  if (!isNeeded || !first || dialect.headerRecords !== undefined) return dialect;
  const written = nameColumns(first, names.length);
  if (records.length === 1 && written.every((name, index) => name === names[index])) return dialect;
  return { ...dialect, headerRecords: JSON.stringify(records.map((cells) => cells.map((cell) => cell.trim()))) };
}
