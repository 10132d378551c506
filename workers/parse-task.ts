import { isUtf8 } from 'node:buffer';
import type { Position } from '../src/schema/layout.js';
import { type BadRecord, describeFault, type Expectations, rawText } from './bad-records.js';
import { Repair, type Stop } from './kernel/codes.js';
import type { Address, Kernel } from './kernel.js';
import { TABLE_BYTES, writeSingleByteTable } from './transcode-task.js';

/** Whole records in the heap, and where they stand in the user's file. */
export interface Records {
  start: Address;
  end: Address;
  offset: number;
  endOffset: number;
  line: number;
  /** For transcoded text, the source offset after each line end, as doubles. Otherwise 0. */
  lineOffsets: Address;
  /** Records from here on are the footer. */
  footerStart: Address;
}

export interface ParseTask extends Records, Expectations {
  plan: Address;
  repair: Repair;
  /** `workspaceBytes` for the task's own use, then its output up to `outEnd`. */
  workspace: Address;
  outStart: Address;
  outEnd: Address;
  /** The most rows and bad records to take. */
  limit: number;
  /** The most bad records to pass. */
  maxErrors: number;
  writesErrors: boolean;
}

/** How many records of some kind, and where the first starts. */
export interface Occurrences {
  count: number;
  start: number;
}

export interface ParseResult {
  stop: Stop;
  /** The first record that was not consumed: in the heap, and in the file. */
  rest: Address;
  next: Position;
  outEnd: Address;
  rows: number;
  errors: number;
  skipped: number;
  blankRows: Occurrences;
  repairs: Occurrences;
  /** With `Stop.OutputFull`, the output room that the next record needs. */
  roomNeeded: number;
  /** With `Stop.BadRecord`, the one past `maxErrors`. */
  refused?: BadRecord;
}

const NO_LIMIT = 0x7fffffff;

export function workspaceBytes(kernel: Kernel, maxFields: number): number {
  return TABLE_BYTES + kernel.exports.workspaceBytes(maxFields);
}

/** Writes nothing but its own workspace and output, so it can be run again after a worker died in it. */
export function parse(kernel: Kernel, task: ParseTask): ParseResult {
  const { exports, bytes } = kernel;
  let errors = 0;
  let refused: BadRecord | undefined;
  kernel.host = {
    badRecord(fault, field, text, textEnd, start, end, line, out) {
      const isRefused = ++errors > task.maxErrors;
      if (!isRefused && !task.writesErrors) return out;
      const { code, message } = describeFault(fault, field, task);
      const record = { start, end, line, error: { code, message, raw: rawText(bytes, text, textEnd) } };
      if (!isRefused) return out + bytes.write(`${JSON.stringify(record)}\n`, out);
      refused = record;
      return 0;
    },
  };

  const isValid = isUtf8(bytes.subarray(task.start, task.end));
  const table = task.workspace;
  if (!isValid && task.repair === Repair.Windows1252) writeSingleByteTable(kernel, 'windows-1252', table);
  exports.openChunk(
    task.plan,
    task.start,
    task.end,
    task.offset,
    task.endOffset,
    task.line,
    task.lineOffsets,
    task.footerStart,
    isValid,
    table,
  );
  const stop = exports.parseChunk(table + TABLE_BYTES, task.outStart, task.outEnd, Math.min(task.limit, NO_LIMIT));
  return {
    stop,
    rest: exports.position.value,
    next: { offset: Number(exports.offset.value), line: Number(exports.line.value) },
    outEnd: exports.out.value,
    rows: exports.rows.value,
    errors: exports.errors.value,
    skipped: exports.skipped.value,
    blankRows: { count: exports.blankRows.value, start: Number(exports.firstBlankRow.value) },
    repairs: { count: exports.repairs.value, start: Number(exports.firstRepair.value) },
    roomNeeded: exports.roomNeeded.value,
    refused,
  };
}
