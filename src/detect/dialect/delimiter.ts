// Reads the sample's first records under each candidate grammar, and keeps the one that gives the likeliest table.

import { KiB } from '../../base/units.js';
import type { Grammar, Warning } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { isValue } from '../sample/cell-kind.js';
import { type Excerpt, type ExcerptRecord, readExcerpt, tableWidth, withoutComments } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { tabsGuardValues, withoutGuardTabs } from './guard-tabs.js';
import { isMostlySpaced, LONE_VALUE, scoreColumn, scoreTable } from './plausibility.js';
import { isQuotedThroughout, quotesWithApostrophes } from './single-quotes.js';
import { findTableAmongNotes } from './table-block.js';

interface Candidate {
  delimiter: string;
  /** Multiplies the candidate's score, so it is also the maximum score. */
  prior: number;
  isCommonInText?: true;
}

/** In order of preference. */
const CANDIDATES: Candidate[] = [
  { delimiter: ',', prior: 1 },
  { delimiter: '\t', prior: 1 },
  { delimiter: ';', prior: 1 },
  { delimiter: '~|~', prior: 0.95 },
  { delimiter: '|~|', prior: 0.95 },
  { delimiter: '||', prior: 0.95 },
  { delimiter: '|', prior: 0.92 },
  { delimiter: '\x01', prior: 0.92 },
  { delimiter: '\x1f', prior: 0.92 },
  { delimiter: '::', prior: 0.85, isCommonInText: true },
  { delimiter: ':', prior: 0.8, isCommonInText: true },
  { delimiter: '#', prior: 0.8, isCommonInText: true },
  { delimiter: ' ', prior: 0.8, isCommonInText: true },
];

/** A rarer quote character must score clearly higher: one `'word'` in a file does not make the apostrophe its quote. */
const SINGLE_QUOTE_PRIOR = 0.96;
const NO_QUOTE_PRIOR = 0.7;

/** Below this score, a delimiter that is common in prose gets a warning: the file may be one column. */
const CONFIDENT_SCORE = 0.6;

/** A table that is only part of the records loses to one that explains them all as well. */
const AMONG_NOTES_PRIOR = 0.9;

const OPENING_BYTES = 32 * KiB;

/** The first records as one candidate grammar parses them. */
interface Parse {
  grammar: Grammar;
  excerpt: Excerpt;
  warning?: Warning;
}

interface ScoredParse extends Parse {
  score: number;
  isCommonInText: boolean;
  hasGuardTabs: boolean;
}

export const delimiterRule: Rule<LayoutState> = {
  // It runs even for a stated delimiter, to find the padding, quote and escape, and to read the excerpt.
  isOpen: () => true,
  detect(state) {
    const { grammar, excerpt, warning } = chooseGrammar(state);
    return { change: { dialect: { ...state.dialect, ...grammar }, excerpt }, warning };
  },
};

/** Chooses the delimiter, and with it the padding, quote and escape that suit the first records. */
function chooseGrammar(state: LayoutState): Parse {
  const { text, dialect: grammar, options, limits } = state;
  if (grammar.widths) return { grammar, excerpt: readExcerpt(text, grammar, limits) };
  if (options.delimiter) {
    const known = CANDIDATES.find(({ delimiter }) => delimiter === options.delimiter);
    return bestParseWith(known ?? { delimiter: options.delimiter, prior: 1 }, state);
  }

  const bytes = bytesOf(text);
  // A one-byte search is fast. A multi-byte search stops at every match of its first byte, so its range is limited.
  const opening = bytes.subarray(0, OPENING_BYTES);
  const occurs = (delimiter: string): boolean => (delimiter.length === 1 ? bytes : opening).includes(delimiter);
  let best: ScoredParse | undefined;
  const parses: ScoredParse[] = [];
  for (const candidate of CANDIDATES) {
    if (best && best.score >= candidate.prior) break;
    if (candidate.delimiter.includes(grammar.quote) || !occurs(candidate.delimiter)) continue;
    const parse = bestParseWith(candidate, state);
    if (isHalfOfPair(parse) || (candidate.delimiter === '\t' && parses.some(({ hasGuardTabs }) => hasGuardTabs)))
      continue;
    parses.push(parse);
    if (parse.score > (best?.score ?? 0)) best = parse;
  }
  if (best && best.score > LONE_VALUE) return best;
  for (const parse of parses) {
    const table = parse.isCommonInText ? undefined : withoutNotes(parse);
    if (table && table.score > (best?.score ?? 0)) best = table;
  }

  const column = bestParseWith({ delimiter: '', prior: 1 }, state);
  if (!best || best.score <= column.score) return readAsColumn(column, best, state);
  if (best.isCommonInText && best.score < CONFIDENT_SCORE) {
    const message = `The delimiter was guessed to be "${best.grammar.delimiter}". If the file has one column, pass a delimiter that it does not use, such as delimiter=tab.`;
    return { ...best, warning: { code: 'delimiter_guessed', message } };
  }
  return best;
}

/** Scores a table that stands among notes by its own records. The notes below it leave the excerpt. */
function withoutNotes(parse: ScoredParse): ScoredParse | undefined {
  const block = findTableAmongNotes(parse.excerpt);
  if (!block) return undefined;
  const table = parse.excerpt.slice(block.start, block.end);
  const score = AMONG_NOTES_PRIOR * scoreTable(table, { isCommonInText: false, isSpaced: isMostlySpaced(table) });
  return { ...parse, excerpt: parse.excerpt.slice(0, block.end), score };
}

/** `a||b|c` has an empty field, not a delimiter of two bytes. */
function isHalfOfPair({ grammar: { delimiter }, excerpt }: Parse): boolean {
  if (delimiter !== '||') return false;
  return withoutComments(excerpt)[0]?.cells.some(({ text, isQuoted }) => !isQuoted && text.includes('|')) ?? false;
}

/** Starts from the default grammar, and tries each variation for which the records show evidence. */
function bestParseWith({ delimiter, prior, isCommonInText }: Candidate, state: LayoutState): ScoredParse {
  const { text, options, limits } = state;
  const read = (grammar: Grammar): ScoredParse => {
    const written = readExcerpt(text, grammar, limits);
    const hasGuardTabs = tabsGuardValues(written, delimiter);
    const excerpt = hasGuardTabs ? withoutGuardTabs(written) : written;
    const records = withoutComments(excerpt);
    const traits = { isCommonInText: isCommonInText ?? false, isSpaced: isMostlySpaced(records) };
    const score =
      prior * quotePrior(grammar, options) * (delimiter ? scoreTable(records, traits) : scoreColumn(records));
    return { grammar, excerpt, score, isCommonInText: traits.isCommonInText, hasGuardTabs };
  };
  let best = read({ ...state.dialect, delimiter });
  const plainest = best;
  let scoreWithApostrophes = 0;
  const attempt = (grammar: Grammar): void => {
    const parse = read(grammar);
    const changesQuote = grammar.quote !== plainest.grammar.quote;
    // Quotes that show throughout need no lead, only a tie.
    const isTie = changesQuote && best === plainest && parse.score >= SINGLE_QUOTE_PRIOR * best.score;
    if (parse.score <= best.score && !(isTie && isQuotedThroughout(parse.excerpt))) return;
    if (!changesQuote || quotesWithApostrophes(parse.excerpt, plainest.excerpt, delimiter)) best = parse;
    else scoreWithApostrophes = Math.max(scoreWithApostrophes, parse.score);
  };
  const contains = (part: string): boolean => best.excerpt.some((record) => record.text.includes(part));
  const opensCell = (quote: string): boolean =>
    best.excerpt.some(({ cells }) => cells.some((cell) => !cell.isQuoted && cell.text.startsWith(quote)));

  const hasBadQuote = (): boolean => best.excerpt.some(({ width }) => width === 0);
  // In a dump or a sheet's text, a space is always part of a value.
  const mayPad = options.padded === undefined && delimiter !== '' && options.escape !== 'dump';
  const mayEscape = options.escape === undefined && !delimiter.includes('\\');

  // Padding, quote and escape can each hide the others, so every combination with evidence is tried.
  const isSpaced = mayPad && (contains(`${delimiter} `) || (delimiter === ' ' && best.excerpt.some(isIndented)));
  const mayBeSingle = options.quote === undefined && !delimiter.includes("'") && opensCell("'");
  const changes: Partial<Grammar>[] = [];
  for (const quote of mayBeSingle ? [best.grammar.quote, "'"] : [best.grammar.quote]) {
    const paddings = isSpaced && (delimiter === ' ' || opensCell(quote)) ? [{}, { padded: true }] : [{}];
    for (const padding of paddings) {
      changes.push({ quote, ...padding });
      if (mayEscape && contains(`\\${quote}`)) changes.push({ quote, ...padding, escape: 'backslash' });
    }
  }
  for (const change of changes.slice(1)) attempt({ ...plainest.grammar, ...change });

  if (mayPad && delimiter !== ' ' && !best.grammar.padded && isMostlySpaced(withoutComments(best.excerpt))) {
    best = read({ ...best.grammar, padded: true });
  }
  const endsInSpace = delimiter === ' ' && best.grammar.padded && best.excerpt.some(({ endsOpen }) => endsOpen);
  if (endsInSpace && options.trailingDelimiter === undefined) attempt({ ...best.grammar, trailingDelimiter: true });
  // Broken quotes must not hide the delimiter. Whether the file really has no quote is decided on other evidence.
  if (options.quote === undefined && best.grammar.quote === '"' && delimiter && hasBadQuote()) {
    best.score = Math.max(best.score, read({ ...best.grammar, quote: 'none' }).score);
  }
  // Apostrophes that turn out to be text must not hide the delimiter either.
  if (delimiter && !isCommonInText) best.score = Math.max(best.score, scoreWithApostrophes);
  return best;
}

function isIndented({ text }: ExcerptRecord): boolean {
  return text.startsWith(' ');
}

function quotePrior({ quote }: Grammar, options: Options): number {
  if (options.quote !== undefined || quote === '"') return 1;
  return quote === "'" ? SINGLE_QUOTE_PRIOR : NO_QUOTE_PRIOR;
}

/** One column still needs a delimiter: the comma, unless the values have commas of their own. */
function readAsColumn(column: Parse, table: ScoredParse | undefined, state: LayoutState): Parse {
  const { text, limits } = state;
  const records = withoutComments(column.excerpt);
  const plainCells = records.flatMap(({ cells }) => cells).filter(({ isQuoted }) => !isQuoted);
  if (table && !table.isCommonInText && !table.grammar.padded) {
    // A header that contains the delimiter means a table, even if the records have fewer fields.
    const [first] = withoutComments(table.excerpt);
    const [firstCell] = records[0]?.cells ?? [];
    if (first?.width === tableWidth(table.excerpt) && !(firstCell && isValue(firstCell.kind))) return table;
  }

  const withCommas = plainCells.filter((cell) => cell.text.includes(','));
  const ownsCommas =
    withCommas.length > 0 && withCommas.every((cell) => isValue(cell.kind) || !/,[^ \d]/.test(cell.text));
  const unused = ['\t', '|', ';', '\x1f'].find(
    (other) => other !== column.grammar.quote && !bytesOf(text).includes(other),
  );
  const needsOther = ownsCommas || column.grammar.quote === ',';
  const grammar = { ...column.grammar, delimiter: needsOther ? (unused ?? '\t') : ',' };
  const excerpt = readExcerpt(text, grammar, limits);
  if (!ownsCommas) return { grammar, excerpt };
  const message =
    'The file was read as one column, with its commas as text. If they separate fields, pass delimiter=",".';
  return { grammar, excerpt, warning: { code: 'delimiter_guessed', message } };
}
