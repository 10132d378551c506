import type { DateOrder } from '../../plan/values/common-dates.js';
import type { FieldRule } from '../../plan/values/field.js';
import { guessTemporals } from './dates.js';
import type { LocaleEvidence } from './locale-evidence.js';
import type { SampledColumn } from './sampled-columns.js';

/** The date and time rules that fit a column under `types=human`. The column has no null words. */
export function guessHumanTemporals(column: SampledColumn, order?: DateOrder): FieldRule[] {
  return guessTemporals(column, order);
}

/** Narrows the rules of a column that reads two ways: dotted dates beside decimal commas are day first. */
export function settleTemporals(rules: FieldRule[], { decimalChar }: LocaleEvidence): FieldRule[] {
  const dayFirst = decimalChar === ',' && rules.find(({ format }) => format?.startsWith('%d.%m'));
  return dayFirst ? [dayFirst] : rules;
}
