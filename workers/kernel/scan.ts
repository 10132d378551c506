// Stage one of a worker: finds the field ends of a batch of regular records.
//
//     text          a,"b,c",d⏎
//     quotes        ..1...1...
//     insideQuotes  ..1111....
//     fieldEnds     .1.....1.1

import { CR, DOUBLE_QUOTE, LF } from './bytes';
import { BATCH_BYTES, NO_BYTE } from './codes';
import { Grammar, ifSet } from './grammar';
import { BLOCK_BYTES, before, belowFirst, carryOf, countOf, firstOf, lineEndsOf, matches, prefixXor } from './masks';

/** Running totals of a batch, up to and including one record. */
@unmanaged
export class RecordMark {
  /** Just past the entry for the record's last field. */
  fieldEndsEnd: usize;
  lineEnds: u32;
}

/** Whether the masks can find this dialect's fields at all. */
export function canScan(grammar: Grammar): bool {
  return grammar.delimiterByte !== NO_BYTE && !grammar.padded && !grammar.trim;
}

/**
 * Writes the address of each field's end to `fieldEnds`, and a `RecordMark` for each record to `marks`. Returns the
 * end of the marks. It writes none if the first record is irregular or overfills `fieldEnds`.
 */
export function scanBatch(
  grammar: Grammar,
  start: usize,
  end: usize,
  fieldEnds: usize,
  fieldEndsLimit: usize,
  marks: usize,
): usize {
  const lineFeed = i8x16.splat(<i8>LF);
  const carriageReturn = i8x16.splat(<i8>CR);
  const quote = i8x16.splat(<i8>grammar.quote);
  const delimiter = i8x16.splat(<i8>grammar.delimiterByte);
  const hasQuote = ifSet(grammar.quote);
  const hasRareBytes = grammar.hasRareBytes;
  // The emitters undo doubled double quotes as they copy. Any other quote needs a rewritten record.
  const foreignQuotes: u64 = grammar.quote === DOUBLE_QUOTE ? 0 : <u64>-1;

  const firstMark = marks;
  let lineEndsBefore: u32 = 0;
  let insideQuotes: u64 = 0;
  for (let block = start; block < end && fieldEnds < fieldEndsLimit; block += BLOCK_BYTES) {
    const lineFeeds = matches(block, lineFeed);
    const carriageReturns = matches(block, carriageReturn);
    const delimiters = matches(block, delimiter);
    const quotes = matches(block, quote) & hasQuote;
    const lineEnds = lineEndsOf(block, lineFeeds, carriageReturns);

    let irregular: u64 = 0;
    insideQuotes = carryOf(insideQuotes);
    if (quotes !== 0) {
      insideQuotes ^= prefixXor(quotes);
      const separators = delimiters | lineFeeds | carriageReturns;
      irregular = grammar.misplacedQuotes(block, block === start, quotes, insideQuotes, separators);
      irregular |= quotes & foreignQuotes;
    }
    if (hasRareBytes) irregular |= grammar.rareBytes(block, lineEnds & ~insideQuotes);

    const trusted = ~insideQuotes & belowFirst(irregular) & before(end, block);
    const ends = (delimiters | lineEnds) & trusted;
    for (let recordEnds = lineEnds & trusted; recordEnds !== 0; recordEnds &= recordEnds - 1) {
      const throughRecord = recordEnds ^ (recordEnds - 1);
      const mark = changetype<RecordMark>(marks);
      mark.fieldEndsEnd = fieldEnds + 4 * <usize>countOf(ends & throughRecord);
      mark.lineEnds = lineEndsBefore + countOf(lineEnds & throughRecord);
      marks += offsetof<RecordMark>();
    }
    fieldEnds = writeAddresses(fieldEnds, block, ends);
    lineEndsBefore += countOf(lineEnds);
    if (irregular !== 0 || (block >= start + <usize>BATCH_BYTES && marks !== firstMark)) break;
  }
  return marks;
}

/**
 * Writes in fours, whether or not there are as many: a spare write is cheaper than a mispredicted branch.
 * @inline
 */
function writeAddresses(out: usize, block: usize, mask: u64): usize {
  const end = out + 4 * <usize>countOf(mask);
  do {
    store<usize>(out, block + firstOf(mask));
    mask &= mask - 1;
    store<usize>(out, block + firstOf(mask), 4);
    mask &= mask - 1;
    store<usize>(out, block + firstOf(mask), 8);
    mask &= mask - 1;
    store<usize>(out, block + firstOf(mask), 12);
    mask &= mask - 1;
    out += 16;
  } while (out < end);
  return end;
}
