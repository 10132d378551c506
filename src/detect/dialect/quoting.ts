// Escapes and rare quotes can first appear anywhere, so this rule reads the whole sample. A change of grammar
// is taken only if it turns bad records into good ones.

import type { Grammar } from '../../plan/layout.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { countOf, type Excerpt, readExcerpt } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { commonestWidth, countWidths } from '../sample/width-counts.js';
import { countStrayQuotes } from './single-quotes.js';

export const quotingRule: Rule<LayoutState> = {
  isOpen: (options) => !options.widths && (options.quote === undefined || options.escape === undefined),
  detect(state) {
    const changes = candidateChanges(state);
    if (changes.length === 0) return undefined;

    const { text, limits } = state;
    const countRecords = (grammar: Grammar): { good: number; bad: number } => {
      const widthCounts = countWidths(text, grammar, limits);
      const good = commonestWidth(widthCounts).count;
      return { good, bad: widthCounts.records - good };
    };
    let { dialect } = state;
    let best = countRecords(dialect);
    for (const change of changes) {
      if (best.bad === 0) break;
      const changed = countRecords({ ...dialect, ...change });
      if (changed.bad >= best.bad || changed.good <= best.good) continue;
      if (change.quote === "'") {
        // In a long file of prose, some pair of apostrophes fixes a record by chance.
        const strays = countStrayQuotes(readExcerpt(text, { ...dialect, ...change }, limits));
        if (best.bad - changed.bad < Math.max(strays, changed.bad / 2)) continue;
      }
      [dialect, best] = [{ ...dialect, ...change }, changed];
    }
    if (dialect === state.dialect) return undefined;

    const change = { dialect, excerpt: readExcerpt(text, dialect, limits) };
    if (dialect.quote !== 'none' || state.dialect.quote === 'none') return { change };
    const message = `Quotes were read as text, since they do not enclose whole fields. If they should, pass quote='"'.`;
    return { change, warning: { code: 'quotes_as_text', message } };
  },
};

/** The changes of quote or escape for which the sample has some evidence. */
function candidateChanges({ text, dialect: grammar, excerpt, options, limits }: LayoutState): Partial<Grammar>[] {
  const { delimiter, quote } = grammar;
  const bytes = bytesOf(text);
  // Looking for one byte is far faster than for two, and most files have none.
  const has = (rare: string, ...signs: string[]): boolean =>
    bytes.includes(rare) && signs.some((sign) => bytes.includes(sign));
  const changes: Partial<Grammar>[] = [];

  const mayEscape = options.escape === undefined && grammar.escape === 'double' && !delimiter.includes('\\');
  if (mayEscape && has('\\', `\\${quote}`, `\\${delimiter}`)) changes.push({ escape: 'backslash' });

  if (options.quote !== undefined || quote !== '"') return changes;
  const quotedRecords = countOf(excerpt, ({ cells }) => cells.some(({ isQuoted }) => isQuoted));
  if (quotedRecords === 0 && !delimiter.includes("'") && has("'", `${delimiter}'`, `'${delimiter}`)) {
    changes.push({ quote: "'" });
  }
  const mayLackQuote = excerpt.some(({ width }) => width === 0);
  if (mayLackQuote && 2 * quotedRecords < excerpt.length && bytes.includes('"')) {
    const unquoted = readExcerpt(text, { ...grammar, quote: 'none' }, limits);
    if (quotesAreText(unquoted, delimiter)) changes.push({ quote: 'none' });
  }
  return changes;
}

/** Whether fields that start with a quote mostly end without one. A single one is just a bad record. */
function quotesAreText(unquoted: Excerpt, delimiter: string): boolean {
  const cells = unquoted.flatMap((record) => record.cells);
  const closing = countOf(cells, ({ text }) => /^".*"$|^[^"]*[^"\d]"$/.test(text));
  const loose = countOf(cells, ({ text }) => text.startsWith('"') && !/."$/.test(text));
  return loose >= 2 && (delimiter === '\t' ? loose >= closing : loose > 2 * closing);
}
