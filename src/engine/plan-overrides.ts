// Changes to a plan that Rowmark's own callers ask for. They are not options, so no request can set them.

import { listed, quoted, RowmarkError } from '../failures/failure.js';
import { didYouMean } from '../failures/suggestion.js';
import type { Column } from '../plan/columns.js';
import type { Output } from '../plan/output.js';
import type { Plan } from '../plan/plan.js';
import { EPOCH_FORMATS } from '../plan/values/calendar.js';
import { datePatternError } from '../plan/values/date-pattern.js';
import type { FieldRule } from '../plan/values/field.js';
import { SERIAL_FORMATS } from '../plan/values/serial-dates.js';

export interface PlanOverrides extends Pick<Output, 'asValues' | 'collectsErrors'> {
  /** Columns to read as timestamps, each as `COLUMN` or `COLUMN=FORMAT`. A schema would have to name every column. */
  timestamps?: string[];
  /** Of the inferred types, only dates and datetimes are kept. */
  infersOnlyDates?: boolean;
}

export function applyOverrides(plan: Plan, { timestamps = [], infersOnlyDates, ...output }: PlanOverrides = {}): Plan {
  const typed = infersOnlyDates ? withOnlyDates(plan) : timestamps.length > 0 ? withTimestamps(plan, timestamps) : plan;
  return { ...typed, output: { ...typed.output, ...output } };
}

function withTimestamps(plan: Plan, flags: string[]): Plan {
  const names = plan.columns.map(({ name }) => name);
  if (names.length === 0) return plan;
  const rules = new Map(flags.map((flag) => readFlag(flag, names)));
  const columns = plan.columns.map((column): Column => {
    const rule = rules.get(column.name);
    return rule ? { ...column, type: rule.type, rule: { ...rule, timeZone: plan.stated?.timeZone } } : column;
  });
  return { ...plan, columns };
}

function withOnlyDates(plan: Plan): Plan {
  const columns = plan.columns.map(
    (column): Column => (column.type.startsWith('date') ? column : { ...column, type: 'string', rule: undefined }),
  );
  const aboutOtherTypes = ['ambiguous_numbers', 'rounded_codes', 'human_values'];
  return { ...plan, columns, warnings: plan.warnings.filter(({ code }) => !aboutOtherTypes.includes(code)) };
}

function readFlag(flag: string, names: string[]): [string, FieldRule] {
  const equalsAt = names.includes(flag) ? -1 : flag.lastIndexOf('=');
  const [name, format] = equalsAt === -1 ? [flag, 'iso'] : [flag.slice(0, equalsAt), flag.slice(equalsAt + 1)];
  if (!names.includes(name)) {
    const hint = didYouMean(name, names) || ` The columns are ${listed(names)}.`;
    throw new RowmarkError('unknown_column', `--timestamp: there is no column ${quoted(name)}.${hint}`);
  }
  if (format === 'iso') return [name, { type: 'datetime' }];
  const named = [...EPOCH_FORMATS.keys(), ...SERIAL_FORMATS.keys()];
  const problem = named.includes(format) ? undefined : datePatternError(format, 'datetime');
  if (!problem) return [name, { type: 'datetime', format }];
  const message = `--timestamp: ${quoted(format)} is none of iso, ${named.join(', ')}, and as a pattern it ${problem}.`;
  throw new RowmarkError('invalid_option', message);
}
