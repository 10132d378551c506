// Lines that a spreadsheet has saved as one quoted cell each. A column of quoted sentences looks much the same, so
// the text within the quotes must make a table by itself.

import { KiB } from '../../base/units.js';
import type { Dialect } from '../../plan/layout.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { isValue, kindOf } from '../sample/cell-kind.js';
import { countOf, type Excerpt, type ExcerptRecord, readExcerpt, tableWidth } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { roleOf } from '../table/header.js';
import { pin } from './pin.js';

const DELIMITERS = ['\t', ';', '|', ','];
const OPENING_BYTES = 32 * KiB;

/** One quoted cell, and perhaps empty ones after it. */
const WRAPPED_LINE = /^"[^"]*(?:""[^"]*)*"(;*|,*)$/;

export const quotedLinesRule: Rule<LayoutState> = {
  isOpen: ({ quotedLines, widths, leadingDelimiter, quote = '"', escape: escaping = 'double' }) =>
    quotedLines === undefined && !widths && !leadingDelimiter && quote === '"' && escaping === 'double',
  detect(state) {
    const { text, dialect, options, limits } = state;
    const bytes = bytesOf(text);
    if (!bytes.includes('"')) return undefined;
    // If only some lines are wrapped, the first of them may lie anywhere.
    const firstQuote = bytes.indexOf('"');
    const from = Math.max(bytes.lastIndexOf('\n', firstQuote), bytes.lastIndexOf('\r', firstQuote)) + 1;
    const lines = bytes.toString('latin1', from, from + OPENING_BYTES).split(/[\r\n]+/);
    const wrapped = lines.filter(isWrapped);
    if (wrapped.length === 0) return undefined;

    const linePadding = ([';', ','] as const).find((padding) => wrapped.some((line) => line.endsWith(padding)));
    for (const delimiter of options.delimiter ? [options.delimiter] : DELIMITERS) {
      if (!wrapped.some((line) => line.slice(0, line.lastIndexOf('"')).includes(delimiter))) continue;
      const found = {
        delimiter,
        quote: '"',
        escape: 'double',
        quotedLines: true,
        linePadding,
      } satisfies Partial<Dialect>;
      const read = (start: number): Excerpt => readExcerpt({ ...text, start }, { ...dialect, ...found }, limits);
      const opening = read(text.start);
      const excerpt = opening.some((record) => isWrapped(record.text))
        ? opening
        : [...opening, ...read(text.start + from)];
      if (!holdsTable(excerpt, linePadding === delimiter)) continue;
      const message =
        'Lines that are one quoted cell, as a spreadsheet saves them, were split into the fields within the quotes. If each is one value, pass quotedLines=false.';
      return { change: pin(state, found), warning: { code: 'lines_unquoted', message } };
    }
    return undefined;
  },
};

function isWrapped(line: string): boolean {
  return line.length <= OPENING_BYTES && WRAPPED_LINE.test(line);
}

function holdsTable(excerpt: Excerpt, padsWithDelimiter: boolean): boolean {
  const width = tableWidth(excerpt);
  const top = excerpt.findIndex((record) => record.width === width);
  const records = excerpt.slice(top);
  const rows = records.filter((record) => record.width === width);
  const wrapped = rows.filter(({ text }) => isWrapped(text));
  if (width < 2 || rows.length < 2 || wrapped.length === 0 || 4 * rows.length < 3 * records.length) return false;

  // `"Lee,A",` among rows of two fields is one of them.
  if (padsWithDelimiter && wrapped.length < rows.length) return false;

  const hasQuotedField = wrapped.some(({ cells }) => cells.some(({ isQuoted }) => isQuoted));
  // Among plain rows a quoted line may be a title or a note, unless it has a quoted field of its own.
  if (2 * wrapped.length < rows.length) return hasQuotedField;
  if (wrapped.every(isOneValue)) return false;
  const role = roleOf(excerpt, top);
  if (role === 'names') return true;
  // The line above is the name of the one column.
  if (top > 0 && !excerpt[top]?.followsBlank) return false;
  if (2 * countOf(wrapped, isPunctuated) >= wrapped.length) return false;
  return hasQuotedField || role === 'unsure' || width > 2;
}

/** Such as `"1,234,567"`. */
function isOneValue({ text }: ExcerptRecord): boolean {
  return isValue(kindOf(text.slice(1, text.lastIndexOf('"'))));
}

/** In a sentence or an address, a space follows the comma. */
function isPunctuated({ cells }: ExcerptRecord): boolean {
  return cells.slice(1).some(({ isSpaced }) => isSpaced);
}
