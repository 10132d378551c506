// `quotedLines`: a spreadsheet took each line for one cell, and quoted it again when it saved the file. Where a line
// held the spreadsheet's own delimiter it made several cells, and padded the other lines to as many.
//
//     the record   1,"Lee, A",Oslo          2,"a;b",Rome
//     as saved     "1,""Lee, A"",Oslo";     "2,""a";"b"",Rome"
//
// In such a wrapped line the record's quotes are doubled and the spreadsheet's are single. So a run of n quotes stands
// for n / 2, rounded down, and the fields can be read where they lie.

import { byteAt } from '../bytes';
import { NO_BYTE } from '../codes';
import { Grammar } from './grammar';
import { findAny } from './masks';

export function findQuote(grammar: Grammar, at: usize, end: usize): usize {
  return findAny(at, end, grammar.quote, grammar.quote, grammar.quote);
}

/** How many quotes stand in a row from `at` on. */
export function quotesAt(grammar: Grammar, at: usize, end: usize): usize {
  let past = at;
  while (past < end && byteAt(past) === grammar.quote) past++;
  return past - at;
}

export function beforeLinePadding(grammar: Grammar, start: usize, end: usize): usize {
  while (end > start && byteAt(end - 1) === grammar.linePadding) end--;
  return end;
}

/** Leaves out a quote of the spreadsheet's at the end of `[start, end)`. */
export function beforeWrappingQuote(grammar: Grammar, start: usize, end: usize): usize {
  let run = end;
  while (run > start && byteAt(run - 1) === grammar.quote) run--;
  return end - ((end - run) & 1);
}

/** Whether a line, without its padding, has quotes, and all of them are in cells that the spreadsheet quoted. */
export function isWrapped(grammar: Grammar, start: usize, end: usize): bool {
  if (grammar.quote === <u32>NO_BYTE) return false;
  const cellDelimiter = grammar.linePadding === grammar.delimiterByte ? <u32>NO_BYTE : grammar.linePadding;
  let at = findQuote(grammar, start, end);
  if (at === end) return false;
  while (at < end) {
    if (at !== start && byteAt(at - 1) !== cellDelimiter) return false;
    const opening = quotesAt(grammar, at, end);
    if ((opening & 1) === 0) return false;
    at += opening;
    let run: usize = 0;
    while ((run & 1) === 0) {
      at = findQuote(grammar, at, end);
      if (at === end) return false;
      run = quotesAt(grammar, at, end);
      at += run;
    }
    if (at < end && byteAt(at) !== cellDelimiter) return false;
    at = findQuote(grammar, at, end);
  }
  return true;
}
