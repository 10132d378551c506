import { atOnce, type Steps } from '../base/time-slices.js';
import { quoted } from '../failures/failure.js';
import { type Column, chooseColumns } from './columns.js';
import { isSheet, type Layout, type Warning } from './layout.js';
import { UniqueNames } from './names.js';
import { invalidOption, type Options } from './options/options.js';
import { OUTPUT_FORMATS } from './options/output-formats.js';
import { isTable, type Output, resolveOutput } from './output.js';
import { forCells } from './values/cell-numbers.js';
import { separatorsOf } from './values/decimal.js';
import type { FieldRule } from './values/field.js';

/** The records that start in `[from, to)`, up to `limit` rows and bad records. */
export interface Window {
  from: number;
  to: number;
  limit: number;
  /** The window ends just before the bad record that would exceed this count. */
  errorLimit?: number;
  /** `to` is only how far a job has been indexed, so reaching it does not mean that the parse is done. */
  isProvisional?: boolean;
}

/** The layout plus the options with every default filled in: all that a parse needs. */
export interface Plan {
  layout: Layout;
  columns: Column[];
  /** Whether values past the last named column are output. A schema drops every column that it does not name. */
  keepsSurplus: boolean;
  /** The input was JSON, so an unquoted field is a JSON value other than a string. */
  hasJsonValues?: boolean;
  /** The user's options for values. A load needs them for columns whose type comes from the table. */
  stated?: Pick<Options, 'locale' | 'dateOrder' | 'timeZone' | 'types' | 'schema'>;
  window: Window;
  output: Output;
  /** Warnings from detection and from choosing the columns. */
  warnings: Warning[];
}

export function resolvePlan(layout: Layout, options: Options): Plan {
  return atOnce(resolvePlanInSteps(layout, options));
}

export function* resolvePlanInSteps(layout: Layout, options: Options): Steps<Plan> {
  const { from = options.base ?? 0, to = Infinity, limit = Infinity } = options;
  const output = resolveOutput(options, layout);
  const { columns, warnings } = yield* chooseColumns(layout, options);
  const { isMatrix } = OUTPUT_FORMATS[output.format];
  if (isMatrix && options.schema) refuseUnlessNumeric(columns);
  return {
    layout,
    columns: isMatrix ? asNumbers(columns, options.locale, layout) : columns,
    keepsSurplus: !options.schema,
    stated: {
      locale: options.locale,
      dateOrder: options.dateOrder,
      timeZone: options.timeZone,
      types: options.types,
      schema: options.schema,
    },
    window: { from, to, limit },
    output,
    warnings: [...layout.warnings, ...warnings],
  };
}

/** Whether a column has a `pattern` constraint, with which even a few kilobytes can take most of a second. */
export function hasPattern({ columns }: Plan): boolean {
  return columns.some(({ rule }) => rule?.constraints?.pattern !== undefined);
}

/** The names of the position columns, which come first in a table format that is not bare. */
export function positionNames({ columns, output }: Plan): string[] {
  if (output.bare || !isTable(output.format)) return [];
  const names = new UniqueNames(columns.map(({ name }) => name).filter((name) => name.startsWith('_')));
  return ['_start', '_end', '_line'].map((name) => names.allocate(name));
}

/** Warns if a date or number format, or a time zone, was given but no column has that type. */
export function unusedOptionWarnings({ columns, output, hasJsonValues, stated }: Plan): Warning[] {
  const { dates, writing } = output;
  const lacks = (type: string): boolean => columns.length > 0 && !columns.some((each) => each.type.startsWith(type));
  const shapesNumbers = writing && (writing.numbers !== 'plain' || writing.locale !== undefined) && !hasJsonValues;
  return [
    ...(dates !== 'iso' && lacks('date') ? ['outDates has no effect, as no column is a date or a datetime.'] : []),
    ...(stated?.timeZone && lacks('datetime') ? ['timeZone has no effect, as no column is a datetime.'] : []),
    ...(shapesNumbers && lacks('number') ? ['outNumbers and outLocale have no effect, as no column is a number.'] : []),
  ].map((cause) => ({ code: 'option_unused', message: `${cause} Pass a schema, or types=infer.` }));
}

function isNumeric({ type }: Pick<Column, 'type'>): boolean {
  return ['integer', 'number', 'year', 'boolean'].includes(type);
}

/** npy reads every column as numbers, whether or not a schema was stated or inferred. */
function asNumbers(columns: Column[], locale: string | undefined, layout: Layout): Column[] {
  const local: FieldRule = { type: 'number', ...(locale && separatorsOf(locale)) };
  const rule = isSheet(layout) ? forCells(local) : local;
  return columns.map((column) => {
    const { name, label, field } = column;
    return isNumeric(column) ? column : { name, label, type: 'number', field, rule };
  });
}

function refuseUnlessNumeric(columns: Column[]): void {
  const other = columns.find((column) => !isNumeric(column));
  if (!other) return;
  const message = `npy holds only numbers, and ${quoted(other.name)} is a ${other.type}. Change its type, or leave it out.`;
  throw invalidOption('schema', message);
}
