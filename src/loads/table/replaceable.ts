// `replace` must delete every row of its table, and no row of another.

import { quoted, RowmarkError } from '../../failures/failure.js';
import type { Connection } from '../postgres/connection.js';
import type { LoadSpec } from '../spec.js';
import { hasRows, ownRows, type Table } from './table.js';

const WITH_PARTITIONS = 'with family as (select $1::oid as oid union select relid from pg_partition_tree($1::oid))';

/** Each query returns the name of something that prevents a replace. */
const OBSTACLES: [query: string, reason: (name: string) => string][] = [
  // Deleting would fail, or delete or change the rows of the other table.
  [
    `${WITH_PARTITIONS} select conrelid::regclass::text as name from pg_constraint
     where contype = 'f' and confrelid in (table family) and conrelid not in (table family)`,
    (name) => `a foreign key of ${name} refers to them. Choose upsert`,
  ],
  // Any rule on DELETE (4), and one that takes the place of an INSERT (3).
  [
    `select rulename as name from pg_rewrite
     where ev_class = $1 and ev_enabled in ('O', 'A') and (ev_type = '4' or ev_type = '3' and is_instead)`,
    (name) => `its rule ${name} could keep old rows, or change another table. Disable the rule, or choose append`,
  ],
  // The rows that a policy hides cannot be counted, so only a policy that is plainly `true` is known to hide none.
  [
    `with policies as (
       select * from pg_policy where polrelid = $1 and polqual is not null and exists (
         select from unnest(polroles) role where case when role = 0 then true else pg_has_role(role, 'usage') end))
     select name from (values ('d', 'DELETE'), ('r', 'SELECT')) commands (command, name)
     where row_security_active($1::oid) and (
       select bool_or(polpermissive and is_total) and bool_and(polpermissive or is_total)
       from policies, lateral (select pg_get_expr(polqual, polrelid) = 'true' as is_total) qualifier
       where polcmd::text in (command, '*')) is not true`,
    (name) =>
      `row-level security does not let the target's user ${name} every row. Give it such a policy with using (true), load as a user with BYPASSRLS, or choose append or upsert`,
  ],
];

function cannotReplace({ table }: LoadSpec, reason: string): RowmarkError {
  return new RowmarkError('target_refused', `The rows of ${quoted(table)} cannot be replaced, as ${reason}.`);
}

export async function refuseUnlessReplaceable(connection: Connection, table: Table, spec: LoadSpec): Promise<void> {
  for (const [query, reason] of OBSTACLES) {
    const [found] = await connection.query<{ name: string }>(`${query} limit 1`, [table.oid]);
    if (found) throw cannotReplace(spec, reason(quoted(found.name)));
  }
}

/** Throws if a trigger has kept a row, or put one back. */
export async function deleteOldRows(connection: Connection, table: Table, spec: LoadSpec): Promise<void> {
  await connection.query(`delete from ${ownRows(table)}`);
  // In `tgtype`, 8 is DELETE. Without the SELECT privilege, only a BEFORE ROW trigger (1 and 2) fails the load.
  const [trigger] = await connection.query<{ name: string }>(
    `${WITH_PARTITIONS} select tgname as name from pg_trigger
     where tgrelid in (table family) and not tgisinternal and tgenabled <> 'D' and tgtype & 8 = 8
       and (tgtype & 3 = 3 or has_any_column_privilege($1::oid, 'select'))
     order by tgtype & 3 desc limit 1`,
    [table.oid],
  );
  if (!trigger || !(await hasRows(connection, ownRows(table)))) return;
  const reason = `a trigger such as ${quoted(trigger.name)} keeps some from being deleted. Disable it, or choose upsert`;
  throw cannotReplace(spec, reason);
}
