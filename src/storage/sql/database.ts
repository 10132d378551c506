import { CamelCasePlugin, type Dialect, Kysely, type Migration, Migrator } from 'kysely';
import { RowmarkError } from '../../failures/failure.js';
import * as jobs from './migrations/0001-jobs.js';
import * as loads from './migrations/0002-loads.js';
import * as loadReports from './migrations/0003-load-reports.js';
import type { Tables } from './tables.js';

export type Database = Kysely<Tables>;

/** The format's version is the number of the last one. A released migration never changes. */
const MIGRATIONS: Record<string, Migration> = {
  '0001-jobs': jobs,
  '0002-loads': loads,
  '0003-load-reports': loadReports,
};

export const FORMAT_VERSION = Object.keys(MIGRATIONS).length;

/** Opens a database and migrates it to the current format. `place` names it in errors. */
export async function openDatabase(dialect: Dialect, place: string): Promise<Database> {
  const database = queriesOn(dialect);
  try {
    await migrate(database.withoutPlugins() as Kysely<unknown>, place);
    return database;
  } catch (error) {
    await database.destroy();
    throw error;
  }
}

export function queriesOn(dialect: Dialect): Database {
  return new Kysely<Tables>({ dialect, plugins: [new CamelCasePlugin()] });
}

/** `schema` is made if need be, and must be first in the connection's search path. */
export async function migrate(database: Kysely<unknown>, place: string, schema?: string): Promise<void> {
  await refuseNewerFormat(database, place);
  const provider = { getMigrations: async () => MIGRATIONS };
  const { error } = await new Migrator({ db: database, provider, migrationTableSchema: schema }).migrateToLatest();
  if (error) throw error;
}

/** The stored format's version, or 0 for a new database. It only reads. */
export async function formatOf(database: Kysely<unknown>): Promise<number> {
  const applied = await database
    .withTables<{ kysely_migration: { name: string } }>()
    .selectFrom('kysely_migration')
    .select('name')
    .execute()
    // A new database has no such table. Any other error also hits the migrator, which reports it.
    .catch(() => []);
  return Math.max(0, ...applied.map(({ name }) => Number.parseInt(name, 10)));
}

async function refuseNewerFormat(database: Kysely<unknown>, place: string): Promise<void> {
  const version = await formatOf(database);
  if (version <= FORMAT_VERSION) return;
  throw new RowmarkError(
    'storage_unusable',
    `${place} has format ${version}, and this Rowmark reads up to format ${FORMAT_VERSION}. Nothing was changed. Run a newer Rowmark, or point this one elsewhere.`,
  );
}
