import { strictEqual } from 'node:assert';
import { stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { checkNdjsonFile } from '../harness/check-file.js';
import { cpuTimesOf, timeCommand, timeNullCommand } from '../harness/command-line.js';
import type { Conversion } from '../harness/conversion.js';
import { type Convert, checkedConversion, coldConverter } from '../harness/converters.js';
import type { CpuTimes } from '../harness/cpu-probe.js';
import { withFolder } from '../harness/processes.js';
import { figure, percent, progress, section, table, times } from '../harness/report.js';
import { geometricMean, interleavedMedians } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { cachedFile, repeatRows } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';
import { fieldsOf, type Workload } from '../workloads/workload.js';

/** The file repeats this much of a workload. To make and compare all of it cell by cell would take minutes. */
const DISTINCT_BYTES = 8 * MiB;

interface Result {
  name: string;
  seconds: Record<'rowmark' | 'duckdb' | 'polars' | 'firstNull' | 'null', number>;
  cpu: CpuTimes | undefined;
}

async function race(folder: string, workload: Workload, bytes: number, runs: number): Promise<Result> {
  const file = await cachedFile(workload, Math.min(bytes, DISTINCT_BYTES));
  const { body, rowCount } = repeatRows(file, bytes - MiB / 2);
  const input = join(folder, `${workload.name}.csv`);
  await writeFile(input, body, { flush: true });

  const conversionBy = (name: string): Conversion => {
    return { input, output: join(folder, `${name}.ndjson`), format: 'ndjson', fields: fieldsOf(workload, false) };
  };
  const check = (path: string): Promise<void> => checkNdjsonFile(path, file, { copies: rowCount / file.rowCount });
  const checked = (name: string, convert: Convert) => checkedConversion(convert, conversionBy(name), check);
  let outputBytes = 0;
  const rowmark = await checkedConversion(timeCommand, conversionBy('rowmark'), async (path) => {
    await check(path);
    outputBytes = (await stat(path)).size;
  });
  const duckdb = await checked('duckdb', await coldConverter('duckdb'));
  const polars = await checked('polars', await coldConverter('polars'));
  const parseNothing = await checkedConversion(
    (conversion) => timeNullCommand(conversion, outputBytes),
    conversionBy('null'),
    async (path) => strictEqual((await stat(path)).size, outputBytes),
  );
  // A virtual machine may give unused memory back to its host, and is then slow to write a file into it. In this order
  // every run but `firstNull` follows one that has just freed as much as it needs.
  const seconds = await interleavedMedians(runs, {
    rowmark,
    duckdb,
    polars,
    firstNull: parseNothing,
    null: parseNothing,
  });
  return { name: workload.name, seconds, cpu: await cpuTimesOf(conversionBy('rowmark')) };
}

function lead({ seconds }: Result): number {
  return Math.min(seconds.duckdb, seconds.polars) / seconds.rowmark;
}

function mainThreadShares(cpu: CpuTimes | undefined): string[] {
  if (!cpu) return ['', ''];
  const { main, all } = cpu;
  return [percent((main.user + main.system) / (all.user + all.system)), percent(main.user / all.user)];
}

/** One large file to NDJSON, as a script would run it. */
export async function cli({ commandBytes, runs: usualRuns }: Settings): Promise<string> {
  // A peer's run takes several seconds.
  const runs = Math.ceil(usualRuns / 2);
  const results: Result[] = [];
  for (const workload of WORKLOADS) {
    progress(`cli: ${workload.name}`);
    results.push(await withFolder((folder) => race(folder, workload, commandBytes, runs)));
  }
  const rows = results.map((result) => [
    result.name,
    ...Object.values(result.seconds).map((seconds) => figure(seconds, 2)),
    times(lead(result)),
    ...mainThreadShares(result.cpu),
  ]);
  return section(
    'A file to NDJSON on the command line',
    `Seconds from the start of a Node process to its exit, for ${commandBytes / MiB} MiB; the median of ${runs} ` +
      'interleaved runs, after every value was checked. All use every core, keep every column as text and write to ' +
      'a file in one folder. Rowmark is told nothing and writes positions. The peers are told the dialect and the ' +
      "columns, and write values alone. Where DuckDB's parallel reader gives up, as it can on prose, its time includes a " +
      'second try on one thread. The null command parses nothing: it reads the file and writes as many bytes as Rowmark. ' +
      'Its first run may need memory that has long been unused; every other run follows one that has just freed enough. ' +
      "The last two columns are the main thread's share of Rowmark's CPU time in " +
      "one more run (Linux only), with and without the system's time for reading and writing.",
    table(
      ['workload', 'Rowmark', 'DuckDB', 'Polars', 'null', 'null again', 'to the faster', 'main thread', 'in user mode'],
      [...rows, ['geometric mean', '', '', '', '', '', times(geometricMean(results.map(lead))), '', '']],
    ),
  );
}
