// What a load is asked to do. The route and the command both read it with these definitions.

import { quoted, RowmarkError } from '../failures/failure.js';
import { flag, type OptionType, oneOf } from '../plan/options/option-types.js';
import type { OptionName } from '../plan/options/options.js';

export type Mode = 'append' | 'upsert' | 'replace';

export interface LoadSpec {
  table: string;
  create: boolean;
  mode: Mode;
  /** Empty unless the mode is `upsert`. */
  key: string[];
  /** For `replace`. These are absent unless true, so that a spec equals one that was stored without them. */
  allowEmpty?: boolean;
  allowMostlyRejected?: boolean;
}

/** What a load has committed: the records before the offset `bytes`. */
export interface LoadCounts {
  rows: number;
  rejected: number;
  bytes: number;
}

const tableName: OptionType<string> = {
  expects: '`table` or `schema.table`, with no quotes and no control character',
  placeholder: 'name',
  read: (given) => (/^[^.\p{Cc}]{1,1000}(\.\P{Cc}{1,1000})?$/u.test(given) ? given : undefined),
};

const columnNames: OptionType<string[]> = {
  expects: "a column's name, or a list of different names",
  placeholder: 'column',
  schema: { anyOf: [{ type: 'string' }, { type: 'array', items: { type: 'string' }, minItems: 1 }] },
  read(given) {
    const names = listIn(given) ?? [given];
    const areNames = names.every((name): name is string => typeof name === 'string' && name !== '');
    return areNames && names.length > 0 && new Set(names).size === names.length ? names : undefined;
  },
};

function listIn(text: string): unknown[] | undefined {
  try {
    return text.startsWith('[') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

export const SPEC_PARAMETERS = {
  table: { type: tableName, summary: 'The table, as `name` or `schema.name`. Case counts.' },
  create: { type: flag, summary: "Makes the table from the file's columns and types, unless it exists." },
  mode: {
    type: oneOf<Mode>('append', 'upsert', 'replace'),
    summary: '`append` unless stated. `upsert` updates rows that have the same key, and `replace` swaps all at once.',
  },
  key: { type: columnNames, summary: 'For `upsert`: the columns of a unique index.' },
  allowEmpty: { type: flag, summary: 'For `replace`: lets a file with no rows empty the table.' },
  allowMostlyRejected: {
    type: flag,
    summary: 'For `replace`: goes ahead when more than half of the rows are rejected, though never when all are.',
  },
};

/** The options that a load takes beside those that say how its file is read. */
export const LOAD_OPTIONS: OptionName[] = ['schema', 'types', 'locale', 'dateOrder', 'timeZone', 'select', 'maxErrors'];

export function invalidSpec(option: string, message: string): RowmarkError {
  return new RowmarkError('invalid_option', message, { option });
}

export function completeSpec(given: Partial<LoadSpec>): LoadSpec {
  const { table, create = false, mode = 'append', key = [] } = given;
  if (table === undefined) throw invalidSpec('table', 'table is missing. Name the table that the rows go into.');
  if (mode === 'upsert' && key.length === 0) {
    throw invalidSpec('key', 'upsert needs a key. Name the columns that tell one row from another.');
  }
  if (mode !== 'upsert' && key.length > 0) {
    throw invalidSpec('key', `key has no effect when the mode is ${quoted(mode)}. Leave it out, or choose upsert.`);
  }
  const spec: LoadSpec = { table, create, mode, key };
  for (const name of ['allowEmpty', 'allowMostlyRejected'] as const) {
    if (!given[name]) continue;
    if (mode !== 'replace') {
      throw invalidSpec(
        name,
        `${name} has no effect when the mode is ${quoted(mode)}. Leave it out, or choose replace.`,
      );
    }
    spec[name] = true;
  }
  return spec;
}
