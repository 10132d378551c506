// A worker's job: turns one chunk of whole records into output.
//
// The chunk's end is treated as the end of the file. That always agrees with the splitter: a quote that
// proves bad only past the chunk is still open at the chunk's end, and both make the same bad record.

import { byteAt, CR, DOUBLE_QUOTE, LF, SPACE } from './bytes';
import {
  accept,
  chunkEnd,
  countBlankRow,
  countFormulas,
  countRepair,
  errors,
  footerStart,
  hasRoomFor,
  limit,
  line,
  lineOffsets,
  mayBeInvalid,
  offset,
  offsetAt,
  openOutput,
  out,
  outEnd,
  plan,
  position,
  reject,
  rewriteBytes,
  rows,
  skip,
  slots,
  stop,
  stopForRoom,
  takeSlots,
  windows1252,
  worstCaseBytes,
} from './chunk';
import {
  BATCH_BYTES,
  BadRecordCause,
  NO_BYTE,
  NOT_UTF8,
  RecordStatus,
  Repair,
  ROW_BYTES,
  RowFormat,
  Stop,
  Verdict,
} from './codes';
import { Row } from './convert/convert';
import { emitRow } from './emit/emit';
import { writeJsonRow } from './emit/json';
import { plainRowsEnd, plainRowsTextEnd, writePlainRows } from './emit/plain-rows';
import { stagedRowBytes } from './emit/staging';
import { judgeRecord } from './host';
import { cellEnd, cellStart, cutAtWidths, rewriteFields, setFirstCellStart } from './scan/cells';
import { readBlank, readRecord, recordEnd, recordFieldCount, recordLineEnds, recordTextEnd, Span } from './scan/exact';
import { RecordMark, scanBatch } from './scan/scan';
import { isUtf8 } from './scan/utf8';
import { isSuspect, mayBeSuspect } from './screen';

// The workspace.
let row = changetype<Row>(0);
let fieldEnds: usize = 0;
let marks = changetype<RecordMark>(0);
let spans: usize = 0;
let rewrittenCells: usize = 0;

/** A batch overshoots by up to two blocks, and a block has up to 64 fields or records. */
const BATCH_ENTRIES: u32 = BATCH_BYTES + 256;

/** Up to here a row's room doubles. Doubling a huge one would take much of the heap. */
const MAX_ROOM_AHEAD: usize = 32 << 20;

function fieldEndsBytes(maxFields: u32): usize {
  return 4 * <usize>(maxFields + BATCH_ENTRIES);
}

export function workspaceBytes(maxFields: u32): usize {
  const batchBytes = fieldEndsBytes(maxFields) + BATCH_ENTRIES * offsetof<RecordMark>();
  return <usize>ROW_BYTES + batchBytes + (maxFields + 1) * (offsetof<Span>() + 4);
}

/** Parses the open chunk into `[outStart, outLimit)`, up to `recordLimit` rows and bad records. */
export function parseChunk(workspace: usize, outStart: usize, outLimit: usize, recordLimit: u32): Stop {
  row = changetype<Row>(workspace);
  workspace += <usize>ROW_BYTES;
  // Each list of cells has one entry before its first: see cells.ts.
  fieldEnds = workspace + 4;
  marks = changetype<RecordMark>(workspace + fieldEndsBytes(plan.maxFields)).next;
  spans = workspace + fieldEndsBytes(plan.maxFields) + BATCH_ENTRIES * offsetof<RecordMark>();
  rewrittenCells = spans + (plan.maxFields + 1) * offsetof<Span>() + 4;
  row.opening.forget();
  openOutput(outStart, outLimit, recordLimit);

  const scans = plan.grammar.hasPlainDelimiter;
  while (position < chunkEnd && stop === Stop.ChunkEnd) {
    if (!scans || !takeBatch()) takeIrregularRecord();
  }
  return stop;
}

/** The vector path. Returns false if the next record is one for the exact reader. */
function takeBatch(): bool {
  const grammar = plan.grammar;
  const fieldEndsLimit = fieldEnds + 4 * <usize>(plan.maxFields + <u32>BATCH_BYTES);
  const marksEnd = scanBatch(grammar, position, min(chunkEnd, footerStart), fieldEnds, fieldEndsLimit, marks);
  const cellQuote = grammar.quote === DOUBLE_QUOTE ? DOUBLE_QUOTE : <u32>NO_BYTE;

  const mayBePlain = marksEnd !== marks && fitsUnchecked(marksEnd);

  for (let mark = marks; mark !== marksEnd && stop === Stop.ChunkEnd; mark = mark.next) {
    if (mayBePlain && mark.escapes === mark.previous.escapes) mark = takePlainRows(mark, marksEnd);
    if (mark === marksEnd) break;
    const cells = mark.previous.fieldEndsEnd;
    let count = <u32>(mark.fieldEndsEnd - cells) / 4;
    const start = position;
    const end = cellEnd(cells, count - 1) + 1;
    const textEnd = end - (end - start >= 2 && <u32>load<u16>(end - 2) === (CR | (LF << 8)) ? 2 : 1);
    store<usize>(mark.fieldEndsEnd - 4, textEnd);
    setFirstCellStart(cells, start);
    if (grammar.trailingDelimiter && cellStart(cells, count - 1) === textEnd) count--;

    // Its quote closes past the record size limit, so the splitter treated it as unclosed.
    if (end - start > grammar.maxRecordBytes) return false;
    if (!hasRoomFor(end - start)) break;

    const lineEnds = mark.lineEnds - mark.previous.lineEnds;
    const firstByte = byteAt(start);
    const mayBeBlank = firstByte <= SPACE || firstByte === grammar.delimiterByte;
    const status = mayBeBlank ? readBlank(grammar, start, end) : RecordStatus.Fields;
    if (status !== RecordStatus.Fields) takeBlank(status, textEnd, end, lineEnds);
    else if (grammar.bomBytes(start, end) !== 0 || (mayBeInvalid && !isUtf8(start, end))) takeIrregularRecord();
    else takeFields(cells, count, cellQuote, textEnd, end, lineEnds);
  }
  return marksEnd !== marks;
}

/** Whether a batch stays within every limit, even in the worst case. */
function fitsUnchecked(marksEnd: RecordMark): bool {
  if (!plan.writesPlainRows || mayBeInvalid || lineOffsets !== 0) return false;
  const records = marksEnd.countFrom(marks);
  const bytes = load<usize>(marksEnd.previous.fieldEndsEnd - 4) + 1 - position;
  const worstCase = <u64>worstCaseBytes(bytes) + <u64>records * <u64>plan.rowOverhead;
  return records < limit - rows - errors && bytes <= plan.grammar.maxRecordBytes && worstCase <= <u64>(outEnd - out);
}

function takePlainRows(first: RecordMark, marksEnd: RecordMark): RecordMark {
  const mark = writePlainRows(plan, row.opening, first, marksEnd, position, offset, line, out);
  const count = mark.countFrom(first);
  accept(count, plainRowsEnd, plainRowsTextEnd, count);
  return mark;
}

function takeIrregularRecord(): void {
  const grammar = plan.grammar;
  const status = readRecord(grammar, position, chunkEnd, true, spans, plan.maxFields);
  const textEnd = recordTextEnd;
  const end = recordEnd;
  const lineEnds = recordLineEnds;
  let count = recordFieldCount;
  if (!hasRoomFor(end - position)) return;

  if (status === RecordStatus.Comment) {
    skip(end, lineEnds);
  } else if (status === RecordStatus.Empty || status === RecordStatus.Delimiters) {
    takeBlank(status, textEnd, end, lineEnds);
  } else if (position >= footerStart) {
    skip(end, lineEnds);
  } else if (status === RecordStatus.BadQuote) {
    reject(BadRecordCause.BadQuote, count, textEnd, end, lineEnds);
  } else {
    const isInvalid = mayBeInvalid && !isUtf8(position, end);
    if (isInvalid && plan.repair === Repair.None) {
      reject(BadRecordCause.BadEncoding, 0, textEnd, end, lineEnds);
      return;
    }
    const repair = isInvalid ? plan.repair : Repair.None;
    if (grammar.widthCount !== 0) count = cutAtWidths(grammar, position, textEnd, repair, spans);

    // The rewritten record borrows the far end of the output's room.
    const scratch = outEnd - rewriteBytes(end - position);
    rewriteFields(grammar, spans, min(count, plan.maxFields), repair, windows1252, rewrittenCells, scratch);
    const start = offset;
    const rowsBefore = rows;
    takeFields(rewrittenCells, count, NOT_UTF8, textEnd, end, lineEnds);
    if (isInvalid && rows > rowsBefore) countRepair(start);
  }
}

/** @inline */
function takeFields(cells: usize, count: u32, cellQuote: u32, textEnd: usize, end: usize, lineEnds: u32): void {
  const needsScreening = count !== plan.fieldCount || mayBeSuspect(plan.screen, cells, cellQuote);
  if (needsScreening && takeSuspect(cells, count, cellQuote, textEnd, end, lineEnds)) return;
  if (count === plan.fieldCount || (plan.allowsRagged && count <= plan.maxFields)) {
    takeRow(cells, count, cellQuote, textEnd, end, lineEnds);
  } else {
    reject(BadRecordCause.FieldCount, count, textEnd, end, lineEnds);
  }
}

/** Returns false if the record is to be read like any other. */
function takeSuspect(cells: usize, count: u32, cellQuote: u32, textEnd: usize, end: usize, lineEnds: u32): bool {
  // A rewritten record has no more cells than this.
  const listed = min(count, plan.maxFields);
  if (!isSuspect(plan.screen, cells, listed, plan.fieldCount, cellQuote)) return false;
  const verdict = judgeRecord(cells, listed, count, cellQuote, position, textEnd, <f64>offset);
  if (verdict === Verdict.SetAside) skip(end, lineEnds);
  if (verdict === Verdict.HeaderChanged) reject(BadRecordCause.HeaderChanged, 0, textEnd, end, lineEnds);
  return verdict !== Verdict.Keep;
}

/** @inline */
function takeRow(cells: usize, count: u32, cellQuote: u32, textEnd: usize, end: usize, lineEnds: u32): void {
  let written = out;
  if (plan.isTyped) {
    written = writeTypedRow(cells, count, cellQuote, textEnd, end, lineEnds);
    if (written === 0) return;
  } else if (plan.format === RowFormat.Json) {
    if (!plan.bare) written = row.opening.write(out, offset, offsetAt(end, lineEnds), line);
    written = writeJsonRow(plan, written, cells, count, cellQuote);
  }
  accept(1, written, end, lineEnds);
}

/** Returns the output's end, or 0 for an aborted row. Leaving `out` unchanged discards its partial output. */
function writeTypedRow(cells: usize, count: u32, cellQuote: u32, textEnd: usize, end: usize, lineEnds: u32): usize {
  const needed = worstCaseBytes(end - position);
  row.cells = cells;
  row.count = count;
  row.cellQuote = cellQuote;
  row.start = offset;
  row.end = offsetAt(end, lineEnds);
  row.line = line;
  row.spareEnd = outEnd - needed;
  row.formulas = 0;
  const written = emitRow(plan, row, slots, out);
  if (written !== 0) {
    if (row.formulas !== 0) countFormulas(row.formulas);
    if (plan.format === RowFormat.Staged) takeSlots(stagedRowBytes(plan.columnCount));
  } else if (row.stop === Stop.BadRecord) {
    reject(row.cause, row.column, textEnd, end, lineEnds);
  } else {
    // Ask for more than is needed so far, so that a row with many long texts is not retried for each.
    const wanted = row.wantedEnd - out;
    stopForRoom(wanted + min(wanted, MAX_ROOM_AHEAD) + needed);
  }
  return written;
}

function takeBlank(status: RecordStatus, textEnd: usize, end: usize, lineEnds: u32): void {
  if (plan.keepsBlankRows) {
    // Cells of no length, which may lie anywhere.
    for (let index: u32 = 0; index <= plan.fieldCount; index++) store<usize>(rewrittenCells + 4 * index - 4, index);
    takeRow(rewrittenCells, plan.fieldCount, NO_BYTE, textEnd, end, lineEnds);
    return;
  }
  // Such a record may have been meant as a row of nulls.
  const isDoubtful = status === RecordStatus.Delimiters || plan.fieldCount === 1;
  if (isDoubtful) countBlankRow();
  skip(end, lineEnds);
}
