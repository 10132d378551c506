import type { HeapText } from '../../workers/record-cursor.js';
import type { Grammar } from '../schema/layout.js';
import type { Limits } from '../schema/settings.js';
import { commonestWidth, takeCensus } from './census.js';

/** In order of preference. */
const CANDIDATES = [',', ';', '\t', '|'];

/** Enough to tell a table from an accident. */
const SCORED_RECORDS = 200;

/** The delimiter under which most records share a width of two or more. */
export function detectDelimiter(text: HeapText, grammar: Grammar, limits: Limits): string {
  const scored = CANDIDATES.filter((delimiter) => delimiter !== grammar.quote).map((delimiter) => {
    const census = takeCensus(text, { ...grammar, delimiter }, limits, SCORED_RECORDS);
    const { width, count } = commonestWidth(census);
    const [firstWidth] = census.widths.keys();
    return { delimiter, score: width < 2 ? 0 : count / census.records + (firstWidth === width ? 0.1 : 0) };
  });
  return scored.reduce((best, candidate) => (candidate.score > best.score ? candidate : best)).delimiter;
}
