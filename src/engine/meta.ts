import type { Column } from '../schema/columns.js';
import { describeDialect, type Warning } from '../schema/layout.js';
import type { Options } from '../schema/options.js';
import type { Plan } from '../schema/plan.js';

export interface Meta {
  dialect: Options;
  columns: Pick<Column, 'name' | 'label' | 'type'>[];
  sourceColumns: string[];
  warnings: Warning[];
}

export function metaOf({ layout, columns, warnings }: Plan): Meta {
  return {
    dialect: describeDialect(layout.dialect),
    columns: columns.map(({ name, label, type }) => ({ name, label, type })),
    sourceColumns: layout.sourceColumns,
    warnings,
  };
}
