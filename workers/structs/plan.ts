// Writes a plan into the heap, where every thread's kernel can read it.

import { atOnce, eachInSteps, mapInSteps, type Steps } from '../../src/base/time-slices.js';
import { KiB } from '../../src/base/units.js';
import type { Dialect } from '../../src/plan/layout.js';
import { UniqueNames } from '../../src/plan/names.js';
import { OUTPUT_FORMATS } from '../../src/plan/options/output-formats.js';
import type { Format } from '../../src/plan/output.js';
import type { Plan } from '../../src/plan/plan.js';
import type { Limits } from '../../src/plan/settings.js';
import { conversionsInSteps, elementBytesOf } from '../host/conversions.js';
import { knownTableOf } from '../host/mid-table/known-table.js';
import type { StoredConversions } from '../host/value-host.js';
import { COLUMN_BYTES, Nulls, PLAN_BYTES, RowFormat } from '../kernel/codes.js';
import { kernel, type Range } from '../memory/heap.js';
import { WORKER_FORMATS } from '../output/formats.js';
import { BlockLayout } from './block-layout.js';
import { type GrammarStruct, REPAIRS } from './grammar.js';
import { layOutRule } from './rule.js';
import { layOutScreen } from './screen.js';
import { layOutWriter } from './writer.js';

const NULLS: Record<Dialect['nulls'], Nulls> = { unquoted: Nulls.Unquoted, empty: Nulls.Empty, none: Nulls.None };

/** The keys and punctuation around three offsets of up to 16 digits. */
const POSITIONS_BYTES = 88;
/** A bad record's code and message. */
const ERROR_BYTES = KiB;
/** What an error about one value adds, escaped, but for the column's name: the value, and lists of what was allowed. */
const BAD_VALUE_BYTES = 32 * KiB;
/** `null`, two quotes and an escaped apostrophe, or a tag. */
const EMPTY_VALUE_BYTES = 4;
/** The longest text that the kernel makes, a time with nine decimals, if each of its bytes needs an escape. */
const MADE_VALUE_BYTES = 64;

/** A block that begins with the kernel's `Plan`. The caller frees it. */
export interface PlanStruct extends Range {
  maxFields: number;
  columnCount: number;
  /** The typical size of a row's output, without its values. */
  rowBytes: number;
  /** Unset if no cell can need the host. */
  conversions?: StoredConversions;
  /** A `KnownTable` as JSON. Unset if no record is to be judged. */
  knownTable?: Range;
}

let lastPlanId = 0;

export function storePlan(plan: Plan, grammar: GrammarStruct, limits: Limits): PlanStruct {
  return atOnce(storePlanInSteps(plan, grammar, limits));
}

export function* storePlanInSteps(plan: Plan, grammar: GrammarStruct, limits: Limits): Steps<PlanStruct> {
  const { dialect, sourceColumns } = plan.layout;
  const { format, bare, writing, dtype, asValues } = plan.output;
  const { fieldCount = 1, nullValue = [] } = dialect;
  const allowsRagged = dialect.ragged === 'allow';
  const namedFields = Math.max(sourceColumns.length, fieldCount);
  const { isBinary, isMatrix } = OUTPUT_FORMATS[format];
  // If the output has no place for surplus fields, the record is bad rather than truncated.
  const refusesSurplus = plan.keepsSurplus && isBinary;
  const maxFields = !allowsRagged ? fieldCount : refusesSurplus ? namedFields : Math.max(limits.maxColumns, fieldCount);

  const all = yield* conversionsInSteps(plan);
  const { columns, conversions } = all;
  const rowFormat = asValues ? RowFormat.Values : WORKER_FORMATS[format].rowFormat;
  const isPlainText = conversions.length === 1 && !plan.hasJsonValues;
  const isTyped = !isPlainText || (rowFormat !== RowFormat.Json && rowFormat !== RowFormat.None);

  const layout = new BlockLayout();
  layout.room(PLAN_BYTES);
  const columnsPlace = layout.room(COLUMN_BYTES * (columns.length + 1));
  const punctuation = rowFormat === RowFormat.Json ? yield* jsonPunctuation(plan) : undefined;
  const prefixes = yield* mapInSteps(punctuation?.prefixes ?? [], (prefix) => layout.literal(prefix));
  const endings = [punctuation?.extraPrefix, punctuation?.extraSuffix, punctuation?.rowSuffix];
  const [extraPrefix = 0, extraSuffix = 0, rowSuffix = 0] = endings.map((text = '') => layout.literal(text));
  const nullValues = layout.literals(nullValue);
  const table = knownTableOf(plan.layout);
  const defineScreen = yield* layOutScreen(layout, table, nullValue);
  const tablePlace = table && layout.literal(JSON.stringify(table));
  const defineRules = isTyped
    ? yield* mapInSteps(conversions, (each, id) => layOutRule(layout, id, each, all.output))
    : [];
  const defineWriter = writing && layOutWriter(layout, writing);
  yield;
  const json = isTyped ? layout.literal(JSON.stringify(all)) : undefined;
  yield;

  const aroundValue = isMatrix
    ? elementBytesOf(dtype)
    : EMPTY_VALUE_BYTES + bytesOf([writing?.delimiter, writing?.nullText]);
  const rowBytes =
    bytesOf(endings) + bytesOf(punctuation?.prefixes ?? []) + aroundValue * columns.length + POSITIONS_BYTES;
  const longestName = isTyped ? columns.reduce((most, { name }) => Math.max(most, name.length), 0) : 0;
  const typedBytes = isTyped
    ? BAD_VALUE_BYTES + 6 * longestName + (isPlainText || isBinary ? 0 : MADE_VALUE_BYTES * columns.length)
    : 0;

  const { block, at } = yield* layout.storeInSteps();
  const { exports } = kernel;
  exports.defineRecords(
    block.start,
    grammar.start,
    fieldCount,
    maxFields,
    plan.keepsSurplus ? namedFields : maxFields,
    allowsRagged,
    dialect.blankRows === 'keep' && sourceColumns.length > 0,
    REPAIRS[dialect.invalidBytes],
    NULLS[dialect.nulls],
    at(nullValues),
    defineScreen(at),
  );
  exports.defineOutput(
    block.start,
    rowFormat,
    bare,
    isTyped,
    defineWriter?.(at) ?? 0,
    elementBytesOf(dtype),
    at(columnsPlace),
    columns.length,
    at(extraPrefix),
    at(extraSuffix),
    at(rowSuffix),
    rowBytes + ERROR_BYTES + typedBytes,
  );
  const rules = yield* mapInSteps(defineRules, (define) => define(at));
  // One more follows them, for surplus values.
  yield* eachInSteps([...columns, { field: 0, conversion: 0 }], ({ field, conversion }, index) => {
    exports.defineColumn(block.start, index, field, at(prefixes[index] ?? 0), rules[conversion] ?? 0);
  });
  const stored = json && { id: ++lastPlanId, start: at(json) + 4, end: block.end, maxGrowth: limits.maxRecordBytes };
  return {
    start: block.start,
    end: block.end,
    maxFields,
    columnCount: columns.length,
    rowBytes,
    conversions: stored || undefined,
    knownTable: tablePlace ? textOfLiteral(at(tablePlace)) : undefined,
  };
}

function textOfLiteral(literal: number): Range {
  return { start: literal + 4, end: literal + 4 + kernel.bytes.readUInt32LE(literal) };
}

function bytesOf(texts: (string | undefined)[]): number {
  return texts.reduce((bytes, text) => bytes + (text ? Buffer.byteLength(text) : 0), 0);
}

/** What follows each record in the JSON formats. The last comma of `json` is taken off again. */
export function recordEndOf(format: Format): string {
  return format === 'json' ? ',\n' : '\n';
}

interface Punctuation {
  /** What comes before each value, with the quote that opens a string. */
  prefixes: string[];
  /** What comes after the last value of a row with no surplus. */
  rowSuffix: string;
  extraPrefix: string;
  extraSuffix: string;
}

function* jsonPunctuation({ columns, output }: Plan): Steps<Punctuation> {
  const isObject = output.shape === 'object';
  const [open, close] = isObject ? ['{', '}'] : ['[', ']'];
  const end = recordEndOf(output.format);
  const prefixes = yield* mapInSteps(
    columns,
    ({ name }, index) => `${index ? ',' : open}${isObject ? `${JSON.stringify(name)}:` : ''}"`,
  );
  if (!output.bare) {
    return { prefixes, rowSuffix: `${close}}${end}`, extraPrefix: `${close},"extra":[`, extraSuffix: `]}${end}` };
  }
  // A bare row has nothing around its values, so the surplus joins them.
  if (!isObject) return { prefixes, rowSuffix: `]${end}`, extraPrefix: ',', extraSuffix: `]${end}` };
  const extraName = new UniqueNames(
    columns.map(({ name }) => name).filter((name) => name.startsWith('extra')),
  ).allocate('extra');
  return { prefixes, rowSuffix: `}${end}`, extraPrefix: `,"${extraName}":[`, extraSuffix: `]}${end}` };
}
