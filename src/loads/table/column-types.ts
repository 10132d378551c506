// The types of a table's columns, and the server settings that affect how it parses text for them.

import type { DateOrder } from '../../plan/values/common-dates.js';
import type { Connection } from '../postgres/connection.js';
import type { MappedTable } from './table.js';

/** `dates` is an array or a range of dates or timestamps, `text` any type of characters, and `other` all the rest. */
export type ColumnType =
  'number' | 'money' | 'date' | 'timestamp' | 'timestamptz' | 'time' | 'dates' | 'json' | 'text' | 'other';

export interface ColumnTypes {
  /** For each of the mapped table's columns. */
  types: ColumnType[];
  /** That of `DateStyle`. */
  dateOrder: DateOrder;
  /** The decimal separator of `lc_monetary`. */
  moneyPoint: string;
}

const BASE_TYPES = `
  with recursive chain (name, type) as (
    select attname, atttypid from pg_attribute where attrelid = $1 and attnum > 0 and not attisdropped
    union all select name, typbasetype from chain join pg_type on pg_type.oid = type where typtype = 'd')
  select name, case
      when type = any ('{int2,int4,int8,numeric,float4,float8}'::regtype[]) then 'number'
      when type = any ('{money,date,timestamp,timestamptz}'::regtype[]) then typname::text
      when type = any ('{time,timetz}'::regtype[]) then 'time'
      when type = any ('{_date,_timestamp,_timestamptz,daterange,tsrange,tstzrange}'::regtype[])
        or typname in ('datemultirange', 'tsmultirange', 'tstzmultirange') then 'dates'
      when type = any ('{json,jsonb}'::regtype[]) then 'json'
      when typcategory in ('S', 'E') then 'text'
      else 'other' end as type
  from chain join pg_type on pg_type.oid = type where typtype <> 'd'`;

export async function readColumnTypes(connection: Connection, table: MappedTable): Promise<ColumnTypes> {
  const columns = await connection.query<{ name: string; type: ColumnType }>(BASE_TYPES, [table.oid]);
  const typeOf = new Map(columns.map(({ name, type }) => [name, type]));
  const [{ style = '', money = '' } = {}] = await connection.query<{ style: string; money: string }>(
    `select current_setting('DateStyle') as style, 1000::money::text as money`,
  );
  return {
    types: table.columns.map((name) => typeOf.get(name) ?? 'other'),
    dateOrder: style.includes('DMY') ? 'dmy' : style.includes('YMD') ? 'ymd' : 'mdy',
    // A currency with no fraction shows only its group separator.
    moneyPoint: /000,0|1\.000/.test(money) ? ',' : '.',
  };
}
