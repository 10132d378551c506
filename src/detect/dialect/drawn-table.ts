// Tables drawn for the eye: Markdown's, and those that mysql, psql and other SQL clients print.

import { KiB } from '../../base/units.js';
import type { Dialect } from '../../plan/layout.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { countOf } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { pin } from './pin.js';

const BARS = ['│', '┃', '║', '|'];
const [BAR_BYTE, BOX_DRAWING_LEAD_BYTE] = [0x7c, 0xe2];
const OPENING_BYTES = 32 * KiB;
const MAX_LINES = 200;

/** U+2500 to U+257F are the box-drawing characters. */
const ONLY_STROKES = /^[-=+:| \u2500-\u257f]+$/;
const HORIZONTAL_STROKE = /[-=─━═]/;
const FENCE = /^(?:```|~~~)/;

export const drawnTableRule: Rule<LayoutState> = {
  isOpen: ({ leadingDelimiter, trim, widths, quotedLines }) =>
    leadingDelimiter !== false && trim !== false && !widths && !quotedLines,
  detect(state) {
    const { options } = state;
    const opening = bytesOf(state.text).subarray(0, OPENING_BYTES);
    if (!opening.includes(BAR_BYTE) && !opening.includes(BOX_DRAWING_LEAD_BYTE)) return undefined;
    const bars = BARS.filter(
      (bar) => bar === (options.delimiter ?? bar) && bar !== options.quote && opening.includes(bar),
    );
    if (bars.length === 0) return undefined;
    const lines = opening
      .toString()
      .split(/\r\n?|\n/, MAX_LINES)
      .map((line) => line.trim())
      .filter((line) => line !== '' && !FENCE.test(line));
    const drawing = bars.map((bar) => readDrawing(lines, bar)).find(Boolean);
    if (!drawing) return undefined;

    const { bar, isFramed, escapesBars } = drawing;
    const found: Partial<Dialect> = {
      delimiter: bar,
      quote: options.quote ?? 'none',
      escape: options.escape ?? (escapesBars ? 'backslash' : 'double'),
      padded: options.padded ?? false,
      trim: true,
      leadingDelimiter: options.leadingDelimiter ?? (isFramed || undefined),
      trailingDelimiter: options.trailingDelimiter ?? isFramed,
    };
    const message = `The file was read as a drawn table: its cells are trimmed${isFramed ? `, and the "${bar}" at each end of a line is ignored` : ''}. To keep them as written, pass trim=false.`;
    return { change: pin(state, found), warning: { code: 'drawn_table', message } };
  },
};

interface Drawing {
  bar: string;
  /** Whether a bar starts and ends each line. */
  isFramed: boolean;
  /** Markdown writes a bar within a cell as `\|`. */
  escapesBars: boolean;
}

function isRuleLine(line: string): boolean {
  return ONLY_STROKES.test(line) && HORIZONTAL_STROKE.test(line);
}

function readDrawing(lines: string[], bar: string): Drawing | undefined {
  const top = lines.findIndex((line) => line.includes(bar) && !isRuleLine(line));
  const [above = '', header, below = ''] = [lines[top - 1], lines[top], lines[top + 1]];
  if (header === undefined) return undefined;
  // A drawing within a quoted field is a value.
  if (lines.slice(0, top).join('').split('"').length % 2 === 0) return undefined;
  const rows = lines.filter((line) => line.includes(bar) && !isRuleLine(line));
  const drawnLines = rows.length + countOf(lines, isRuleLine);
  if (2 * drawnLines <= lines.length) return undefined;

  const hasFrame = (line: string): boolean => line.length > 1 && line.startsWith(bar) && line.endsWith(bar);
  const isFramed = hasFrame(header) && 2 * countOf(rows, hasFrame) > rows.length;
  const isPadded = (line: string): boolean => line.startsWith(`${bar} `) && line.endsWith(` ${bar}`);
  // `a|b` above `-|-` is an ordinary file, whose first row has no values.
  const isDrawn = isFramed
    ? isRuleLine(above) || isRuleLine(below) || (rows.length > 1 && rows.every(isPadded))
    : header.includes(` ${bar}`) && isRuleLine(below) && /[-=─━═]{2}/.test(below);
  if (!isDrawn) return undefined;
  const isMarkdown = isRuleLine(below) && below.includes('|') && !below.includes('+');
  return { bar, isFramed, escapesBars: isMarkdown && rows.some((row) => row.includes('\\|')) };
}
