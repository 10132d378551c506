import { Pass, Progress } from '../../../../workers/kernel/xlsx/codes.js';
import { kernel, type Range } from '../../../../workers/memory/heap.js';
import type { WorkbookTables } from '../../../../workers/tasks/scan-part.js';
import { MiB } from '../../../base/units.js';
import type { Pool } from '../../runtime/pool.js';
import { type ByteSource, copyInSlices } from '../source.js';
import { tooManyStrings } from './sheet-failures.js';
import { newProgress, type SheetScanner } from './sheet-scanner.js';

/** A quarter of the heap. Each string counts as its UTF-8, its length and its entry in the index. */
const MAX_STRINGS_BYTES = 512 * MiB;

const INDEX_ENTRY_BYTES = 4;

/** Fewer are indexed in less time than a round trip to a worker takes. */
const FEW_STRINGS = 10_000;

/** Decodes the shared strings into the heap, as finished fields, so that a cell only has to copy one. */
export async function loadSharedStrings(
  scanner: SheetScanner,
  pool: Pool,
  source: ByteSource,
): Promise<Pick<WorkbookTables, 'strings' | 'stringCount'>> {
  const progress = newProgress();
  const blocks: Range[] = [];
  let bytes = 0;
  let stringCount = 0;
  const subject = "The workbook's shared strings";
  for await (const part of scanner.scan({ pass: Pass.Strings, subject, source, progress })) {
    bytes += part.length;
    stringCount = progress[Progress.Row] ?? 0;
    if (bytes + INDEX_ENTRY_BYTES * stringCount > MAX_STRINGS_BYTES) throw tooManyStrings(MAX_STRINGS_BYTES);
    const block = await scanner.allocate(part.length);
    await scanner.use(() => copyInSlices(part, kernel.bytes.subarray(block.start)));
    blocks.push(block);
  }
  const { start: index } = await scanner.allocate(INDEX_ENTRY_BYTES * stringCount);
  await scanner.use(() => pool.run('indexStrings', { blocks, index }, stringCount < FEW_STRINGS ? 'small' : 'usual'));
  return { strings: index, stringCount };
}
