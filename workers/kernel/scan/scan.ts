// Stage one of a worker: finds the field ends of a batch of regular records.
//
//     text          a,"b,c",d⏎
//     quotes        ..1...1...
//     insideQuotes  ..1111....
//     fieldEnds     .1.....1.1

import { byteAt, CR, DOUBLE_QUOTE, LF } from '../bytes';
import { BATCH_BYTES, NO_BYTE } from '../codes';
import { backslashVector, escapesInBlock, firstPlainVector, flippedBitsVector } from '../emit/escapes';
import { Grammar, ifSet } from './grammar';
import { BLOCK_BYTES, before, belowFirst, carryOf, countOf, firstOf, lineEndsOf, matches, prefixXor } from './masks';

/** Running totals of a batch, up to and including one record. */
@unmanaged
export class RecordMark {
  /** Just past the entry for the record's last field. */
  fieldEndsEnd: usize;
  lineEnds: u32;
  /** Bytes in values that JSON must escape. */
  escapes: u32;

  @inline
  get next(): RecordMark {
    return changetype<RecordMark>(changetype<usize>(this) + offsetof<RecordMark>());
  }

  @inline
  countFrom(first: RecordMark): u32 {
    return <u32>((changetype<usize>(this) - changetype<usize>(first)) / offsetof<RecordMark>());
  }

  /** The first record's is one of zeros, with the start of the field ends. */
  @inline
  get previous(): RecordMark {
    return changetype<RecordMark>(changetype<usize>(this) - offsetof<RecordMark>());
  }
}

/** Whether any field of the last batch may be in double quotes. Under another quote, that byte may be the delimiter. */
export let batchHasQuotes = false;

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
  marks: RecordMark,
): RecordMark {
  const lineFeed = i8x16.splat(<i8>LF);
  const carriageReturn = i8x16.splat(<i8>CR);
  const quote = i8x16.splat(<i8>grammar.quote);
  const delimiter = i8x16.splat(<i8>grammar.delimiterByte);
  const flippedBits = flippedBitsVector();
  const firstPlain = firstPlainVector();
  const backslash = backslashVector();
  // The emitters undo doubled double quotes as they copy. Any other quote needs a rewritten record.
  const hasForeignQuote = grammar.quote !== DOUBLE_QUOTE && grammar.quote !== NO_BYTE;
  const looksTwice = hasForeignQuote || grammar.hasRareBytes;

  batchHasQuotes = false;
  const firstMark = marks;
  marks.previous.fieldEndsEnd = fieldEnds;
  marks.previous.lineEnds = marks.previous.escapes = 0;
  let lineEndsBefore: u32 = 0;
  let escapesBefore: u32 = 0;
  let insideQuotes: u64 = 0;
  for (let block = start; block < end && fieldEnds < fieldEndsLimit; block += BLOCK_BYTES) {
    const delimiters = matches(block, delimiter);
    let lineEnds = matches(block, lineFeed);
    let separators = delimiters | lineEnds;
    let escapes = escapesInBlock(block, flippedBits, firstPlain, backslash);
    let irregular: u64 = 0;
    insideQuotes = carryOf(insideQuotes);

    // CR and the double quote are among the escapes, so most blocks need no look for them.
    if ((escapes & ~separators) !== 0 || looksTwice) {
      const carriageReturns = matches(block, carriageReturn);
      separators |= carriageReturns;
      lineEnds = lineEndsOf(block, lineEnds, carriageReturns);
      let quotes = matches(block, quote) & ifSet(grammar.quote);
      if (quotes !== 0) {
        const carried = insideQuotes;
        let stray: u64 = 0;
        do {
          quotes ^= stray;
          insideQuotes = carried ^ prefixXor(quotes);
          irregular = grammar.misplacedQuotes(block, block === start, quotes, insideQuotes, separators);
          stray = grammar.strayQuote(block, irregular, insideQuotes);
        } while (stray !== 0);
        batchHasQuotes = !hasForeignQuote;
        if (hasForeignQuote) irregular |= quotes;
        const beforeQuote = (quotes >> 1) | ((<u64>(byteAt(block + BLOCK_BYTES) === DOUBLE_QUOTE)) << 63);
        const doubled = quotes & ~insideQuotes & beforeQuote;
        escapes &= ~quotes | doubled;
      }
      if (grammar.hasRareBytes) irregular |= grammar.rareBytes(block, lineEnds & ~insideQuotes);
    }
    escapes &= ~separators | insideQuotes;

    const trusted = ~insideQuotes & belowFirst(irregular) & before(end, block);
    const ends = (delimiters | lineEnds) & trusted;
    for (let recordEnds = lineEnds & trusted; recordEnds !== 0; recordEnds &= recordEnds - 1) {
      const throughRecord = recordEnds ^ (recordEnds - 1);
      marks.fieldEndsEnd = fieldEnds + 4 * <usize>countOf(ends & throughRecord);
      marks.lineEnds = lineEndsBefore + countOf(lineEnds & throughRecord);
      marks.escapes = escapesBefore + countOf(escapes & throughRecord);
      marks = marks.next;
    }
    escapesBefore += countOf(escapes);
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
