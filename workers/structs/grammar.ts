import type { Dialect, Grammar } from '../../src/plan/layout.js';
import { hasRule } from '../../src/plan/options/mid-table.js';
import { GRAMMAR_BYTES, NO_BYTE, Repair } from '../kernel/codes.js';
import { allocate, kernel, type Range } from '../memory/heap.js';
import type { Address } from '../memory/kernel-instance.js';

export const REPAIRS: Record<Dialect['invalidBytes'], Repair> = {
  error: Repair.None,
  replace: Repair.Replace,
  'windows-1252': Repair.Windows1252,
};

/** A block that begins with the kernel's `Grammar`. The caller frees it. */
export type GrammarStruct = Range;

const wholeWords = (bytes: number): number => Math.ceil(bytes / 4) * 4;

/** Writes the kernel's `Literal`, and returns the aligned address after it. */
function writeLiteral(text: string, at: Address): Address {
  const length = text === '' ? 0 : kernel.bytes.write(text, at + 4);
  kernel.words[at / 4] = length;
  return at + 4 + wholeWords(length);
}

/** Detection stores a grammar for every cursor, so this does without a `BlockLayout`. */
export function storeGrammar(grammar: Grammar, maxRecordBytes: number): GrammarStruct {
  const widths = grammar.widths?.split(',').map(Number) ?? [];
  const { delimiter, comment = '' } = grammar;
  // A UTF-16 unit takes up to three bytes, and each literal has a length and padding.
  const literalBytes = 3 * (delimiter.length + comment.length) + 16;
  const block = allocate(wholeWords(GRAMMAR_BYTES) + 4 * widths.length + literalBytes);
  const widthsAt = block.start + wholeWords(GRAMMAR_BYTES);
  const delimiterAt = widthsAt + 4 * widths.length;
  const commentAt = writeLiteral(delimiter, delimiterAt);
  writeLiteral(comment, commentAt);
  if (widths.length > 0) kernel.words.set(widths, widthsAt / 4);
  kernel.exports.defineGrammar(
    block.start,
    delimiterAt,
    grammar.quote === 'none' ? NO_BYTE : grammar.quote.charCodeAt(0),
    commentAt,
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
    widthsAt,
    widths.length,
    grammar.columnGap ?? 0,
    maxRecordBytes,
  );
  return block;
}
