import { strictEqual } from 'node:assert';
import { execFile } from 'node:child_process';
import { stat } from 'node:fs/promises';
import { promisify } from 'node:util';
import { cleanEnvironment, peerFile } from '../harness/processes.js';
import { figure, progress, section, table, times } from '../harness/report.js';
import { interleave, median } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { cachedWorkbook } from '../workloads/workbook.js';

/** A peer's run takes the better part of a minute. */
const MAX_RUNS = 3;

/** SheetJS holds the whole sheet, which does not fit Node's default heap. */
const HEAP_FLAG = '--max-old-space-size=8192';

async function read(reader: string, path: string, checksum: string): Promise<{ seconds: number; peakBytes: number }> {
  progress(`xlsx: ${reader}`);
  const began = performance.now();
  const command = [...(reader === 'SheetJS' ? [HEAP_FLAG] : []), peerFile('sheet-reader.js'), reader, path];
  const { stdout } = await promisify(execFile)(process.execPath, command, { env: cleanEnvironment() });
  const seconds = (performance.now() - began) / 1000;
  const result: { checksum: string; peakBytes: number } = JSON.parse(stdout);
  strictEqual(result.checksum, checksum, `${reader} read other values than were written.`);
  return { seconds, peakBytes: result.peakBytes };
}

/** A workbook to JavaScript values, in a new process. */
export async function xlsx({ sheetRows, runs: wanted }: Settings): Promise<string> {
  progress('xlsx: preparing the workbook');
  const { path, checksum } = await cachedWorkbook(sheetRows);
  const runs = Math.min(wanted, MAX_RUNS);
  const samples = await interleave(runs, {
    Rowmark: () => read('Rowmark', path, checksum),
    ExcelJS: () => read('ExcelJS', path, checksum),
    SheetJS: () => read('SheetJS', path, checksum),
  });
  const secondsOf = (each: { seconds: number }[]): number => median(each.map(({ seconds }) => seconds));
  const rows = Object.entries(samples).map(([reader, each]) => [
    reader,
    figure(secondsOf(each), 2),
    times(secondsOf(each) / secondsOf(samples.Rowmark)),
    figure(median(each.map(({ peakBytes }) => peakBytes)) / MiB),
  ]);
  return section(
    'Workbooks',
    `${figure(sheetRows)} rows of ten columns, in a file of ${figure((await stat(path)).size / MiB)} MiB, read into ` +
      `JavaScript values by a new process; the median of ${runs} interleaved runs, each with a checksum of every ` +
      "value. Rowmark's library is told nothing. ExcelJS uses its streaming reader, and SheetJS its dense mode.",
    table(['reader', 'seconds', "times Rowmark's", 'peak MiB'], rows),
  );
}
