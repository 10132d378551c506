// In a sheet, `1.234` is a cell's number and reads one way.

import { CELL_FRACTION, misreadsCells } from '../../plan/values/cell-numbers.js';
import type { FieldRule } from '../../plan/values/field.js';
import { guessNumbers } from './numbers.js';
import type { SampledColumn } from './sampled-columns.js';

/** The one rule of a column of number cells with fractions. A point before a last zero shows that it is text instead. */
export function guessCellNumbers(column: SampledColumn): FieldRule[] | undefined {
  const [rule, alternative] = guessNumbers(column);
  if (rule?.type !== 'number' || misreadsCells(rule) || rule.groupChar) return undefined;
  if (alternative && column.some((text) => text.includes('.') && !CELL_FRACTION.test(text))) return undefined;
  return [{ ...rule, decimalChar: '.' }];
}

/** Among `1.500` and `2.345,60`, `1.234` may be a cell's number or typed text, so such a column has no type. */
export function keepingCellNumbers(column: SampledColumn, rules: FieldRule[]): FieldRule[] {
  return rules.some(misreadsCells) && column.some((text) => CELL_FRACTION.test(text)) ? [] : rules;
}
