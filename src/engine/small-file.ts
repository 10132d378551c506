// The fast path for small files: the row stream in one synchronous step. It uses the same detection, plan and kernel as
// any file, and skips only the chunk pipeline, which costs several times as much as parsing a kilobyte.

import { isUtf8 } from 'node:buffer';
import { OVERRUN_BYTES, Stop } from '../../workers/kernel/codes.js';
import { kernel, withBlock } from '../../workers/memory/heap.js';
import { heapText } from '../../workers/record-cursor.js';
import { parse } from '../../workers/tasks/parse.js';
import { divideBlock } from '../../workers/tasks/task-memory.js';
import { detect } from '../detect/detect.js';
import type { Options } from '../plan/options/options.js';
import { hasPattern } from '../plan/plan.js';
import type { EngineSettings } from '../plan/settings.js';
import { packingOf } from './input/unpack.js';
import { MAX_SMALL_OUTPUT_BYTES, smallTaskBytes, type Totals } from './pipeline/context.js';
import { tableOfWords } from './pipeline/other-tables.js';
import { RowCounts } from './pipeline/row-counts.js';
import { taskOf } from './pipeline/task.js';
import { skipLeadingRecords } from './pipeline/window.js';
import { cachedPlanFor, latin1JsonLine } from './plan-cache.js';
import { hasCostlyOptions } from './preparation/preparer.js';

/** These options need the chunk pipeline. */
const STREAMING_OPTIONS = [
  'entry',
  'sheet',
  'from',
  'to',
  'limit',
  'base',
  'skipFooter',
  'types',
  'format',
  'bare',
  'compress',
  'onError',
  'maxErrors',
] as const;

const NO_LIMITS = { limit: Infinity, maxErrors: Infinity };

/** Whether a file of this size should be buffered whole for the fast path. */
export function isSmallFile(bytes: number, options: Options, settings: EngineSettings): boolean {
  const maxBytes = Math.min(smallTaskBytes(settings), settings.maxRecordBytes, settings.maxUploadBytes);
  return (
    bytes <= maxBytes && !hasCostlyOptions(options) && STREAMING_OPTIONS.every((name) => options[name] === undefined)
  );
}

/**
 * The row stream of a file that `isSmallFile`, as bytes in a latin1 string, which Node sends in one write with the
 * headers. Gives `undefined` if the file turns out to need the pipeline.
 */
export function parseSmallFile(
  file: Buffer,
  options: Options,
  settings: EngineSettings,
  totals: Totals,
): string | undefined {
  if (!isUtf8(file) || packingOf(file)) return undefined;
  const layout = detect({ bytes: file, endsFile: true }, options, settings);
  if (layout?.dialect.encoding !== 'utf-8' || layout.hasFooter) return undefined;
  const { plan, stored, metaLine } = cachedPlanFor(layout, options, settings);
  if (hasPattern(plan)) return undefined;
  const demand = {
    inputBytes: file.length,
    maxRows: file.length,
    roomNeeded: 0,
    ordinaryBytes: MAX_SMALL_OUTPUT_BYTES,
  };
  const division = divideBlock(stored, plan.output, demand);

  return withBlock(division.bytes + OVERRUN_BYTES + file.length, (block) => {
    const { offset, line } = layout.dataStart;
    const fileAt = block.end - file.length;
    const { start, end } = heapText(fileAt + offset, kernel.write(file, fileAt), true);
    const records = { start, end, offset, endOffset: offset + end - start, line, lineOffsets: 0, footerStart: end };
    const result = parse(kernel, taskOf(plan, stored, records, division.at(block.start), NO_LIMITS));
    if (result.stop !== Stop.ChunkEnd || (result.skipped > 0 && tableOfWords(layout))) return undefined;

    const rowCounts = new RowCounts(layout.dataStart);
    rowCounts.skipped = skipLeadingRecords(layout, plan.window, 0).skipped;
    rowCounts.add(result);
    rowCounts.next.offset = file.length;
    rowCounts.done = true;
    totals.bytes += end - start;
    totals.rows += result.rows;
    totals.errors += result.errors;
    const rows = kernel.bytes.toString('latin1', result.outStart, result.outEnd);
    return metaLine + rows + latin1JsonLine({ summary: rowCounts.summarize(layout.dialect) });
  });
}
