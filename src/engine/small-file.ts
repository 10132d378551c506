// A small file's row stream in one step. It takes the same detection, plan and kernel as any file, and leaves out only
// the stages that move chunks about, which cost several times what parsing a kilobyte does.

import { isUtf8 } from 'node:buffer';
import { allocate, free, kernel, type Range } from '../../workers/heap.js';
import { Stop } from '../../workers/kernel/codes.js';
import { parse } from '../../workers/parse-task.js';
import { heapText } from '../../workers/record-cursor.js';
import { storeGrammar } from '../../workers/stored-grammar.js';
import { storePlan } from '../../workers/stored-plan.js';
import { divideBlock } from '../../workers/task-memory.js';
import { detect } from '../detect/detect.js';
import type { Options } from '../schema/options.js';
import { type Plan, resolvePlan } from '../schema/plan.js';
import type { EngineSettings } from '../schema/settings.js';
import { metaOf } from './meta.js';
import { MAX_SMALL_OUTPUT_BYTES, smallTaskBytes, type Totals } from './run.js';
import { Tally } from './tally.js';
import { taskOf } from './task.js';
import { passHead } from './window.js';

/** Each needs one of the stages that are left out. */
const STREAMING_OPTIONS = [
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

/** Whether it is worth waiting for the whole of a file of this size. */
export function isSmallFile(bytes: number, options: Options, settings: EngineSettings): boolean {
  const maxBytes = Math.min(smallTaskBytes(settings), settings.maxRecordBytes, settings.maxUploadBytes);
  return bytes <= maxBytes && STREAMING_OPTIONS.every((name) => options[name] === undefined);
}

/**
 * The stream of a file that `isSmallFile`, with a character for each byte: a socket takes that in one write with its
 * headers. Gives nothing if the file needs the other stages after all.
 */
export function parseSmallFile(
  file: Buffer,
  options: Options,
  settings: EngineSettings,
  totals: Totals,
): string | undefined {
  if (!isUtf8(file)) return undefined;
  const layout = detect({ bytes: file, endsFile: true }, options, settings);
  if (layout?.dialect.encoding !== 'utf-8') return undefined;
  const blocks: Range[] = [];
  try {
    return renderFile(file, resolvePlan(layout, options), settings, totals, blocks);
  } finally {
    for (const block of blocks) free(block);
  }
}

function renderFile(
  file: Buffer,
  plan: Plan,
  settings: EngineSettings,
  totals: Totals,
  blocks: Range[],
): string | undefined {
  const own = <Block extends Range>(block: Block): Block => {
    blocks.push(block);
    return block;
  };
  const { dialect, dataStart } = plan.layout;
  const stored = own(storePlan(plan, own(storeGrammar(dialect, settings.maxRecordBytes)), settings));
  const input = own(allocate(file.length));
  const { start, end } = heapText(input.start + dataStart.offset, kernel.write(file, input.start), true);
  const demand = {
    inputBytes: file.length,
    maxRows: file.length,
    roomNeeded: 0,
    ordinaryBytes: MAX_SMALL_OUTPUT_BYTES,
  };
  const division = divideBlock(stored, plan.output, demand);
  const memory = division.at(own(allocate(division.bytes)).start);

  const { offset, line } = dataStart;
  const records = { start, end, offset, endOffset: offset + end - start, line, lineOffsets: 0, footerStart: end };
  const result = parse(kernel, taskOf(plan, stored, records, memory, { limit: Infinity, maxErrors: Infinity }));
  if (result.stop !== Stop.ChunkEnd) return undefined;

  const tally = new Tally(dataStart);
  tally.skipped = passHead(plan.layout, plan.window, 0).skipped;
  tally.add(result);
  tally.next.offset = file.length;
  tally.done = true;
  totals.bytes += end - start;
  totals.rows += result.rows;
  totals.errors += result.errors;
  const rows = kernel.bytes.toString('latin1', result.outStart, result.outEnd);
  return bytesOfLine({ meta: metaOf(plan) }) + rows + bytesOfLine({ summary: tally.summarize(dialect) });
}

function bytesOfLine(value: object): string {
  const line = `${JSON.stringify(value)}\n`;
  return Buffer.byteLength(line) === line.length ? line : Buffer.from(line).toString('latin1');
}
