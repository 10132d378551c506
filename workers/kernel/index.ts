// The kernel: AssemblyScript, compiled to WebAssembly with 128-bit SIMD. It does no I/O and allocates nothing. Every
// thread has an instance of its own over one shared memory, and each range that it touches is given by the host.

import { recordEnd, recordFieldCount, recordLineEnds, recordTextEnd } from './scan/exact';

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
export { defineAmount, defineNotation, defineRule, defineTemporal } from './convert/rule';
export { defineWriter, formulasIn, writeCsvText } from './emit/csv';
export { gatherBits, gatherNumbers, gatherTexts, stagedRowBytes } from './emit/staging';
export { openValues } from './emit/values';
export { findDoubleBounds, findIntegerBounds, findTextBounds } from './parquet/bounds';
export { dictionaryEnd, dictionarySize, indexValues, openDictionary, writeIndices } from './parquet/dictionary';
export { gatherLevels, gatherPlain, moveBytes, packBits } from './parquet/plain';
export { compressSnappy, writeVarint } from './parquet/snappy';
export { parseChunk, workspaceBytes } from './parse';
export { defineColumn, defineOutput, defineRecords } from './plan';
export { countRun, lastRunEnd, listRegularRun } from './sample/count-records';
export { dropCells, listCells, skipAcceptedCells } from './sample/list-cells';
export { cutAtWidths, rewriteFields } from './scan/cells';
export { readRecord } from './scan/exact';
export { defineGrammar } from './scan/grammar';
export { split, splitEnd, splitLineEnds } from './scan/split';
export { decodeSingleByte, decodeUtf16, listLineEnds, listUtf16LineEnds, swapBytePairs } from './scan/transcode';
export { isUtf8 } from './scan/utf8';
export { defineScreen } from './screen';
export { indexStrings, openWorkbook } from './xlsx/cell';
export { partOut, partPosition, scanPart } from './xlsx/scan-part';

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
