// Loading explicit ids does not advance the column's sequence, so a later INSERT would collide with them.

import { quoted } from '../../failures/failure.js';
import type { Warning } from '../../plan/layout.js';
import type { Connection } from '../postgres/connection.js';
import { identifier } from './names.js';
import type { MappedTable } from './table.js';

/** Its numbers are text, as they can be past 2^53. */
interface Sequence {
  oid: number;
  name: string;
  column: string;
  increment: string;
  min: string;
  max: string;
  /** The last value that it returned. Null if it is unused, or the user lacks the privilege. */
  last: string | null;
  maySelect: boolean;
  mayUpdate: boolean;
  mayReadIds: boolean;
  mayHideRows: boolean;
}

/** Finds the sequences of identity columns (a partition uses its parent's), and of plain `nextval` defaults. */
const SEQUENCES = `
  with feeds as (
    select objid as oid, attname from pg_depend join pg_attribute on (attrelid, attnum) = (refobjid, refobjsubid)
    where classid = 'pg_class'::regclass and refclassid = classid and deptype = 'i'
      and (refobjid = $1 or refobjid in (select relid from pg_partition_ancestors($1::oid)))
    union
    select refobjid, attname from pg_attrdef
      join pg_attribute on (attrelid, attnum) = (adrelid, adnum)
      join pg_depend on classid = 'pg_attrdef'::regclass and objid = pg_attrdef.oid and refclassid = 'pg_class'::regclass
    where adrelid = $1 and pg_get_expr(adbin, adrelid) ~ '^[(]?nextval[(].*::regclass[)]([)]::[a-z]+)?$'
  )
  select seqrelid as oid, seqrelid::regclass::text as name, attname as column,
    seqincrement::text as increment, seqmin::text as min, seqmax::text as max,
    case when has_sequence_privilege(seqrelid, 'select, usage') then pg_sequence_last_value(seqrelid)::text end as last,
    has_sequence_privilege(seqrelid, 'select') and has_schema_privilege(relnamespace, 'usage') as "maySelect",
    has_sequence_privilege(seqrelid, 'update') as "mayUpdate",
    has_column_privilege(attrelid, attnum, 'select') as "mayReadIds", row_security_active(attrelid) as "mayHideRows"
  from feeds join pg_sequence on seqrelid = feeds.oid join pg_class on pg_class.oid = seqrelid
    join pg_attribute using (attname) join pg_type on pg_type.oid = atttypid
  where attrelid = $1 and attname = any($2) and typcategory = 'N' order by attnum`;

/** Moves each sequence past the table's ids, and never back. Returns a warning for each that may still collide. */
export async function advanceSequences(connection: Connection, table: MappedTable): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const sequence of await connection.query<Sequence>(SEQUENCES, [table.oid, table.written])) {
    const problem = await advance(connection, table, sequence);
    if (!problem) continue;
    const message = `The file has its own values for ${quoted(sequence.column)}, and the sequence ${quoted(sequence.name)} may not be past them, so a later INSERT can collide. ${problem}`;
    warnings.push({ code: 'sequence_behind', message });
  }
  return warnings;
}

/** If the sequence could not be advanced, returns why and what to do. */
async function advance(connection: Connection, table: MappedTable, sequence: Sequence): Promise<string | undefined> {
  const { oid, increment, min, max } = sequence;
  const step = BigInt(increment);
  const column = identifier(sequence.column);
  const [furthest, pastEnd] = step > 0n ? ['max', `> ${max}`] : ['min', `< ${min}`];
  const byHand = 'Have its owner move it with setval';
  if (!sequence.mayReadIds) return `The target's user may not read that column. ${byHand}, or grant SELECT on it.`;

  // The sequence never gives a value outside its range, so only those inside can collide.
  const [found] = await connection.query<{ id: string | null; isOutOfRange: boolean | null }>(
    `select (select ${furthest}(${column})::numeric::bigint::text from ${table.name} where ${column} between ${min} and ${max}) as id,
       (select ${furthest}(${column}) ${pastEnd} from ${table.name}) as "isOutOfRange"`,
    [],
  );
  if (found?.id) {
    const next = await nextValue(connection, sequence);
    if (next === undefined || (BigInt(found.id) - next) * step >= 0n) {
      if (next === undefined || !sequence.mayUpdate) {
        return `The target's user may not change it. ${byHand} to ${found.id}, or grant UPDATE on it.`;
      }
      // By whole steps, as sequences that share a column may each have their own remainder.
      const last = next + ((BigInt(found.id) - next) / step) * step;
      // It is read once more in the same statement, since other sessions may be calling `nextval`.
      const now = sequence.maySelect ? 'pg_sequence_last_value($1::oid)' : 'nextval($1::oid)';
      await connection.query(
        `select setval($1::oid, $2::bigint) where ($2::bigint ${step > 0n ? '>' : '<'} ${now}) is not false`,
        [oid, String(last)],
      );
    }
  }
  if (found?.isOutOfRange) {
    return `Some are beyond its range of ${min} to ${max}. If you widen that, move it with setval.`;
  }
  return sequence.mayHideRows ? `Row-level security may hide some from the target's user. ${byHand}.` : undefined;
}

/** The value that it would give next, if the user can find out. */
async function nextValue(connection: Connection, sequence: Sequence): Promise<bigint | undefined> {
  if (sequence.last !== null) return BigInt(sequence.last) + BigInt(sequence.increment);
  if (!sequence.maySelect && !sequence.mayUpdate) return undefined;
  const [row] = sequence.maySelect
    ? await connection.query<{ next: string }>(`select last_value::text as next from ${sequence.name}`, [])
    : await connection.query<{ next: string }>('select nextval($1::oid)::text as next', [sequence.oid]);
  return row && BigInt(row.next);
}
