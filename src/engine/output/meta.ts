import type { Column } from '../../plan/columns.js';
import { describeDialect, type Warning } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Plan } from '../../plan/plan.js';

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
