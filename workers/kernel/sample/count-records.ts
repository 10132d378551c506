// Counts the sample's records without a call from the host for each.

import { byteAt, CR, isLineEnd, LF, SPACE } from '../bytes';
import { RecordStatus } from '../codes';
import { readRecord, recordEnd, recordFieldCount } from '../scan/exact';
import { Grammar, ifSet } from '../scan/grammar';
import {
  BLOCK_BYTES,
  before,
  belowFirst,
  carryOf,
  countOf,
  firstOf,
  lineEndsOf,
  matches,
  prefixXor,
} from '../scan/masks';

let runEnd: usize = 0;

/** Counts the records from `start` on until one is not `width` fields. */
export function countRun(grammar: Grammar, start: usize, end: usize, isFinal: bool, width: u32): u32 {
  let count: u32 = 0;
  runEnd = start;
  while (true) {
    count += listRegularRun(grammar, runEnd, end, width, 0, u32.MAX_VALUE);
    if (runEnd >= end || readRecord(grammar, runEnd, end, isFinal, 0, 0) !== RecordStatus.Fields) return count;
    if (recordFieldCount !== width) return count;
    runEnd = recordEnd;
    count++;
  }
}

/**
 * The vector path. Counts up to `maxCount` records, until one has another width, may be blank or needs the exact
 * reader. Unless `ends` is 0, it lists there where each ends.
 */
export function listRegularRun(
  grammar: Grammar,
  start: usize,
  end: usize,
  width: u32,
  ends: usize,
  maxCount: u32,
): u32 {
  runEnd = start;
  if (!grammar.hasPlainDelimiter || grammar.trailingDelimiter || !opensWithText(grammar, start, end)) return 0;

  const lineFeed = i8x16.splat(<i8>LF);
  const carriageReturn = i8x16.splat(<i8>CR);
  const quote = i8x16.splat(<i8>grammar.quote);
  const delimiter = i8x16.splat(<i8>grammar.delimiterByte);
  const hasQuote = ifSet(grammar.quote);

  let count: u32 = 0;
  let fields: u32 = 1;
  let insideQuotes: u64 = 0;
  for (let block = start; block < end; block += BLOCK_BYTES) {
    const lineFeeds = matches(block, lineFeed);
    const carriageReturns = matches(block, carriageReturn);
    const quotes = matches(block, quote) & hasQuote;
    let delimiters = matches(block, delimiter);

    let irregular: u64 = 0;
    insideQuotes = carryOf(insideQuotes);
    if (quotes !== 0) {
      insideQuotes ^= prefixXor(quotes);
      const separators = delimiters | lineFeeds | carriageReturns;
      irregular = grammar.misplacedQuotes(block, block === start, quotes, insideQuotes, separators);
    }
    let recordEnds = lineEndsOf(block, lineFeeds, carriageReturns) & ~insideQuotes;
    if (grammar.hasRareBytes) irregular |= grammar.rareBytes(block, recordEnds);

    delimiters &= ~insideQuotes;
    recordEnds &= belowFirst(irregular) & before(end, block);
    for (; recordEnds !== 0; recordEnds &= recordEnds - 1) {
      const inRecord = belowFirst(recordEnds);
      const next = block + firstOf(recordEnds) + 1;
      if (count === maxCount || fields + countOf(delimiters & inRecord) !== width) return count;
      if (next - runEnd > grammar.maxRecordBytes || !opensWithText(grammar, runEnd, end)) return count;
      if (ends !== 0) store<u32>(ends + 4 * <usize>count, <u32>next);
      delimiters &= ~inRecord;
      fields = 1;
      runEnd = next;
      count++;
    }
    if (irregular !== 0) break;
    fields += countOf(delimiters);
  }
  return count;
}

/**
 * Whether the record's first bytes show that it is neither blank nor all empty fields.
 * @inline
 */
function opensWithText(grammar: Grammar, start: usize, end: usize): bool {
  const byte = byteAt(start);
  if (byte === grammar.quote) return byteAt(start + 1) !== byte;
  return byte !== SPACE && byte !== grammar.delimiterByte && !isLineEnd(byte) && grammar.bomBytes(start, end) === 0;
}

export function lastRunEnd(): usize {
  return runEnd;
}
