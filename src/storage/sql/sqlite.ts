// The only file that knows the SQLite driver.

import { type Dialect, SqliteAdapter, SqliteDialect, type SqliteStatement } from 'kysely';
import Libsql from 'libsql';
import { systemCodeOf } from '../../failures/failure.js';

/** For an operator's own reader, such as a backup. Rowmark has one connection. */
const BUSY_TIMEOUT_MS = 5000;

export function sqliteDialect(path: string): Dialect {
  const connection = new Libsql(path);
  // In WAL mode, only `synchronous = FULL` fsyncs each commit.
  connection.exec(
    `PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON`,
  );
  const prepare = (sql: string): SqliteStatement => {
    // A full disk has rolled the transaction back already, and a failed rollback would hide that cause.
    const statement = connection.prepare(sql === 'rollback' && !connection.inTransaction ? 'select 1' : sql);
    return {
      reader: statement.reader,
      all: (values) => statement.all(bindable(values)),
      run: (values) => statement.run(bindable(values)),
      iterate: (values) => statement.iterate(bindable(values)),
    };
  };
  const close = (): void => {
    connection.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    connection.close();
  };
  return new TransactionalSqliteDialect({ database: { prepare, close } });
}

/** The driver aborts the process on a boolean, and cuts a string at NUL. */
function bindable(values: readonly unknown[]): unknown[] {
  for (const value of values) {
    if (value === null || typeof value === 'number' || (typeof value === 'string' && !value.includes('\0'))) continue;
    throw new TypeError(`SQLite cannot store this ${typeof value}.`);
  }
  return [...values];
}

/** SQLite can roll back a schema change, but Kysely does not assume so, and would leave a migration half applied. */
class TransactionalSqliteDialect extends SqliteDialect {
  override createAdapter(): SqliteAdapter {
    return new (class extends SqliteAdapter {
      override get supportsTransactionalDdl(): boolean {
        return true;
      }
    })();
  }
}

/** Takes a lock that the OS frees even after a crash. Returns its release function, or undefined if it is held. */
export function lockFile(path: string): (() => void) | undefined {
  const connection = new Libsql(path);
  try {
    connection.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
  } catch (error) {
    connection.close();
    if (systemCodeOf(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
  return () => {
    connection.exec('ROLLBACK');
    connection.close();
  };
}
