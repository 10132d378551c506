import { tooManyColumns } from '../../plan/limit-failures.js';
import type { Rule } from '../rule/rule.js';
import type { RecordsState } from '../rule/state.js';

/** Refuses a table that is wider than `maxColumns`. */
export const columnLimitRule: Rule<RecordsState> = {
  isOpen: () => true,
  detect(state) {
    if (columnCount(state) > state.limits.maxColumns) throw tooManyColumns(columnCount(state), state.limits);
    return undefined;
  },
};

export function columnCount({ dialect, names }: RecordsState): number {
  return Math.max(dialect.fieldCount ?? 0, names.length);
}
