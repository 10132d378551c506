// Writes a grammar or a plan into the heap, where every thread's kernel can read it.

import type { Dialect, Grammar } from '../src/schema/layout.js';
import { NameGiver } from '../src/schema/names.js';
import type { Plan } from '../src/schema/plan.js';
import type { Limits } from '../src/schema/settings.js';
import { allocate, kernel, type Range } from './heap.js';
import { COLUMN_BYTES, GRAMMAR_BYTES, NO_BYTE, Nulls, PLAN_BYTES, Repair, RowFormat } from './kernel/codes.js';
import type { Address } from './kernel.js';

export const REPAIRS: Record<Dialect['invalidBytes'], Repair> = {
  error: Repair.None,
  replace: Repair.Replace,
  'windows-1252': Repair.Windows1252,
};

const NULLS: Record<Dialect['nulls'], Nulls> = { unquoted: Nulls.Unquoted, empty: Nulls.Empty, none: Nulls.None };

/** The keys and punctuation around three offsets of up to 16 digits. */
const POSITIONS_BYTES = 88;
/** A bad record's code and message. */
const ERROR_BYTES = 1024;
/** `null`, or two quotes. */
const EMPTY_VALUE_BYTES = 4;

/** A block that begins with the kernel's structure. The caller frees it. */
export type StoredGrammar = Range;

export interface StoredPlan extends Range {
  maxFields: number;
  /** What a row's output takes beside its values, at most. */
  rowBytes: number;
}

/** Allocates `structureBytes` followed by the texts, each as the kernel's `Literal`. */
function storeWithLiterals(structureBytes: number, texts: string[]): { block: Range; literals: Address[] } {
  const block = allocate(texts.reduce((sum, text) => sum + 4 + Buffer.byteLength(text), structureBytes));
  let at = block.start + structureBytes;
  const literals = texts.map((text) => {
    const literal = at;
    at = kernel.bytes.writeUInt32LE(kernel.bytes.write(text, literal + 4), literal) + Buffer.byteLength(text);
    return literal;
  });
  return { block, literals };
}

export function storeGrammar(grammar: Grammar, maxRecordBytes: number): StoredGrammar {
  const widths = grammar.widths?.split(',').map(Number) ?? [];
  const { block, literals } = storeWithLiterals(GRAMMAR_BYTES + 4 * widths.length, [
    grammar.delimiter,
    grammar.comment ?? '',
  ]);
  const [delimiter = 0, comment = 0] = literals;
  const widthsAt = block.start + GRAMMAR_BYTES;
  kernel.words.set(widths, widthsAt / 4);
  kernel.exports.defineGrammar(
    block.start,
    delimiter,
    grammar.quote === 'none' ? NO_BYTE : grammar.quote.charCodeAt(0),
    comment,
    grammar.escape === 'backslash',
    grammar.padded,
    grammar.trim,
    grammar.trailingDelimiter,
    widthsAt,
    widths.length,
    maxRecordBytes,
  );
  return block;
}

export function storePlan(plan: Plan, grammar: StoredGrammar, limits: Limits): StoredPlan {
  const { dialect, sourceColumns } = plan.layout;
  const { fieldCount = 1, nullValue = [] } = dialect;
  const allowsRagged = dialect.ragged === 'allow';
  const maxFields = allowsRagged ? Math.max(limits.maxColumns, fieldCount) : fieldCount;

  const { prefixes, extraPrefix, extraSuffix, rowSuffix } = jsonPunctuation(plan);
  const punctuation = [extraPrefix, extraSuffix, rowSuffix, ...prefixes];
  const rowBytes = Buffer.byteLength(punctuation.join('')) + EMPTY_VALUE_BYTES * prefixes.length + POSITIONS_BYTES;
  const { block, literals } = storeWithLiterals(PLAN_BYTES + COLUMN_BYTES * prefixes.length, [
    ...punctuation,
    ...nullValue,
  ]);
  const literal = (index: number): Address => literals[index] ?? 0;

  kernel.exports.defineRecords(
    block.start,
    grammar.start,
    fieldCount,
    maxFields,
    Math.max(sourceColumns.length, fieldCount),
    allowsRagged,
    dialect.blankRows === 'keep' && sourceColumns.length > 0,
    REPAIRS[dialect.invalidBytes],
    NULLS[dialect.nulls],
    literal(punctuation.length),
    nullValue.length,
  );
  kernel.exports.defineOutput(
    block.start,
    plan.output.format === 'report' ? RowFormat.None : RowFormat.Json,
    plan.output.bare,
    block.start + PLAN_BYTES,
    prefixes.length,
    literal(0),
    literal(1),
    literal(2),
    rowBytes + ERROR_BYTES,
  );
  for (const [index, { field }] of plan.columns.entries()) {
    kernel.exports.defineColumn(block.start, index, field, literal(3 + index));
  }
  return { ...block, maxFields, rowBytes };
}

interface Punctuation {
  /** What comes before each value. */
  prefixes: string[];
  /** What comes after the last value of a row with no surplus. */
  rowSuffix: string;
  extraPrefix: string;
  extraSuffix: string;
}

function jsonPunctuation({ columns, output }: Plan): Punctuation {
  const isObject = output.shape === 'object';
  const [open, close] = isObject ? ['{', '}'] : ['[', ']'];
  const prefixes = columns.map(
    ({ name }, index) => (index ? ',' : open) + (isObject ? `${JSON.stringify(name)}:` : ''),
  );
  if (!output.bare)
    return { prefixes, rowSuffix: `${close}}\n`, extraPrefix: `${close},"extra":[`, extraSuffix: ']}\n' };
  // A bare row has nothing around its values, so the surplus joins them.
  if (!isObject) return { prefixes, rowSuffix: ']\n', extraPrefix: ',', extraSuffix: ']\n' };
  const extraName = new NameGiver(columns.map(({ name }) => name)).give('extra');
  return { prefixes, rowSuffix: '}\n', extraPrefix: `,"${extraName}":[`, extraSuffix: ']}\n' };
}
