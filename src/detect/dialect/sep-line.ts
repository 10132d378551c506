// Excel's `sep=;` line, which names the delimiter.

import type { HeapText } from '../../../workers/record-cursor.js';
import type { Dialect } from '../../plan/layout.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { afterLines } from '../sample/lines.js';
import { bytesOf } from '../sample/sample-text.js';

/** Excel may itself have quoted the line, or padded it with delimiters. */
const SEP_LINE = /^("?)sep=([\t -~])\1[,;\t ]*(?:[\r\n]|$)/i;
const SEP_LINE_BYTES = 1024;

export const sepLineRule: Rule<LayoutState> = {
  isOpen: ({ widths }) => !widths,
  detect({ sample, dialect, options, limits }) {
    const delimiter = readSepLine(sample, dialect);
    if (!delimiter) return undefined;
    const skipLines = options.skipLines ?? 1;
    return {
      change: {
        // Later rules treat the file's own delimiter as stated.
        options: options.delimiter ? options : { ...options, delimiter },
        dialect: { ...dialect, skipLines },
        text: afterLines(sample, skipLines, limits),
      },
    };
  },
};

function readSepLine(text: HeapText, { quote, escape: escaping }: Dialect): string | undefined {
  const separator = SEP_LINE.exec(bytesOf(text).toString('latin1', 0, SEP_LINE_BYTES))?.[2];
  return separator === quote || (separator === '\\' && escaping === 'backslash') ? undefined : separator;
}
