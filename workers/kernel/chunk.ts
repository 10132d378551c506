// The chunk that this thread is parsing, and how far it has come. parse.ts decides what each record is, and says so here.

import { BadRecordCause, OUTPUT_PER_BYTE, OVERRUN_BYTES, REWRITE_PER_BYTE, Stop } from './codes';
import { badRecord } from './host';
import { Plan } from './plan';

// The parse's position: before the first record that it has not consumed.
export let position: usize = 0;
export let offset: u64 = 0;
export let line: u64 = 0;
export let out: usize = 0;

// Counters. A `first…` is the offset of the first such record.
export let rows: u32 = 0;
export let errors: u32 = 0;
export let skipped: u32 = 0;
export let blankRows: u32 = 0;
export let firstBlankRow: u64 = 0;
export let repairs: u32 = 0;
export let firstRepair: u64 = 0;
export let formulas: u32 = 0;
/** After `OutputFull`, the room that the next record needs. */
export let roomNeeded: usize = 0;

export let plan = changetype<Plan>(0);
export let chunkEnd: usize = 0;
let chunkEndOffset: u64 = 0;
/** For transcoded text, the source offset after each line end still to come, as `f64`. Otherwise 0. */
export let lineOffsets: usize = 0;
export let footerStart: usize = 0;
export let mayBeInvalid = false;
/** The table for that repair. */
export let windows1252: usize = 0;
export let limit: u32 = 0;
export let outEnd: usize = 0;
export let stop = Stop.ChunkEnd;
/** For `RowFormat.Staged`: the next row's slots, and the end of their room. */
export let slots: usize = 0;
let slotsEnd: usize = 0;

export function openChunk(
  chunkPlan: Plan,
  start: usize,
  end: usize,
  startOffset: f64,
  endOffset: f64,
  firstLine: f64,
  sourceLineOffsets: usize,
  footer: usize,
  isValidUtf8: bool,
  windows1252Table: usize,
): void {
  plan = chunkPlan;
  position = start;
  chunkEnd = end;
  offset = <u64>startOffset;
  chunkEndOffset = <u64>endOffset;
  line = <u64>firstLine;
  lineOffsets = sourceLineOffsets;
  footerStart = footer;
  mayBeInvalid = !isValidUtf8;
  windows1252 = windows1252Table;
  rows = errors = skipped = blankRows = repairs = formulas = 0;
  roomNeeded = 0;
}

export function openSlots(start: usize, end: usize): void {
  slots = start;
  slotsEnd = end;
}

export function openOutput(start: usize, end: usize, recordLimit: u32): void {
  out = start;
  outEnd = end;
  limit = recordLimit;
  stop = limit === 0 ? Stop.Limit : Stop.ChunkEnd;
}

/** @inline */
export function rewriteBytes(recordBytes: usize): usize {
  return <usize>REWRITE_PER_BYTE * recordBytes + plan.grammar.widthCount + <usize>OVERRUN_BYTES;
}

/** @inline */
export function worstCaseBytes(recordBytes: usize): usize {
  return plan.rowOverhead + <usize>OUTPUT_PER_BYTE * recordBytes + rewriteBytes(recordBytes);
}

/**
 * Room is checked once, for the worst case, so that no emitter has to.
 * @inline
 */
export function hasRoomFor(recordBytes: usize): bool {
  const needed = worstCaseBytes(recordBytes);
  if (needed <= outEnd - out) return true;
  stopForRoom(needed);
  return false;
}

export function stopForRoom(bytes: usize): void {
  roomNeeded = bytes;
  stop = Stop.OutputFull;
}

/** @inline */
export function takeSlots(bytes: usize): void {
  slots += bytes;
  if (slots === slotsEnd) stop = Stop.OutputFull;
}

/**
 * Commits rows whose output ends at `written`.
 * @inline
 */
export function accept(count: u32, written: usize, end: usize, lineEnds: u32): void {
  out = written;
  advance(end, offsetAt(end, lineEnds), lineEnds);
  rows += count;
  if (rows + errors === limit) stop = Stop.Limit;
}

export function countFormulas(count: u32): void {
  formulas += count;
}

export function countRepair(start: u64): void {
  if (repairs++ === 0) firstRepair = start;
}

export function countBlankRow(): void {
  if (blankRows++ === 0) firstBlankRow = offset;
}

export function reject(cause: BadRecordCause, field: u32, textEnd: usize, end: usize, lineEnds: u32): void {
  const endOffset = offsetAt(end, lineEnds);
  const written = badRecord(cause, field, position, textEnd, <f64>offset, <f64>endOffset, <f64>line, out);
  if (written === 0) {
    stop = Stop.BadRecord;
    return;
  }
  out = written;
  advance(end, endOffset, lineEnds);
  if (rows + ++errors === limit) stop = Stop.Limit;
}

export function skip(end: usize, lineEnds: u32): void {
  skipped++;
  advance(end, offsetAt(end, lineEnds), lineEnds);
}

/**
 * The source offset of the current record's end.
 * @inline
 */
export function offsetAt(end: usize, lineEnds: u32): u64 {
  if (lineOffsets === 0) return offset + <u64>(end - position);
  return end === chunkEnd ? chunkEndOffset : <u64>load<f64>(lineOffsets + 8 * <usize>(lineEnds - 1));
}

/** @inline */
function advance(end: usize, endOffset: u64, lineEnds: u32): void {
  position = end;
  offset = endOffset;
  line += lineEnds;
  if (lineOffsets !== 0) lineOffsets += 8 * <usize>lineEnds;
}
