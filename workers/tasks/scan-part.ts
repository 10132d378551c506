import { type Halt, MAX_XML_DEPTH, type Pass, Progress } from '../kernel/xlsx/codes.js';
import type { Range } from '../memory/heap.js';
import type { Address, Kernel } from '../memory/kernel-instance.js';

export const PROGRESS_WORDS = Progress.OpenElements + MAX_XML_DEPTH;

/** What a sheet's cells refer to. */
export interface WorkbookTables {
  strings: Address;
  stringCount: number;
  styles: Address;
  styleCount: number;
  date1904: boolean;
}

export interface ScanPartTask {
  pass: Pass;
  tables: WorkbookTables;
  /** It travels in the message and not in the heap, so that the task can run again if its worker dies. */
  progress: Uint32Array;
  input: Range;
  output: Range;
  /** Room for the progress words and for as many bytes as the input has. */
  workspace: Address;
}

export interface ScanPartResult {
  halt: Halt;
  progress: Uint32Array;
  /** Where the next scan must start. */
  position: Address;
  outEnd: Address;
}

/** Scans a piece of a worksheet's XML, or of the shared strings. */
export function scanPart(kernel: Kernel, task: ScanPartTask): ScanPartResult {
  const { exports } = kernel;
  const { pass, tables, input, output, workspace } = task;
  const progress = kernel.words.subarray(workspace / 4, workspace / 4 + PROGRESS_WORDS);
  progress.set(task.progress);
  exports.openWorkbook(tables.strings, tables.stringCount, tables.styles, tables.styleCount, tables.date1904);
  const scratch = workspace + progress.byteLength;
  const halt = exports.scanPart(pass, workspace, input.start, input.end, output.start, output.end, scratch);
  return { halt, progress: progress.slice(), position: exports.partPosition.value, outEnd: exports.partOut.value };
}

/** Lists at `index` the address of each shared string in `blocks`. */
export function indexStrings(kernel: Kernel, { blocks, index }: { blocks: Range[]; index: Address }): void {
  let end = index;
  for (const block of blocks) end = kernel.exports.indexStrings(block.start, block.end, end);
}
