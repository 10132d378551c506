// How each of the file's columns is read for the table's column that it goes to.

import type { Column } from '../../plan/columns.js';
import { isSheet } from '../../plan/layout.js';
import type { Plan } from '../../plan/plan.js';
import { forCells } from '../../plan/values/cell-numbers.js';
import { type DateOrder, dateOrderOf } from '../../plan/values/common-dates.js';
import { type Separators, separatorsOf } from '../../plan/values/decimal.js';
import type { FieldRule } from '../../plan/values/field.js';
import { GUARDED } from '../../plan/values/guarded-text.js';
import type { Notation } from '../../plan/values/notation.js';
import type { ColumnType, ColumnTypes } from '../table/column-types.js';

/** The plan's columns for this table. A notation that the options do not give is left undecided. */
export function columnsFor({ columns, layout, stated = {} }: Plan, { types, moneyPoint }: ColumnTypes): Column[] {
  const { locale, schema, types: mode, timeZone, dateOrder = locale ? dateOrderOf(locale) : undefined } = stated;
  const separators = locale ? separatorsOf(locale) : undefined;

  const notationFor = (type: ColumnType, inferred?: FieldRule): Notation | undefined => {
    if (type === 'date' || type === 'timestamp' || type === 'timestamptz') {
      return {
        of: 'date',
        order: dateOrder && (orderOf(inferred) ?? dateOrder),
        ...(type !== 'date' && timeZone && { timeZone }),
      };
    }
    if (type !== 'number' && type !== 'money') return undefined;
    const found = separators && (separatorsIn(inferred) ?? separators);
    const known = isSheet(layout) && found?.decimalChar !== '.' ? { decimalChar: '.' } : found;
    return { of: 'number', ...known, ...(type === 'money' && { moneyPoint }) };
  };

  const underSchema = (rule: FieldRule, type: ColumnType): FieldRule => {
    if (rule.type === 'string') return { ...rule, notation: notationFor(type) };
    const needsComma = type === 'money' && moneyPoint !== '.';
    return needsComma ? { ...rule, notation: { of: 'number', decimalChar: '.', moneyPoint } } : rule;
  };

  const withoutSchema = (inferred: FieldRule | undefined, type: ColumnType): FieldRule | undefined => {
    if (inferred && needsInferred(inferred, type)) return inferred;
    const notation = notationFor(type, inferred);
    if (notation) return { type: 'string', notation };
    // Among booleans and the like, a quoted empty field is null.
    return type !== 'text' && inferred && inferred.type !== 'string'
      ? { type: 'string', missingValues: [''] }
      : undefined;
  };

  /** A notation has one decimal separator. A sheet has its cells' point, and may have a comma in numbers typed as text. */
  const forTypedNumbers = (inferred: FieldRule | undefined, type: ColumnType): FieldRule | undefined => {
    if (!isSheet(layout) || (type !== 'number' && type !== 'money')) return undefined;
    if (inferred?.readsCellNumbers) return inferred;
    const isText = !inferred || inferred.type === 'string';
    const local = isText ? forCells({ missingValues: [''], ...inferred, type: 'number', ...separators }) : undefined;
    return local?.readsCellNumbers ? local : undefined;
  };

  return columns.map((column, index) => {
    const type = types[index] ?? 'other';
    const typedNumbers = forTypedNumbers(column.rule, type);
    if (typedNumbers) return { ...column, type: typedNumbers.type, rule: underSchema(typedNumbers, type) };
    const isConverted = schema || (mode === 'human' && suitsTarget(column.rule, type));
    // The day that was written, which in UTC may be another.
    const wantsDay = isConverted && !schema && type === 'date' && column.rule?.type === 'datetime';
    const found: FieldRule | undefined = wantsDay ? { ...column.rule, type: 'date' } : column.rule;
    const rule = isConverted && found ? underSchema(found, type) : withoutSchema(found, type);
    return { ...column, type: rule?.type ?? 'string', rule: rule && timeZone ? inZone(rule, type, timeZone) : rule };
  });
}

/** A date begins at the zone's midnight. A column for only the date or the time gets it as written, not as in UTC. */
function inZone(rule: FieldRule, target: ColumnType, timeZone: string): FieldRule {
  if (target === 'date' || target === 'time') return { ...rule, timeZone: undefined };
  const needsMidnight = rule.type === 'date' && (target === 'timestamp' || target === 'timestamptz');
  return needsMidnight ? { ...rule, notation: { of: 'date', order: 'ymd', timeZone } } : rule;
}

/**
 * Whether to convert by the type that `types=human` found. PostgreSQL reads few of its forms, and none of its null words.
 * A text column gets the value as written, and `20240403` is no integer where the table has a date.
 */
function suitsTarget(rule: FieldRule | undefined, target: ColumnType): boolean {
  if (!rule || rule.type === 'string') return rule?.format === GUARDED;
  if (target === 'text' || target === 'dates' || (target === 'number' && rule.type.startsWith('date'))) return false;
  return rule.type.startsWith('date') || !['date', 'timestamp', 'timestamptz'].includes(target);
}

/**
 * Whether to convert by the inferred type. As written, `TRUE` and `1,5` are not JSON, and a column without a time zone
 * would drop a value's offset instead of converting it to UTC.
 */
function needsInferred({ type, format = '' }: FieldRule, target: ColumnType): boolean {
  if (target === 'json') return type === 'boolean' || type === 'integer' || type === 'number';
  return type === 'time' ? target === 'time' : type === 'datetime' && target === 'timestamp' && format.includes('%z');
}

// Under `types=infer`, as in a parse, the options settle only what a column's sample leaves open.

function orderOf(inferred?: FieldRule): DateOrder | undefined {
  const format = inferred?.format ?? '';
  return /^%d.%m/.test(format) ? 'dmy' : /^%m.%d/.test(format) ? 'mdy' : undefined;
}

function separatorsIn({ decimalChar, groupChar }: Partial<FieldRule> = {}): Separators | undefined {
  if (decimalChar) return { decimalChar, groupChar };
  return groupChar === '.' || groupChar === ',' ? { decimalChar: groupChar === '.' ? ',' : '.', groupChar } : undefined;
}
