// Turns the titles and blank lines above the table into `skipLines`.

import type { Dialect, LeadingRecords, Warning } from '../../plan/layout.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { afterLines } from '../sample/lines.js';

export const skipLinesRule: Rule<LayoutState> = {
  isOpen: ({ skipLines }) => skipLines === undefined,
  detect({ text, dialect, excerpt, titleCount, limits }) {
    // With no titles and no header, blank lines at the top are left to `blankRows`.
    // Comments above a row of units are counted in, so that its line number is known with `base`.
    const skipsLines = titleCount > 0 || (dialect.header && (!dialect.comment || dialect.unitRows !== undefined));
    const lines = skipsLines ? (excerpt[0]?.linesBefore ?? 0) : 0;
    if (lines === 0) return undefined;
    const skipLines = dialect.skipLines + lines;
    const change = { dialect: { ...dialect, skipLines }, text: afterLines(text, lines, limits) };
    if (titleCount === 0) return { change };
    const message = `The table was found to start at line ${skipLines + 1}, and what is above it was skipped as titles. If that is data, pass skipLines=${dialect.skipLines}.`;
    return { change, warning: { code: 'titles_skipped', message, count: lines } };
  },
};

/** Turns the count of lines in this rule's warning into their offset, which is known only once the head has been read. */
export function locateTitles(warnings: Warning[], { offsets }: LeadingRecords, { skipLines }: Dialect): Warning[] {
  return warnings.map((warning) => {
    const { code, message, count = 0 } = warning;
    return code === 'titles_skipped' ? { code, message, start: offsets[skipLines - count] } : warning;
  });
}
