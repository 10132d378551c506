// Chooses the output columns: the source column and the type of each.

import { eachInSteps, mapInSteps, type Steps } from '../base/time-slices.js';
import { listed, quoted, RowmarkError } from '../failures/failure.js';
import { didYouMean } from '../failures/suggestion.js';
import { isSheet, type Layout, type Warning } from './layout.js';
import { invalidOption, type Options } from './options/options.js';
import type { Field, TableSchema } from './table-schema/schema.js';
import { foldName } from './table-schema/schema.js';
import { forCells } from './values/cell-numbers.js';
import { dateOrderOf } from './values/common-dates.js';
import { separatorsOf } from './values/decimal.js';
import type { FieldRule } from './values/field.js';
import type { FieldType } from './values/value.js';

export interface Column {
  name: string;
  label: string | null;
  type: FieldType;
  /** The index of its source column, if the file has one. */
  field: number | undefined;
  /** How values are typed. Without a rule they stay text. */
  rule?: FieldRule;
}

export function* chooseColumns(layout: Layout, options: Options): Steps<{ columns: Column[]; warnings: Warning[] }> {
  const { sourceColumns, labels, inferred } = layout;
  const schema = options.schema ?? ((options.types ?? 'string') === 'string' ? undefined : inferred?.schema);
  if (!schema) {
    const columns = yield* mapInSteps(
      sourceColumns,
      (name, field): Column => ({ name, label: labels[field] ?? null, type: 'string', field }),
    );
    return { columns: yield* select(columns, options), warnings: [] };
  }

  // An empty file's inferred schema has no fields, and must still be accepted when it is passed back.
  if (schema.fields.length === 0 && sourceColumns.length > 0) {
    throw invalidOption(
      'schema',
      `The schema has no fields. Add one for each wanted column of ${listed(sourceColumns)}.`,
    );
  }
  const fields = yield* findFields(schema.fields, layout);
  const ruleOf = ruleMaker(schema, options);
  const all = yield* mapInSteps(schema.fields, (definition, index): Column => {
    const field = fields[index];
    const label = field === undefined ? null : (labels[field] ?? null);
    const rule = isSheet(layout) ? forCells(ruleOf(definition)) : ruleOf(definition);
    return { name: definition.name, label, type: definition.type, field, rule };
  });
  const warnings = options.schema ? checkMissing(all, sourceColumns) : (inferred?.warnings ?? []);
  return { columns: yield* select(all, options), warnings };
}

/** Matches by exact name first, so that `id` and `ID` stay distinct. Without a header, matches by position. */
function* findFields(fields: Field[], { sourceColumns, labels }: Layout): Steps<(number | undefined)[]> {
  if (sourceColumns.every((name, index) => name === `column_${index + 1}` && (labels[index] ?? null) === null)) {
    const hasDefaultNames = fields.every(({ name }) => /^column_[1-9]\d*$/.test(name));
    const positions = fields.map(({ name }, index) =>
      hasDefaultNames ? Number(name.slice('column_'.length)) - 1 : index,
    );
    return positions.map((position) => (position < sourceColumns.length ? position : undefined));
  }

  const exact = new Map<string, number>();
  yield* eachInSteps(sourceColumns, (name, index) => exact.set(name, index));
  const found = yield* mapInSteps(fields, ({ name }) => exact.get(name));
  if (!found.includes(undefined)) return found;
  const claimed = new Set(found);
  const folded = new Map<string, number>();
  yield* eachInSteps(exact, ([name, index]) => {
    if (!claimed.has(index) && !folded.has(foldName(name))) folded.set(foldName(name), index);
  });
  return yield* mapInSteps(fields, ({ name, aliases = [] }, index) => {
    if (found[index] !== undefined) return found[index];
    const key = [name, ...aliases].map(foldName).find((each) => folded.has(each)) ?? '';
    const field = folded.get(key);
    folded.delete(key);
    return field;
  });
}

/** Fills in a field's defaults from the schema and the options. */
function ruleMaker({ missingValues }: TableSchema, options: Options): (field: Field) => FieldRule {
  const { locale, timeZone } = options;
  const separators = locale ? separatorsOf(locale) : undefined;
  const dateOrder = options.dateOrder ?? (locale ? dateOrderOf(locale) : undefined);
  return ({ name: _, aliases: __, ...rule }) => {
    const followsLocale =
      ['number', 'integer'].includes(rule.type) && (rule.decimalChar ?? rule.groupChar) === undefined;
    return {
      missingValues,
      ...(followsLocale && separators),
      ...(rule.format === 'any' && { dateOrder }),
      ...(rule.type === 'datetime' && timeZone && { timeZone }),
      ...rule,
    };
  };
}

function checkMissing(columns: Column[], sourceColumns: string[]): Warning[] {
  const missing = sourceColumns.length === 0 ? [] : columns.filter(({ field }) => field === undefined);
  const wayOut = `The file's columns are ${listed(sourceColumns)}. If one of them is meant, add it to the field's aliases.`;
  const required = missing.find(({ rule }) => rule?.constraints?.required);
  if (required) {
    const message = `The file has no column for the required field ${quoted(required.name)}. ${wayOut}`;
    throw new RowmarkError('missing_column', message, { column: required.name });
  }
  if (missing.length === 0) return [];
  const message = `The file has no column for ${listed(missing.map(({ name }) => name))}, so each is null or its default. ${wayOut}`;
  return [{ code: 'missing_columns', message }];
}

function* select(columns: Column[], { select: names }: Options): Steps<Column[]> {
  if (names === undefined || columns.length === 0) return columns;
  const unselected = new Map<string, Column>();
  yield* eachInSteps(columns, (column) => unselected.set(column.name, column));
  return yield* mapInSteps(names, (name) => {
    const column = unselected.get(name);
    unselected.delete(name);
    if (column) return column;
    const known = columns.map((each) => each.name);
    if (known.includes(name)) throw invalidOption('select', `select names ${quoted(name)} twice. Name it once.`);
    const wayOut = didYouMean(name, known) || ` Pass select once for each column. They are ${listed(known)}.`;
    throw new RowmarkError('unknown_column', `There is no column ${quoted(name)}.${wayOut}`, { column: name });
  });
}
