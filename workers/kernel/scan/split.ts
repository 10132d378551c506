// The splitter: finds record ends and counts lines, and nothing else.

import { CR, LF } from '../bytes';
import { RecordStatus } from '../codes';
import { readRecord, recordEnd, recordLineEnds } from './exact';
import { Grammar, ifSet } from './grammar';
import { BLOCK_BYTES, before, belowFirst, carryOf, countOf, firstOf, lineEndsOf, matches, prefixXor } from './masks';

// How far `split` came.
export let splitEnd: usize = 0;
export let splitLineEnds: u32 = 0;

/**
 * Passes whole records from `start`, as long as they end at or before `stopAt`; with `passStop`, also the one that
 * crosses it. Returns the status that stopped it, `Incomplete` or `TooLarge`, or else `Fields`.
 *
 * Unless the file ends at `end`, the byte before it must not be the first half of a CRLF.
 */
export function split(
  grammar: Grammar,
  start: usize,
  stopAt: usize,
  passStop: bool,
  end: usize,
  isFinal: bool,
): RecordStatus {
  splitEnd = start;
  splitLineEnds = 0;
  while (true) {
    passRegularRecords(grammar, stopAt);
    if (splitEnd >= stopAt) return RecordStatus.Fields;

    const status = readRecord(grammar, splitEnd, end, isFinal, 0, 0);
    if (status === RecordStatus.Incomplete || status === RecordStatus.TooLarge) return status;
    if (recordEnd > stopAt && !passStop) return RecordStatus.Fields;
    splitEnd = recordEnd;
    splitLineEnds += recordLineEnds;
  }
}

/** The vector path. Stops before the first record that is irregular, too large or not ended by `end`. */
function passRegularRecords(grammar: Grammar, end: usize): void {
  const lineFeed = i8x16.splat(<i8>LF);
  const carriageReturn = i8x16.splat(<i8>CR);
  const quote = i8x16.splat(<i8>grammar.quote);
  const delimiter = i8x16.splat(<i8>grammar.delimiterByte);
  // Under `quotedLines` every line is a record, whatever its quotes.
  const hasQuote = grammar.quotedLines ? <u64>0 : ifSet(grammar.quote);
  const hasDelimiter = ifSet(grammar.delimiterByte);
  const hasRareBytes = grammar.hasRareBytes;
  const maxRecordBytes = grammar.maxRecordBytes;

  const start = splitEnd;
  let passedEnd = start;
  let passedLineEnds = splitLineEnds;
  let lineEndsBefore = splitLineEnds;
  let insideQuotes: u64 = 0;
  for (let block = start; block < end; block += BLOCK_BYTES) {
    const lineFeeds = matches(block, lineFeed);
    const carriageReturns = matches(block, carriageReturn);
    let quotes = matches(block, quote) & hasQuote;
    const lineEnds = lineEndsOf(block, lineFeeds, carriageReturns);

    let irregular: u64 = 0;
    insideQuotes = carryOf(insideQuotes);
    if (quotes !== 0) {
      const separators = (matches(block, delimiter) & hasDelimiter) | lineFeeds | carriageReturns;
      const carried = insideQuotes;
      let stray: u64 = 0;
      do {
        quotes ^= stray;
        insideQuotes = carried ^ prefixXor(quotes);
        irregular = grammar.misplacedQuotes(block, block === start, quotes, insideQuotes, separators);
        stray = grammar.strayQuote(block, irregular, insideQuotes);
      } while (stray !== 0);
    }
    if (hasRareBytes) irregular |= grammar.rareBytes(block, lineEnds & ~insideQuotes);

    const recordEnds = lineEnds & ~insideQuotes & belowFirst(irregular) & before(end, block);
    if (recordEnds !== 0) {
      // The limit is at least a block, so only a block's first record can pass it.
      if (block + firstOf(recordEnds) >= passedEnd + maxRecordBytes) break;
      const bytesAfterLast = clz(recordEnds);
      passedEnd = block + BLOCK_BYTES - <usize>bytesAfterLast;
      passedLineEnds = lineEndsBefore + countOf(lineEnds << bytesAfterLast);
    }
    if (irregular !== 0) break;
    lineEndsBefore += countOf(lineEnds);
  }
  splitEnd = passedEnd;
  splitLineEnds = passedLineEnds;
}
