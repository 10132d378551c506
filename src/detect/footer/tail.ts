// The records that start in the last 64 KiB of a text. Only those that a rule asks for are decoded.

import { RecordStatus } from '../../../workers/kernel/codes.js';
import { free, kernel } from '../../../workers/memory/heap.js';
import type { Address } from '../../../workers/memory/kernel-instance.js';
import { type HeapText, lenientValues, RecordCursor, textFrom } from '../../../workers/record-cursor.js';
import { storeGrammar } from '../../../workers/structs/grammar.js';
import { KiB } from '../../base/units.js';
import type { Dialect } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';
import { describeRecord, type Table, type TailRecord } from './tail-record.js';

/** Room for pages of disclaimers, and little to hold back. It is measured in UTF-8. */
export const TAIL_BYTES = 64 * KiB;

/** Bounds the time that judging a tail of tiny records takes on the main thread. */
const MAX_TAIL_RECORDS = 2000;

/** The records with content, by index. */
export interface Tail {
  /** Where each starts. */
  starts: Address[];
  /** Where the blank records and comments right before each start. One more entry is for those at the end. */
  gapStarts: Address[];
  /** The indexes of those that follow a blank record. */
  setOff: number[];
  at(index: number): TailRecord;
}

/** The first boundary at or after `stopAt`, in a text that starts at one. */
export function boundaryFrom(text: HeapText, stopAt: Address, dialect: Dialect, limits: Limits): Address {
  if (stopAt <= text.start) return text.start;
  const grammar = storeGrammar(dialect, limits.maxRecordBytes);
  const status = kernel.exports.split(grammar.start, text.start, stopAt, true, text.end, text.endsFile);
  free(grammar);
  return status === RecordStatus.Fields ? kernel.exports.splitEnd.value : text.end;
}

export function withTail<Result>(
  text: HeapText,
  dialect: Dialect,
  table: Table,
  limits: Limits,
  work: (tail: Tail) => Result,
): Result {
  const start = boundaryFrom(text, text.end - TAIL_BYTES, dialect, limits);
  return RecordCursor.over(textFrom(text, start), dialect, limits, (cursor) => {
    const starts: Address[] = [];
    const gapStarts = [start];
    const setOff = new Set<number>();
    let followsBlank = false;
    let lastWidth = 0;
    while (cursor.next()) {
      const isBlank = !cursor.hasContent || isQuotedBlank(cursor);
      if (!isBlank) {
        if (followsBlank) setOff.add(starts.length);
        starts.push(cursor.start);
        gapStarts.push(cursor.end);
        // Two records of one width are most likely among rows, which the kernel passes far faster.
        if (cursor.fieldCount === lastWidth) {
          let rowStart = cursor.end;
          for (const rowEnd of cursor.skipRegularRun()) {
            starts.push(rowStart);
            gapStarts.push(rowEnd);
            rowStart = rowEnd;
          }
        }
        lastWidth = cursor.fieldCount;
      }
      if (cursor.status !== RecordStatus.Comment) followsBlank = isBlank;
    }

    const surplus = Math.max(0, starts.length - MAX_TAIL_RECORDS);
    starts.splice(0, surplus);
    gapStarts.splice(0, surplus);

    const records = new Map<number, TailRecord>();
    const read = (index: number): TailRecord => {
      cursor.end = starts[index] ?? start;
      cursor.next();
      const hasBadQuote = cursor.status === RecordStatus.BadQuote;
      const form = { hasBadQuote, hasLineEnd: cursor.end > cursor.textEnd, isSetOff: setOff.has(surplus + index) };
      const record = describeRecord(lenientValues(cursor, dialect, limits), form, table);
      records.set(index, record);
      return record;
    };
    const indexes = [...setOff].map((index) => index - surplus).filter((index) => index >= 0);
    return work({ starts, gapStarts, setOff: indexes, at: (index) => records.get(index) ?? read(index) });
  });
}

/** `"",""` is a row, but above a footer it is the blank line of a program that quotes every field. */
function isQuotedBlank(cursor: RecordCursor): boolean {
  if (cursor.status !== RecordStatus.Fields || cursor.fieldEnd(0) > cursor.start + 1) return false;
  for (let index = 0; index < cursor.knownFields; index++) {
    if (cursor.fieldStart(index) !== cursor.fieldEnd(index)) return false;
  }
  return true;
}
