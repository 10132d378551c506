// Pads the lines of a sheet's text that were written before its widest row was known.

import { LF, put, TAB } from '../bytes';

/** How far `padLines` has read, and the fields so far of the line that it stopped in. */
export let padPosition: usize = 0;
export let padFields = 0;

/** @inline */
export function writeTabs(out: usize, count: i32): usize {
  for (let done = 0; done < count; done += 16) v128.store(out + done, i8x16.splat(<i8>TAB));
  return out + count;
}

/** Copies as much as there is room for, and returns the output's end. An empty line stays empty. */
export function padLines(at: usize, end: usize, out: usize, outEnd: usize, width: i32, fields: i32): usize {
  while (at < end && out + 16 + width <= outEnd) {
    const bytes = v128.load(at);
    const length = min(ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>LF))) | 0x10000), <i32>(end - at));
    const tabs = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>TAB))) & ((1 << length) - 1);
    if (length > 0) fields = max(fields, 1) + popcnt(tabs);
    v128.store(out, bytes);
    out += length;
    at += length;
    if (length === 16 || at === end) continue;
    out = put(writeTabs(out, fields > 0 ? width - fields : 0), LF);
    at++;
    fields = 0;
  }
  padPosition = at;
  padFields = fields;
  return out;
}
