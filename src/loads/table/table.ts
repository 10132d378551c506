// Finds or creates a load's table, and maps the file's columns to the table's.

import { listed, quoted, RowmarkError } from '../../failures/failure.js';
import { didYouMean } from '../../failures/suggestion.js';
import type { Column } from '../../plan/columns.js';
import { givesInstants } from '../../plan/values/date-pattern.js';
import type { FieldType } from '../../plan/values/value.js';
import type { Connection } from '../postgres/connection.js';
import type { LoadSpec } from '../spec.js';
import { columnNamesFor, identifier, identifiers, matchColumns, truncateName, uniqueName } from './names.js';

const SQL_TYPES: Record<FieldType, string> = {
  string: 'text',
  integer: 'bigint',
  number: 'numeric',
  boolean: 'boolean',
  year: 'integer',
  date: 'date',
  time: 'time',
  datetime: 'timestamptz',
};

export interface Table {
  oid: number;
  /** Quoted, and with its schema. */
  name: string;
  isPartitioned: boolean;
  /** Whether row-level security applies to the target's user. */
  hasRowSecurity: boolean;
}

/** A table, with its column for each of the file's, and those of the key. */
export interface MappedTable extends Table {
  columns: string[];
  key: string[];
  /** The columns that an INSERT sets. A schema field with no column in the file and no default is omitted. */
  written: string[];
  /** The columns that an `upsert` updates in an existing row. */
  updated: string[];
  /** Whether COPY can write to it. If not, an `append` goes through a staging table. */
  allowsCopy: boolean;
}

interface TableColumn {
  name: string;
  isGenerated: boolean;
  isAlwaysIdentity: boolean;
  hasDefault: boolean;
  isRequired: boolean;
}

function sqlNameOf({ table }: LoadSpec): string {
  const dot = table.indexOf('.');
  if (dot === -1) return identifier(uniqueName(table));
  return identifier(truncateName(table.slice(0, dot)), uniqueName(table.slice(dot + 1)));
}

export async function findTable(connection: Connection, spec: LoadSpec): Promise<Table | undefined> {
  const [found] = await connection.query<{
    oid: number;
    schema: string;
    name: string;
    kind: string;
    hasRowSecurity: boolean;
  }>(
    `select class.oid, nspname as schema, relname as name, relkind as kind, row_security_active(class.oid) as "hasRowSecurity"
     from pg_class class join pg_namespace space on space.oid = relnamespace where class.oid = to_regclass($1)`,
    [sqlNameOf(spec)],
  );
  if (!found) return undefined;
  const { oid, schema, name, kind, hasRowSecurity } = found;
  // What is written to a foreign table, perhaps through a view, is not part of this database's transaction.
  if (kind === 'r' || kind === 'p')
    return { oid, name: identifier(schema, name), isPartitioned: kind === 'p', hasRowSecurity };
  const message = `${quoted(spec.table)} is a view, a foreign table or another kind of relation. Load into an ordinary table.`;
  throw new RowmarkError('target_refused', message);
}

/** The table for a FROM clause: with its partitions, but without tables that inherit from it. */
export function ownRows({ name, isPartitioned }: Table): string {
  return isPartitioned ? name : `only ${name}`;
}

/** `from` is a quoted table name, or what `ownRows` gives. */
export async function hasRows(connection: Connection, from: string): Promise<boolean> {
  return (await connection.query(`select from ${from} limit 1`)).length > 0;
}

export async function createTable(connection: Connection, spec: LoadSpec, columns: Column[]): Promise<void> {
  const names = columnNamesFor(columns.map(({ name }) => name));
  const parts = columns.map((column, index) => `${identifier(names[index] ?? '')} ${sqlTypeOf(column)}`);
  if (spec.key.length > 0) parts.push(`primary key (${identifiers(keyAmong(names, spec, columns))})`);
  await connection.query(`create table ${sqlNameOf(spec)} (${parts.join(', ')})`);
}

function sqlTypeOf({ type, rule }: Column): string {
  return type === 'datetime' && !givesInstants(rule ?? {}) ? 'timestamp' : SQL_TYPES[type];
}

/** `names` are the table's for `columns`. The key may use the file's names or the table's. */
function keyAmong(names: string[], { key }: LoadSpec, columns: Column[]): string[] {
  return key.map((wanted) => {
    const found = names[columns.findIndex(({ name }) => name === wanted)] ?? names.find((name) => name === wanted);
    if (found) return found;
    const known = columns.map(({ name }) => name);
    const advice = didYouMean(wanted, known) || ` They are ${listed(known)}.`;
    const message = `The key ${quoted(wanted)} is not one of the file's columns.${advice}`;
    throw new RowmarkError('unknown_column', message, { column: wanted });
  });
}

/** Throws if the table lacks one of the file's columns, or the file lacks one that the table requires. */
export async function mapColumns(
  connection: Connection,
  table: Table,
  spec: LoadSpec,
  columns: Column[],
): Promise<MappedTable> {
  // A trigger that runs before each insert (the bits 1, 2 and 4) may fill any column.
  const all = await connection.query<TableColumn>(
    `select attname as name, attgenerated <> '' as "isGenerated", attidentity = 'a' as "isAlwaysIdentity",
       atthasdef or attidentity <> '' or typdefault is not null as "hasDefault",
       attnotnull and not atthasdef and attidentity = '' and typdefault is null
         and not exists (select from pg_trigger where tgrelid = attrelid and tgtype & 7 = 7) as "isRequired"
     from pg_attribute join pg_type on pg_type.oid = atttypid
     where attrelid = $1 and attnum > 0 and not attisdropped order by attnum`,
    [table.oid],
  );
  const writable = all.filter(({ isGenerated }) => !isGenerated).map(({ name }) => name);
  const fileNames = columns.map(({ name }) => name);
  const matches = matchColumns(fileNames, writable);
  const matched = matches.filter((name) => name !== undefined);
  const unknown = fileNames.filter((_, index) => matches[index] === undefined);
  const inFile = columns.map(({ field }) => field !== undefined);
  // A file without even a header lacks every column, and has no row to which that matters.
  const isGiven = (index: number): boolean => inFile[index] || !inFile.includes(true);
  const given = new Set(matches.filter((_, index) => isGiven(index)));
  const written = matches.filter(
    (name, index): name is string =>
      name !== undefined && (isGiven(index) || columns[index]?.rule?.default !== undefined),
  );
  const missing = all.filter(({ name, isRequired }) => isRequired && !written.includes(name)).map(({ name }) => name);
  if (unknown.length > 0 || missing.length > 0) throw mismatch(spec, unknown, missing, writable);
  const key = keyAmong(matched, spec, columns);
  const updated = all
    .filter(({ name, isAlwaysIdentity }) => given.has(name) && !isAlwaysIdentity && !key.includes(name))
    .map(({ name }) => name);
  // COPY would store the null that stands for a lacking column, in place of the table's default.
  const needsDefault = all.some(
    ({ name, hasDefault }) => hasDefault && matched.includes(name) && !written.includes(name),
  );
  return { ...table, columns: matched, key, written, updated, allowsCopy: !table.hasRowSecurity && !needsDefault };
}

function mismatch({ table }: LoadSpec, unknown: string[], missing: string[], writable: string[]): RowmarkError {
  const problems = [
    ...(unknown.length > 0 ? [`has no column for the file's ${listed(unknown)}`] : []),
    ...(missing.length > 0 ? [`needs ${listed(missing)}, which the file lacks`] : []),
  ];
  const advice = 'Leave columns out with select, or rename and add them with a schema.';
  const message = `The table ${quoted(table)} ${problems.join(', and ')}. Its columns are ${listed(writable)}. ${advice}`;
  return new RowmarkError(unknown.length > 0 ? 'unknown_column' : 'missing_column', message, { unknown, missing });
}
