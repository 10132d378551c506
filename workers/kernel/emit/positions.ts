// What opens a JSON row. Its numbers change only in their last digits from one row to the next, so the text of an
// earlier row is copied and those digits are written over it:
//
//     {"start":2048576,"end":2048603,"line":75120,"data":
//                 ····          ····         ····

import { COLON, copy, put } from '../bytes';
import { fourDigitsEach, writeUnsigned } from './digits';

// Short texts as little-endian numbers, so that each is one store.
const START_KEY: u64 = 0x227472617473227b; // {"start"
const END_KEY: u64 = 0x3a22646e65222c; // ,"end":
const LINE_KEY: u64 = 0x3a22656e696c222c; // ,"line":
const DATA_KEY: u64 = 0x3a2261746164222c; // ,"data":

const FOUR_DIGITS: u64 = 10_000;

/** The earlier row's opening. Its text follows it. */
@unmanaged
export class Opening {
  // Each number, with its last four digits as zeros. Rows whose line is below `lineLimit` may use them.
  start: u64;
  end: u64;
  line: u64;
  lineLimit: u64;
  // Where each number ends in the text.
  startDigitsEnd: usize;
  endDigitsEnd: usize;
  length: usize;

  @inline
  get text(): usize {
    return changetype<usize>(this) + offsetof<Opening>();
  }

  @inline
  forget(): void {
    this.lineLimit = 0;
  }

  /** Positions only grow, and `start` stays below `end`. */
  @inline
  fits(start: u64, end: u64, line: u64): bool {
    return line < this.lineLimit && start - this.start < FOUR_DIGITS && end - this.end < FOUR_DIGITS;
  }

  @inline
  writeAgain(out: usize, start: u64, end: u64, line: u64): usize {
    const offsets = fourDigitsEach((start - this.start) | ((end - this.end) << 32));
    const outEnd = copy(out, this.text, this.length);
    store<u32>(out + this.startDigitsEnd - 4, <u32>offsets);
    store<u32>(out + this.endDigitsEnd - 4, <u32>(offsets >> 32));
    store<u32>(outEnd - 12, <u32>fourDigitsEach(line - this.line));
    return outEnd;
  }

  /** Writes the opening in full, and remembers it. */
  writeAnew(out: usize, start: u64, end: u64, line: u64): usize {
    store<u64>(out, START_KEY);
    const startDigitsEnd = writeUnsigned(put(out + 8, COLON), start);
    store<u64>(startDigitsEnd, END_KEY);
    const endDigitsEnd = writeUnsigned(startDigitsEnd + 7, end);
    store<u64>(endDigitsEnd, LINE_KEY);
    const outEnd = writeUnsigned(endDigitsEnd + 8, line) + 8;
    store<u64>(outEnd - 8, DATA_KEY);

    this.start = start - (start % FOUR_DIGITS);
    this.end = end - (end % FOUR_DIGITS);
    this.line = line - (line % FOUR_DIGITS);
    // A shorter number has no four digits to write over.
    this.lineLimit = min(start, line) < 1000 ? 0 : this.line + FOUR_DIGITS;
    this.startDigitsEnd = startDigitsEnd - out;
    this.endDigitsEnd = endDigitsEnd - out;
    this.length = outEnd - out;
    if (this.lineLimit !== 0) copy(this.text, out, this.length);
    return outEnd;
  }

  @inline
  write(out: usize, start: u64, end: u64, line: u64): usize {
    return this.fits(start, end, line) ? this.writeAgain(out, start, end, line) : this.writeAnew(out, start, end, line);
  }
}
