import { strictEqual } from 'node:assert';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { checkNdjsonFile } from '../harness/check-file.js';
import { type Convert, checkedConversion, withConverters } from '../harness/converters.js';
import { withFolder } from '../harness/processes.js';
import { figure, progress, section, table, times } from '../harness/report.js';
import { geometricMean, interleavedMedians } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { type CsvFile, cachedFile } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';

async function race(folder: string, file: CsvFile, runs: number): Promise<Record<'rowmark' | 'udsv', number>> {
  const paths = { input: join(folder, 'input.csv'), output: join(folder, 'output') };
  await writeFile(paths.input, file.bytes, { flush: true });
  const checkCount = async (path: string): Promise<void> =>
    strictEqual(await readFile(path, 'utf8'), `${file.rowCount}`);
  const checked = async (convert: Convert): Promise<() => Promise<number>> => {
    await checkedConversion(convert, { ...paths, format: 'ndjson' }, (path) => checkNdjsonFile(path, file));
    return checkedConversion(convert, { ...paths, format: 'none' }, checkCount);
  };
  return withConverters(['library', 'udsv-objects'], async (converters) =>
    interleavedMedians(runs, {
      rowmark: await checked(converters.library),
      udsv: await checked(converters['udsv-objects']),
    }),
  );
}

/** A file to row objects within one program. */
export async function library({ fileBytes, runs }: Settings): Promise<string> {
  const rows: string[][] = [];
  const leads: number[] = [];
  for (const workload of WORKLOADS) {
    progress(`library: ${workload.name}`);
    const file = await cachedFile(workload, fileBytes);
    const { rowmark, udsv } = await withFolder((folder) => race(folder, file, runs));
    leads.push(udsv / rowmark);
    rows.push([
      workload.name,
      ...[rowmark, udsv].map((seconds) => figure(file.bytes.length / MiB / seconds)),
      times(udsv / rowmark),
    ]);
  }
  return section(
    "The library's row objects",
    `MiB of CSV a second, from a file of ${fileBytes / MiB} MiB in a warm process; the median of ${runs} interleaved ` +
      'runs, after every value was checked. Rowmark is told nothing, and gives batches with positions. uDSV is told ' +
      'the dialect, and gives values alone to a callback.',
    table(['workload', 'Rowmark', 'uDSV', 'ratio'], [...rows, ['geometric mean', '', '', times(geometricMean(leads))]]),
  );
}
