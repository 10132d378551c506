// Classifies a database error: transient (retry), caused by one row (reject it), or fatal to the load.

import type { DatabaseError } from 'pg';
import { RowmarkError, systemCodeOf } from '../../failures/failure.js';

/** SQLSTATEs: connection, conflict, out of disk or memory, shutdown, read-only standby, lock timeout. */
const TRANSIENT_STATES = /^(08|40|53|57|58|25006|25P03|25P04|55P03)/;

/**
 * A value, a constraint, an exception in a function, a row too large for an index or too deeply nested, two rows that
 * the key's index treats as equal, an extension's error without a code. Not 2200H, a sequence that has run out.
 */
const ROW_STATES = /^(22(?!00H)|23|P0|38000|5400[01]|21000|XX000)/;

const [SYNTAX_ERROR, INSUFFICIENT_PRIVILEGE] = ['42601', '42501'];

/** The server's functions that raise an error. Unlike its messages, their names are the same in every language. */
const [RAISE, POLICY_CHECK] = ['exec_stmt_raise', 'ExecWithCheckOptions'];
const SQL_PARSERS = /^(scanner_yyerror|plpgsql_|transform|exec_)/;

const RAISED_BY_TABLE = " It came from one of the table's triggers or policies.";

const WRONG_FIELD_COUNT = '22P04';

/** Only for these is the error's DETAIL shown: it names the key. Others can leak the values of a stored row. */
const KEY_STATES = ['23503', '23505'];

/** PostgreSQL quotes a value whole, however long. */
const MAX_MESSAGE_CHARACTERS = 500;

const ADVICE: [states: RegExp, advice: string][] = [
  [/^(28|3D)/, "Check the target's URL."],
  [/^42501/, "Grant that privilege to the target's user."],
  [/^42P10/, "Give the table a unique index on exactly the key's columns, or choose another key."],
  [/^3F000/, 'Create the schema first. A table whose own name has a dot needs its schema before it.'],
  [/^54011/, 'Choose fewer columns with select or a schema.'],
];

/** Login errors that the driver raises itself, and that a retry cannot fix. */
const LOGIN_ADVICE: [words: RegExp, advice: string][] = [
  [/^SASL.*password must be/, "The database requires a password, and the target's URL has none."],
  [/^SASL|does not support SSL/, "Check the target's URL."],
  [/certificate/i, "Check the host's name, or add sslrootcert=FILE to the target's URL."],
];

/** Why PostgreSQL refused a row. */
export interface RowError {
  error: { code: 'refused' | 'field_count'; message: string; column?: string; sqlState?: string };
  /** The COPY line that PostgreSQL reports. Only a hint: it counts line ends inside values differently. */
  line?: number;
}

export function unavailable(reason: string, sqlState?: string): RowmarkError {
  return new RowmarkError('target_unavailable', `The database cannot be used just now: ${reason}.`, { sqlState });
}

export function isTransient(error: unknown): error is RowmarkError {
  return error instanceof RowmarkError && error.code === 'target_unavailable';
}

/** Keeps only the message of a driver's error, as its other fields can contain the URL. */
export function toRowmarkError(error: Error, isFromServer: boolean): RowmarkError {
  const state = systemCodeOf(error) ?? '';
  // Node's error for a host with several addresses has no message.
  const reason = shortened(error.message || state);
  if (!isFromServer) {
    const [, advice] = LOGIN_ADVICE.find(([words]) => words.test(reason)) ?? [];
    return advice ? new RowmarkError('target_refused', `The login failed: ${reason}. ${advice}`) : unavailable(reason);
  }
  if (TRANSIENT_STATES.test(state)) return unavailable(reason, state);
  const [, advice = 'Fix that, and load again.'] = ADVICE.find(([states]) => states.test(state)) ?? [];
  const message = `The database refused the load: ${reason}. ${advice}`;
  return new RowmarkError('target_refused', message, { sqlState: state }, { cause: error });
}

/** Awaits a statement that writes rows. Returns the error if a row can have caused it, and throws any other. */
export async function catchRowError(writing: Promise<unknown>): Promise<RowError | undefined> {
  try {
    await writing;
    return undefined;
  } catch (error) {
    const cause = error instanceof RowmarkError ? (error.cause as DatabaseError | undefined) : undefined;
    if (!cause?.code || !isCausedByRow(cause)) throw error;
    return toRowError(cause);
  }
}

function isCausedByRow(error: DatabaseError): boolean {
  const { code = '', routine = '' } = error;
  if (ROW_STATES.test(code) || routine === RAISE || routine === POLICY_CHECK) return true;
  // A type's input function may use any code, as that of `regclass` does for a name that it cannot find.
  const { column, isInFunction } = contextOf(error);
  if (column !== undefined && !isInFunction) return code !== INSUFFICIENT_PRIVILEGE;
  // `tsvector`, `ltree` and `hstore` report a bad value as a syntax error. One in a trigger's SQL is not a row's.
  return code === SYNTAX_ERROR && !SQL_PARSERS.test(routine);
}

/** Where the server was: in a function, and at which line and column of a COPY. */
function contextOf({ where = '' }: DatabaseError): { line?: number; column?: string; isInFunction: boolean } {
  const copy = /^COPY .*?, line (\d+)(?:, column (.+?): )?/m.exec(where);
  const isInFunction = /^(PL\/\w+|SQL) function /m.test(where.slice(0, copy?.index));
  return { line: copy ? Number(copy[1]) : undefined, column: copy?.[2], isInFunction };
}

export function isRaisedByTable({ code, message }: { code: string; message: string }): boolean {
  return code === 'refused' && message.endsWith(RAISED_BY_TABLE);
}

function toRowError(error: DatabaseError): RowError {
  const { code = '', message, detail, column, routine } = error;
  const { line, column: copyColumn, isInFunction } = contextOf(error);
  if (code === WRONG_FIELD_COUNT) {
    const surplus = 'The record has more fields than the file has columns, and the table has no place for them.';
    return { error: { code: 'field_count', message: surplus }, line };
  }
  const more = detail && KEY_STATES.includes(code) ? ` ${shortened(detail)}` : '';
  const isRaised = copyColumn === undefined && (isInFunction || routine === RAISE || routine === POLICY_CHECK);
  const reason = `PostgreSQL refused the row: ${shortened(message)}.${more}${isRaised ? RAISED_BY_TABLE : ''}`;
  return { error: { code: 'refused', message: reason, column: column ?? copyColumn, sqlState: code }, line };
}

function shortened(text: string): string {
  const start = text.slice(0, MAX_MESSAGE_CHARACTERS).replace(/[\ud800-\udbff]$/, '');
  const printable = start.replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1));
  return start === text ? printable : `${printable}…`;
}
