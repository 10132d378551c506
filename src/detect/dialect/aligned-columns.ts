// Columns that are lined up with spaces are read by `widths`, where splitting at spaces would cut values apart or
// close up empty cells. Every line of the sample must agree. `columnGap` then guards the lines beyond it.

import { isUtf8 } from 'node:buffer';
import type { Dialect } from '../../plan/layout.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { isValue, kindOf } from '../sample/cell-kind.js';
import { countOf, type ExcerptRecord, readExcerpt } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { commonestWidth, countWidths } from '../sample/width-counts.js';
import { type Alignment, findAlignment, isDashedRule, WIDE_GAP } from './column-cuts.js';

/** A header and two rows. */
const MIN_LINES = 3;
const MAX_TITLES = 30;
const MAX_NOTES = 5;

/** Each try reads the whole sample. */
const MAX_TRIES = 3;

/** `(3 rows affected)`, `12 rows selected.` */
const ROW_COUNT = /^\(?\d+ \p{L}+(?:\(s\))?(?: \p{L}+){0,2}[.)]$/u;

const SOLID_RULE = /^ *[-=_]{4,} *$/;

export const alignedColumnsRule: Rule<LayoutState> = {
  isOpen: ({ delimiter, widths, quote, escape: escaping, padded, trailingDelimiter, fieldCount, columnGap }) =>
    [delimiter, widths, quote, escaping, padded, trailingDelimiter, fieldCount, columnGap].every(
      (option) => option === undefined,
    ),
  detect(state) {
    const { text, excerpt, options, limits } = state;
    const starts = mayBeAligned(state) ? possibleStarts(state) : [];
    if (starts.length === 0) return undefined;
    const lines = sampleLines(state);
    for (const titleCount of starts) {
      const firstLine = excerpt[titleCount]?.linesBefore ?? 0;
      const table = tableLines(lines.slice(firstLine), state.dialect.comment);
      if (table.length < MIN_LINES) continue;
      const alignment = findAlignment(table);
      if (!alignment) continue;
      if (splitsAtSpaces(table, alignment, state.dialect)) return undefined;

      const widths = alignment.widths.join(',');
      const dialect: Dialect = {
        ...state.dialect,
        delimiter: '',
        quote: 'none',
        escape: 'double',
        padded: false,
        trailingDelimiter: false,
        trim: options.trim ?? true,
        widths,
        columnGap: alignment.gap,
      };
      const records = readExcerpt(text, dialect, limits).filter(({ linesBefore }) => linesBefore >= firstLine);
      const message = `The columns are aligned with spaces, so they were read with widths=${widths}. If they are not, pass delimiter, or other widths.`;
      return {
        // Later rules treat the widths as stated.
        change: { dialect, options: { ...options, widths }, excerpt: records, titleCount },
        warning: { code: 'widths_guessed', message },
        retracts: ['delimiter_guessed', 'quotes_as_text'],
      };
    }
    return undefined;
  },
};

/** A quick test, which spares other files the reading of the whole sample. */
function mayBeAligned({ text, excerpt, dialect, limits }: LayoutState): boolean {
  const isPadded = 2 * countOf(excerpt, (record) => record.text.includes('  ')) >= excerpt.length;
  if (!isPadded && !excerpt.some((record) => isDashedRule(record.text))) return false;
  if (dialect.delimiter !== ' ') return !excerpt.every((record) => isDelimited(record, dialect));
  if (excerpt.some(({ cells }) => cells.some(({ isQuoted }) => isQuoted))) return false;

  // Records that all split alike are in doubt only if two words may be one value.
  if (excerpt.slice(1).some((record) => /[a-z\x80-\xff] [a-z\x80-\xff]/i.test(record.text))) return true;
  const counts = countWidths(text, dialect, limits);
  return commonestWidth(counts).count < counts.records;
}

function isRule(line: string): boolean {
  return isDashedRule(line) || SOLID_RULE.test(line);
}

function isDelimited({ width }: ExcerptRecord, { delimiter }: Dialect): boolean {
  return delimiter !== ' ' && width !== 1;
}

/** The records that may be the table's first: the file's first, and those that are set off from titles. */
function possibleStarts({ excerpt, dialect, options }: LayoutState): number[] {
  const starts: number[] = [];
  for (const [index, record] of excerpt.slice(0, options.skipLines === undefined ? MAX_TITLES : 1).entries()) {
    const next = excerpt[index + 1];
    const isPadded = WIDE_GAP.test(record.text);
    // A header that has the delimiter means delimited text, however its fields are padded.
    if (isPadded && isDelimited(record, dialect) && next && isDelimited(next, dialect) && !next.followsBlank) return [];
    const opensTable = next && !next.followsBlank && (isRule(next.text) || (isPadded && WIDE_GAP.test(next.text)));
    const isSetOff = record.followsBlank && 2 * index < excerpt.length;
    const mayBeHeader = opensTable && !record.text.split(' ').some((word) => isValue(kindOf(word)));
    // A title, above a header that has a rule on either side.
    if (isFramedHeader(excerpt.slice(index + 1, index + 4))) continue;
    if ((index === 0 || isSetOff || mayBeHeader) && !isDelimited(record, dialect)) starts.push(index);
    // A later start would pass rows off as titles.
    if (opensTable && (isPadded || isDashedRule(next.text))) break;
  }
  return starts.slice(0, MAX_TRIES);
}

function isFramedHeader([above, names, below]: ExcerptRecord[]): boolean {
  if (!above || !names || !below || !SOLID_RULE.test(above.text) || !SOLID_RULE.test(below.text)) return false;
  return WIDE_GAP.test(names.text) && !/\d/.test(names.text);
}

/** The sample's whole lines, with one UTF-16 unit for each character that `widths` counts. */
function sampleLines({ text }: LayoutState): string[] {
  const bytes = bytesOf(text);
  const whole = text.endsFile
    ? bytes
    : bytes.subarray(0, Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r'), 0));
  const decoded = whole.toString(isUtf8(whole) ? 'utf8' : 'latin1').replace(/[\u{10000}-\u{10ffff}]/gu, '\ufffd');
  return decoded.split(/\r\n?|\n/).map((line) => line.trimEnd());
}

/** Leaves out blank lines, solid rules, comments, and the notes at the end. Those are still read, so none is lost. */
function tableLines(lines: string[], comment: string | undefined): string[] {
  const last = lines.findLastIndex((line) => WIDE_GAP.test(line));
  const notes = lines.findIndex((line, index) => index > last && (line === '' || ROW_COUNT.test(line)));
  const hasNotes = notes !== -1 && countOf(lines.slice(notes), Boolean) <= MAX_NOTES;
  return (hasNotes ? lines.slice(0, notes) : lines).filter(
    (line) => line && !SOLID_RULE.test(line) && !(comment && line.startsWith(comment)),
  );
}

/** Whether the space delimiter gives the same cells. It is kept then, since it also takes values that outgrow a column. */
function splitsAtSpaces(table: string[], { widths }: Alignment, { delimiter }: Dialect): boolean {
  const wordsOf = (line: string): number => line.trim().split(/ +/).length;
  const [header = '', ...rows] = table;
  // A short last line may have been cut off, which the delimiter reports and widths would hide.
  const fitsAtMost = [header, rows.pop() ?? ''].every((line) => wordsOf(line) <= widths.length);
  return delimiter === ' ' && fitsAtMost && rows.every((row) => wordsOf(row) === widths.length);
}
