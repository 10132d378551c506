// Reads the sample's first records under each candidate grammar, and keeps the one that gives the likeliest table.

import type { HeapText } from '../../../workers/record-cursor.js';
import { KiB } from '../../base/units.js';
import type { Grammar, Warning } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import { isValue } from '../sample/cell-kind.js';
import { type Excerpt, type ExcerptRecord, readExcerpt, tableWidth, withoutRemarks } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { isMostlySpaced, LONE_VALUE, scoreColumn, scoreTable } from './plausibility.js';

interface Candidate {
  delimiter: string;
  /** Scales its score, and so is the most that it can score. */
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

/** A rarer way to quote must do clearly better: one `'word'` in a file does not make the apostrophe its quote. */
const SINGLE_QUOTE_PRIOR = 0.96;
const NO_QUOTE_PRIOR = 0.7;

/** Below this, a table that is split at a character of ordinary text may as well be one column. */
const SURE_SCORE = 0.6;

const OPENING_BYTES = 32 * KiB;

export interface Reading {
  grammar: Grammar;
  excerpt: Excerpt;
}

interface ScoredReading extends Reading {
  score: number;
  isCommonInText: boolean;
}

/** What every reading of one sample shares. */
interface Trial {
  text: HeapText;
  /** What is stated, and the defaults for the rest. */
  grammar: Grammar;
  options: Options;
  limits: Limits;
}

/** Chooses the delimiter, and with it the padding, quote and escape that suit the first records. */
export function chooseReading(trial: Trial, warnings: Warning[]): Reading {
  const { text, grammar, options, limits } = trial;
  if (grammar.widths) return { grammar, excerpt: readExcerpt(text, grammar, limits) };
  if (options.delimiter) {
    const known = CANDIDATES.find(({ delimiter }) => delimiter === options.delimiter);
    return bestReadingWith(known ?? { delimiter: options.delimiter, prior: 1 }, trial);
  }

  const bytes = bytesOf(text);
  // One byte is found at once, but a search for several stops at each of the first.
  const opening = bytes.subarray(0, OPENING_BYTES);
  const occurs = (delimiter: string): boolean => (delimiter.length === 1 ? bytes : opening).includes(delimiter);
  let best: ScoredReading | undefined;
  for (const candidate of CANDIDATES) {
    if (best && best.score >= candidate.prior) break;
    if (candidate.delimiter.includes(grammar.quote) || !occurs(candidate.delimiter)) continue;
    const reading = bestReadingWith(candidate, trial);
    if (reading.score > (best?.score ?? 0) && !isHalfOfPair(reading)) best = reading;
  }
  if (best && best.score > LONE_VALUE) return best;

  const column = bestReadingWith({ delimiter: '', prior: 1 }, trial);
  if (!best || best.score <= column.score) return readAsColumn(column, best, trial, warnings);
  if (best.isCommonInText && best.score < SURE_SCORE) {
    const message = `The delimiter was guessed to be "${best.grammar.delimiter}". If the file has one column, pass a delimiter that it does not use, such as delimiter=tab.`;
    warnings.push({ code: 'delimiter_guessed', message });
  }
  return best;
}

/** `a||b|c` has an empty field, not a delimiter of two bytes. */
function isHalfOfPair({ grammar: { delimiter }, excerpt }: Reading): boolean {
  if (delimiter !== '||') return false;
  return withoutRemarks(excerpt)[0]?.cells.some(({ text, isQuoted }) => !isQuoted && text.includes('|')) ?? false;
}

/** Starts from the plainest grammar, and tries each change for which the records show some sign. */
function bestReadingWith({ delimiter, prior, isCommonInText }: Candidate, trial: Trial): ScoredReading {
  const { text, options, limits } = trial;
  const read = (grammar: Grammar): ScoredReading => {
    const excerpt = readExcerpt(text, grammar, limits);
    const records = withoutRemarks(excerpt);
    const habits = { isCommonInText: isCommonInText ?? false, isSpaced: isMostlySpaced(records) };
    const score =
      prior * quotePrior(grammar, options) * (delimiter ? scoreTable(records, habits) : scoreColumn(records));
    return { grammar, excerpt, score, isCommonInText: habits.isCommonInText };
  };
  let best = read({ ...trial.grammar, delimiter });
  const attempt = (grammar: Grammar): void => {
    const reading = read(grammar);
    if (reading.score > best.score) best = reading;
  };
  const shows = (sign: string): boolean => best.excerpt.some((record) => record.text.includes(sign));
  const opensCell = (quote: string): boolean =>
    best.excerpt.some(({ cells }) => cells.some((cell) => !cell.isQuoted && cell.text.startsWith(quote)));

  const hasBadQuote = (): boolean => best.excerpt.some(({ width }) => width === 0);
  const mayPad = options.padded === undefined && delimiter !== '';
  const mayEscape = options.escape === undefined && !delimiter.includes('\\');

  // Padding, quote and escape can each hide the others, so they are tried in every mix that shows.
  const isSpaced = mayPad && (shows(`${delimiter} `) || (delimiter === ' ' && best.excerpt.some(isIndented)));
  const mayBeSingle = options.quote === undefined && !delimiter.includes("'") && opensCell("'");
  const changes: Partial<Grammar>[] = [];
  for (const quote of mayBeSingle ? [best.grammar.quote, "'"] : [best.grammar.quote]) {
    const paddings = isSpaced && (delimiter === ' ' || opensCell(quote)) ? [{}, { padded: true }] : [{}];
    for (const padding of paddings) {
      changes.push({ quote, ...padding });
      if (mayEscape && shows(`\\${quote}`)) changes.push({ quote, ...padding, escape: 'backslash' });
    }
  }
  const plainest = best.grammar;
  for (const change of changes.slice(1)) attempt({ ...plainest, ...change });

  if (mayPad && delimiter !== ' ' && !best.grammar.padded && isMostlySpaced(withoutRemarks(best.excerpt))) {
    best = read({ ...best.grammar, padded: true });
  }
  const endsInSpace = delimiter === ' ' && best.grammar.padded && best.excerpt.some(({ endsOpen }) => endsOpen);
  if (endsInSpace && options.trailingDelimiter === undefined) attempt({ ...best.grammar, trailingDelimiter: true });
  // Broken quotes must not hide the delimiter. Whether the file really has no quote is decided on other evidence.
  if (options.quote === undefined && best.grammar.quote === '"' && delimiter && hasBadQuote()) {
    best.score = Math.max(best.score, read({ ...best.grammar, quote: 'none' }).score);
  }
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
function readAsColumn(column: Reading, table: ScoredReading | undefined, trial: Trial, warnings: Warning[]): Reading {
  const { text, limits } = trial;
  const records = withoutRemarks(column.excerpt);
  const plainCells = records.flatMap(({ cells }) => cells).filter(({ isQuoted }) => !isQuoted);
  if (table && !table.isCommonInText && !table.grammar.padded) {
    // Names with a delimiter between them head a table, however short its records fall.
    const [first] = withoutRemarks(table.excerpt);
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
  if (ownsCommas) {
    const message =
      'The file was read as one column, with its commas as text. If they part fields, pass delimiter=",".';
    warnings.push({ code: 'delimiter_guessed', message });
  }
  return { grammar, excerpt: readExcerpt(text, grammar, limits) };
}
