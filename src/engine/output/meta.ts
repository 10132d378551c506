import type { Column } from '../../plan/columns.js';
import type { Contents } from '../../plan/contents.js';
import { describeDialect, type Layout, type Warning } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Plan } from '../../plan/plan.js';

export interface Meta extends Pick<Contents, 'entries' | 'sheets'> {
  dialect: Options;
  columns: (Pick<Column, 'name' | 'label' | 'type'> & { unit?: string })[];
  sourceColumns: string[];
  warnings: Warning[];
}

/** A time's `unit` is its precision in Arrow, and says nothing of the column. */
function describeColumn({ name, label, type, field, rule }: Column, { units }: Layout): Meta['columns'][number] {
  const unit = (type.endsWith('time') ? undefined : rule?.unit) ?? (field === undefined ? undefined : units?.[field]);
  return unit ? { name, label, type, unit } : { name, label, type };
}

export function metaOf({ layout, columns, warnings }: Plan): Meta {
  const { entry, sheet, ...lists } = layout.contents ?? {};
  const dialect = describeDialect(layout.dialect);
  return {
    dialect: layout.contents ? { entry, sheet, ...dialect } : dialect,
    columns: columns.map((column) => describeColumn(column, layout)),
    sourceColumns: layout.sourceColumns,
    ...lists,
    warnings,
  };
}
