// Counts the sample's records without a call from the host for each.

import { RecordStatus } from '../codes';
import { readRecord, recordEnd, recordFieldCount } from '../scan/exact';
import { Grammar } from '../scan/grammar';

let runEnd: usize = 0;

/** Counts the records from `start` on until one is not `width` fields. */
export function countRun(grammar: Grammar, start: usize, end: usize, isFinal: bool, width: u32): u32 {
  let count: u32 = 0;
  let at = start;
  while (
    at < end &&
    readRecord(grammar, at, end, isFinal, 0, 0) === RecordStatus.Fields &&
    recordFieldCount === width
  ) {
    at = recordEnd;
    count++;
  }
  runEnd = at;
  return count;
}

export function lastRunEnd(): usize {
  return runEnd;
}
