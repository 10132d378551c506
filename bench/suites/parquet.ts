import { stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { checkParquetFile } from '../harness/check-parquet.js';
import type { Conversion } from '../harness/conversion.js';
import { type Convert, checkedConversion, withConverters } from '../harness/converters.js';
import { withFolder } from '../harness/processes.js';
import { figure, progress, section, table, times } from '../harness/report.js';
import { interleavedMedians } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { type CsvFile, cachedFile } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';
import { fieldsOf } from '../workloads/workload.js';

/** Where pages and row groups end depends on the threads' timing, so a file's size differs a little between runs. */
const SIZE_TOLERANCE = 0.05;

async function race(conversion: Conversion, file: CsvFile, runs: number): Promise<string[]> {
  async function contender(convert: Convert): Promise<{ bytes: number; run(): Promise<number> }> {
    let bytes = 0;
    const check = async (path: string): Promise<void> => {
      await checkParquetFile(path, file);
      bytes = (await stat(path)).size;
    };
    const run = await checkedConversion(convert, conversion, check, SIZE_TOLERANCE);
    return { bytes, run };
  }

  return withConverters(['rowmark', 'duckdb', 'polars'], async (converters) => {
    const own = await contender(converters.rowmark);
    const duck = await contender(converters.duckdb);
    const polar = await contender(converters.polars);
    const { rowmark, duckdb, polars } = await interleavedMedians(runs, {
      rowmark: own.run,
      duckdb: duck.run,
      polars: polar.run,
    });
    return [
      file.workload.name,
      ...[rowmark, duckdb, polars].map((seconds) => figure(file.bytes.length / MiB / seconds)),
      times(Math.min(duckdb, polars) / rowmark),
      figure(own.bytes / MiB),
      times(own.bytes / duck.bytes),
    ];
  });
}

export async function parquet({ fileBytes, runs }: Settings): Promise<string> {
  const rows: string[][] = [];
  for (const workload of WORKLOADS) {
    progress(`parquet: ${workload.name}`);
    const file = await cachedFile(workload, fileBytes);
    const row = await withFolder(async (folder) => {
      const paths = { input: join(folder, 'in.csv'), output: join(folder, 'out.parquet') };
      await writeFile(paths.input, file.bytes, { flush: true });
      return race({ ...paths, format: 'parquet', fields: fieldsOf(workload, true) }, file, runs);
    });
    rows.push(row);
  }
  return section(
    'Parquet',
    `MiB of CSV a second from file to file, for ${fileBytes / MiB} MiB; the median of ${runs} interleaved runs in ` +
      'processes that stay, after DuckDB read every value back. All are told the types, use every core, and write ' +
      "Snappy pages with statistics. The targets are 1.5× the faster peer, in at most 1.3× the size of DuckDB's file.",
    table(['CSV to Parquet', 'Rowmark', 'DuckDB', 'Polars', 'to the faster', 'MiB', "size to DuckDB's"], rows),
  );
}
