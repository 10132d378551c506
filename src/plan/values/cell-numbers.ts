// A sheet's text has each number cell with a decimal point and no groups. A locale, or a field's separators, can only be
// about the numbers that someone typed as text. Likewise each date cell is in ISO 8601, whatever a field's format is.

import type { FieldRule } from './field.js';

/** How a sheet's text has a number with a fraction. It never ends in a zero, so `1.500` was typed. */
export const CELL_FRACTION = /^-?\d+\.\d*[1-9](?:e[-+]?\d+)?$/i;

/** Whether the rule would refuse `1.234`, or take it for 1234. */
export function misreadsCells({ type, groupChar, decimalChar = groupChar === '.' ? ',' : '.' }: FieldRule): boolean {
  return (type === 'number' || type === 'integer') && decimalChar !== '.';
}

export function forCells(rule: FieldRule): FieldRule {
  if (rule.format && ['date', 'time', 'datetime'].includes(rule.type)) return { ...rule, readsCellDates: true };
  return misreadsCells(rule) ? { ...rule, readsCellNumbers: true } : rule;
}
