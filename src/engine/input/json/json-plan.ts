// The plan by which the engine reads the text translated from JSON.

import type { Column } from '../../../plan/columns.js';
import type { Layout } from '../../../plan/layout.js';
import {
  invalidOption,
  OPTION_NAMES,
  OPTIONS,
  type OptionName,
  type Options,
  readEachOption,
  refuseOptions,
} from '../../../plan/options/options.js';
import { isTable, resolveOutput } from '../../../plan/output.js';
import { type Plan, resolvePlan } from '../../../plan/plan.js';
import type { FieldType } from '../../../plan/values/value.js';
import { type StreamMeta, WRITTEN_DIALECT } from './framing.js';
import { ROW_DIALECT } from './row-text.js';
import type { Table } from './table.js';

/** The options that mean something when the input is JSON. */
export const JSON_OPTION_NAMES: OptionName[] = OPTION_NAMES.filter(
  (name) =>
    ['entry', 'header', 'column', 'ragged', 'limit'].includes(name) ||
    !['input', 'window'].includes(OPTIONS[name].group),
);

/** Refuses options that do not apply to JSON, and drops those that are `undefined`. */
export function checkJsonOptions(options: Options): Options {
  refuseOptions(options, (name) => !JSON_OPTION_NAMES.includes(name), 'It is for delimited input, and this is JSON.');
  if (options.bare === false || options.format === 'report') {
    const name = options.bare === false ? 'bare' : 'format';
    throw invalidOption(name, `From JSON only values are written, with no positions or report. Leave out ${name}.`);
  }
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export function layoutOf({ names, isNamed }: Table, meta: StreamMeta | undefined, options: Options): Layout {
  const { ragged = meta?.dialect.ragged === 'allow' ? 'allow' : 'error' } = options;
  return {
    dialect: { ...ROW_DIALECT, fieldCount: names.length || undefined, ragged },
    sourceColumns: names,
    labels: names.map((name) => (isNamed ? name : null)),
    head: { offsets: [], lines: [], headerIndexes: [] },
    dataStart: { offset: 0, line: 1 },
    warnings: [],
  };
}

export function planOf(layout: Layout, table: Table, meta: StreamMeta | undefined, options: Options): Plan {
  const plan = resolvePlan(layout, { ...options, outDialect: undefined });
  const output = options.outDialect ? resolveOutput(options, sourceLayout(layout, meta)) : plan.output;
  // Arrays without column names get no header line, as the first array may itself be a header.
  const lacksNames = !table.isNamed && !options.schema && options.outHeader === undefined;
  const writing = output.writing && lacksNames ? { ...output.writing, header: false } : output.writing;
  const chosen = options.schema || isTable(output.format) ? plan.columns : plan.columns.map(keepingJsonValues);
  const columns = meta ? withStreamTypes(chosen, meta, options) : chosen;
  return { ...plan, columns, output: { ...output, writing }, hasJsonValues: true };
}

/** Where inference found no type, a number or a nested value stays what it is, and does not become a string. */
function keepingJsonValues(column: Column): Column {
  return column.type === 'string' ? { ...column, rule: undefined } : column;
}

/** The layout of the file that a row stream was parsed from, as far as its `meta` describes it. */
function sourceLayout(layout: Layout, meta: StreamMeta | undefined): Layout {
  if (!meta)
    throw invalidOption('outDialect', 'Only a row stream says what its source was. State the dialect instead.');
  const stated = readEachOption(WRITTEN_DIALECT.map((name) => [name, meta.dialect[name]]));
  return { ...layout, dialect: { ...layout.dialect, delimiter: '', ...stated } };
}

/** Dates stay text unless they are to be rewritten, as the stream may already hold them in any form. */
function withStreamTypes(columns: Column[], meta: StreamMeta, { outDates }: Options): Column[] {
  const kept: FieldType[] = [
    'integer',
    'number',
    'year',
    'boolean',
    ...(outDates ? (['date', 'datetime'] as const) : []),
  ];
  const types = new Map(meta.columns.map(({ name, type }) => [name, kept.find((each) => each === type)]));
  return columns.map((column) => {
    const type = column.rule ? undefined : types.get(column.name);
    return type ? { ...column, type, rule: { type } } : column;
  });
}
