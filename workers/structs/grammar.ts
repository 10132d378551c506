import type { Dialect, Grammar } from '../../src/plan/layout.js';
import { hasRule } from '../../src/plan/options/mid-table.js';
import { GRAMMAR_BYTES, NO_BYTE, Repair } from '../kernel/codes.js';
import { kernel, type Range } from '../memory/heap.js';
import { BlockLayout } from './block-layout.js';

export const REPAIRS: Record<Dialect['invalidBytes'], Repair> = {
  error: Repair.None,
  replace: Repair.Replace,
  'windows-1252': Repair.Windows1252,
};

/** A block that begins with the kernel's `Grammar`. The caller frees it. */
export type GrammarStruct = Range;

export function storeGrammar(grammar: Grammar, maxRecordBytes: number): GrammarStruct {
  const widths = grammar.widths?.split(',').map(Number) ?? [];
  const layout = new BlockLayout();
  layout.room(GRAMMAR_BYTES);
  const widthsPlace = layout.room(4 * widths.length);
  const [delimiter, comment] = [layout.literal(grammar.delimiter), layout.literal(grammar.comment ?? '')];
  const { block, at } = layout.store();
  if (widths.length > 0) kernel.words.set(widths, at(widthsPlace) / 4);
  kernel.exports.defineGrammar(
    block.start,
    at(delimiter),
    grammar.quote === 'none' ? NO_BYTE : grammar.quote.charCodeAt(0),
    at(comment),
    grammar.escape !== 'double',
    grammar.escape === 'dump',
    grammar.padded,
    grammar.trim,
    grammar.leadingDelimiter ?? false,
    grammar.trailingDelimiter,
    grammar.tabsAfterQuotes ?? false,
    grammar.quotedLines ?? false,
    hasRule(grammar.midTable, 'bom'),
    grammar.linePadding?.charCodeAt(0) ?? NO_BYTE,
    at(widthsPlace),
    widths.length,
    grammar.columnGap ?? 0,
    maxRecordBytes,
  );
  return block;
}
