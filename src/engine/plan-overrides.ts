// Types for the columns of timestamps alone. A schema would have to name every other column too.

import { listed, quoted, RowmarkError } from '../failures/failure.js';
import { didYouMean } from '../failures/suggestion.js';
import type { Column } from '../plan/columns.js';
import type { Plan } from '../plan/plan.js';
import { EPOCH_FORMATS } from '../plan/values/calendar.js';
import { datePatternError } from '../plan/values/date-pattern.js';
import type { FieldRule } from '../plan/values/field.js';

/** Each of `flags` is `COLUMN` or `COLUMN=FORMAT`. */
export function withTimestamps(plan: Plan, flags: string[]): Plan {
  const names = plan.columns.map(({ name }) => name);
  if (names.length === 0) return plan;
  const rules = new Map(flags.map((flag) => readFlag(flag, names)));
  const columns = plan.columns.map((column): Column => {
    const rule = rules.get(column.name);
    return rule ? { ...column, type: rule.type, rule } : column;
  });
  return { ...plan, columns };
}

/** Takes back every inferred type but those of dates. */
export function withOnlyDates(plan: Plan): Plan {
  const columns = plan.columns.map(
    (column): Column => (column.type.startsWith('date') ? column : { ...column, type: 'string', rule: undefined }),
  );
  return { ...plan, columns, warnings: plan.warnings.filter(({ code }) => code !== 'ambiguous_numbers') };
}

function readFlag(flag: string, names: string[]): [string, FieldRule] {
  const mark = names.includes(flag) ? -1 : flag.lastIndexOf('=');
  const [name, format] = mark === -1 ? [flag, 'iso'] : [flag.slice(0, mark), flag.slice(mark + 1)];
  if (!names.includes(name)) {
    const wayOut = didYouMean(name, names) || ` The columns are ${listed(names)}.`;
    throw new RowmarkError('unknown_column', `--timestamp: there is no column ${quoted(name)}.${wayOut}`);
  }
  if (format === 'iso') return [name, { type: 'datetime' }];
  const fault = EPOCH_FORMATS.has(format) ? undefined : datePatternError(format, 'datetime');
  if (!fault) return [name, { type: 'datetime', format }];
  const message = `--timestamp: ${quoted(format)} is none of iso, ${[...EPOCH_FORMATS.keys()].join(', ')}, and as a pattern it ${fault}.`;
  throw new RowmarkError('invalid_option', message);
}
