// The kernel: AssemblyScript, compiled to WebAssembly with 128-bit SIMD. It does no I/O and allocates nothing. Every
// thread has an instance of its own over one shared memory, and each range that it touches is given by the host.

import { recordEnd, recordFieldCount, recordLineEnds, recordTextEnd } from './exact';

export { cutAtWidths, rewriteFields } from './cells';
export { countRun, lastRunEnd } from './census';
export {
  blankRows,
  errors,
  firstBlankRow,
  firstRepair,
  formulas,
  line,
  offset,
  openChunk,
  openSlots,
  out,
  position,
  repairs,
  roomNeeded,
  rows,
  skipped,
} from './chunk';
export { defineWriter, formulasIn, writeCsvText } from './csv';
export { readRecord } from './exact';
export { defineGrammar } from './grammar';
export { parseChunk, workspaceBytes } from './parse';
export { defineColumn, defineOutput, defineRecords } from './plan';
export { defineMoments, defineNotation, defineRule } from './rule';
export { split, splitEnd, splitLineEnds } from './split';
export { gatherBits, gatherNumbers, gatherTexts, stagedRowBytes } from './staging';
export { listCells, passVouchedCells } from './survey';
export { decodeSingleByte, decodeUtf16, listLineEnds, listUtf16LineEnds, swapBytePairs } from './transcode';
export { isUtf8 } from './utf8';
export { openValues } from './values';

// What `readRecord` found. Functions, as JavaScript calls one much faster than it reads an exported variable.

export function lastRecordEnd(): usize {
  return recordEnd;
}

export function lastRecordTextEnd(): usize {
  return recordTextEnd;
}

export function lastRecordLineEnds(): u32 {
  return recordLineEnds;
}

export function lastRecordFieldCount(): u32 {
  return recordFieldCount;
}
