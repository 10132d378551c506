// Banks write `"-4.00"<tab>,` to keep a spreadsheet from reading an amount as a number.

import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { bytesOf } from '../sample/sample-text.js';
import { countWidths } from '../sample/width-counts.js';
import { delimiterRule } from './delimiter.js';

const TABS_END_FIELD = /" *\t[\t ]*(?:[,;|\r\n]|$)/;

export const tabsAfterQuotesRule: Rule<LayoutState> = {
  isOpen: ({ tabsAfterQuotes, widths, quote = '"', delimiter }) =>
    tabsAfterQuotes === undefined && !widths && quote === '"' && delimiter !== '\t',
  detect(state) {
    const { text, limits } = state;
    const bytes = bytesOf(text);
    if (!bytes.includes('\t') || !bytes.includes('"') || !TABS_END_FIELD.test(bytes.toString('latin1')))
      return undefined;

    // The bad quotes can hide the delimiter, so it is looked for as if the tabs were allowed.
    const dialect = { ...state.dialect, tabsAfterQuotes: true };
    const grammar = delimiterRule.detect({ ...state, dialect })?.change?.dialect;
    if (!grammar || grammar.delimiter === '\t') return undefined;
    const badQuotes = (tabsAfterQuotes: boolean): number =>
      countWidths(text, { ...grammar, tabsAfterQuotes }, limits).badQuotes;
    if (badQuotes(true) >= badQuotes(false)) return undefined;
    const message =
      'Tabs after a closing quote were ignored. To report such records as bad, pass tabsAfterQuotes=false.';
    return { change: { dialect }, warning: { code: 'tabs_ignored', message } };
  },
};
