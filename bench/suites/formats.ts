import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { checkArrowFile, checkCsvFile, checkNdjsonFile } from '../harness/check-file.js';
import type { Conversion } from '../harness/conversion.js';
import { checkedConversion, withConverters } from '../harness/converters.js';
import { withFolder } from '../harness/processes.js';
import { figure, progress, section, table, times } from '../harness/report.js';
import { interleavedMedians } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { bank, bankAsText } from '../workloads/bank.js';
import { type CsvFile, cachedFile } from '../workloads/csv-file.js';
import { floats } from '../workloads/floats.js';
import { WORKLOADS } from '../workloads/index.js';
import { byteMatrix } from '../workloads/matrix.js';
import { narrow } from '../workloads/narrow.js';
import { fieldsOf, type Workload } from '../workloads/workload.js';

type Paths = Pick<Conversion, 'input' | 'output'>;

/** Seconds: Rowmark's, and then those of its peers. */
type Race = (paths: Paths, file: CsvFile, runs: number) => Promise<number[]>;

const typedNdjson: Race = (paths, file, runs) =>
  withConverters(['rowmark'], async ({ rowmark }) => {
    const checked = (fields: Conversion['fields']) =>
      checkedConversion(rowmark, { ...paths, format: 'ndjson', fields }, (path) =>
        checkNdjsonFile(path, file, { isTyped: fields !== undefined }),
      );
    const contenders = { typed: await checked(fieldsOf(file.workload, true)), untyped: await checked(undefined) };
    return Object.values(await interleavedMedians(runs, contenders));
  });

const humanNdjson: Race = (paths, file, runs) =>
  withConverters(['rowmark'], async ({ rowmark }) => {
    const conversion: Conversion = { ...paths, format: 'ndjson' };
    const contenders = {
      human: await checkedConversion(rowmark, { ...conversion, types: 'human' }, (path) =>
        checkNdjsonFile(path, file, { isTyped: true }),
      ),
      untyped: await checkedConversion(rowmark, conversion, (path) =>
        checkNdjsonFile(path, { ...file, workload: bankAsText }),
      ),
    };
    return Object.values(await interleavedMedians(runs, contenders));
  });

const typedArrow: Race = (paths, file, runs) =>
  withConverters(['rowmark', 'duckdb', 'polars'], async ({ rowmark, duckdb, polars }) => {
    const conversion: Conversion = { ...paths, format: 'arrow', fields: fieldsOf(file.workload, true) };
    const check = (path: string): Promise<void> => checkArrowFile(path, file);
    // What DuckDB reads is checked by way of NDJSON.
    await checkedConversion(duckdb, { ...conversion, format: 'ndjson' }, (path) =>
      checkNdjsonFile(path, file, { isTyped: true }),
    );
    const contenders = {
      rowmark: await checkedConversion(rowmark, conversion, check),
      duckdb: () => duckdb({ ...conversion, format: 'none' }),
      polars: await checkedConversion(polars, conversion, check),
    };
    return Object.values(await interleavedMedians(runs, contenders));
  });

const csvToCsv: Race = (paths, file, runs) =>
  withConverters(['rowmark', 'papa'], async ({ rowmark, papa }) => {
    const conversion: Conversion = { ...paths, format: 'csv' };
    const check = (path: string): Promise<void> => checkCsvFile(path, file);
    const contenders = {
      rowmark: await checkedConversion(rowmark, conversion, check),
      papa: await checkedConversion(papa, conversion, check),
    };
    return Object.values(await interleavedMedians(runs, contenders));
  });

/** One row of a table: each contender's rate, and Rowmark's lead over the fastest of the others. */
function measure(name: string, csv: Buffer, race: (paths: Paths) => Promise<number[]>): Promise<string[]> {
  return withFolder(async (folder) => {
    const paths = { input: join(folder, `${name}.csv`), output: join(folder, `${name}.out`) };
    await writeFile(paths.input, csv, { flush: true });
    const [own = Number.NaN, ...others] = await race(paths);
    const rates = [own, ...others].map((seconds) => figure(csv.length / MiB / seconds));
    return [name, ...rates, times(Math.min(...others) / own)];
  });
}

function measureMatrix(runs: number): Promise<string[]> {
  progress('formats: npy');
  const { name, csv, values } = byteMatrix();
  async function check(path: string): Promise<void> {
    const bytes = await readFile(path);
    const headerBytes = bytes.toString('latin1', 0, 6) === '\x93NUMPY' ? 10 + bytes.readUInt16LE(8) : 0;
    if (!bytes.subarray(headerBytes).equals(values)) throw new Error(`${path} does not hold the matrix.`);
  }
  return measure(name, csv, (paths) =>
    withConverters(['rowmark', 'udsv'], async ({ rowmark, udsv }) => {
      const contenders = {
        rowmark: await checkedConversion(rowmark, { ...paths, format: 'npy' }, check),
        udsv: await checkedConversion(udsv, { ...paths, format: 'npy' }, check),
      };
      // These runs are short, and the first few still compile.
      return Object.values(await interleavedMedians(3 * runs, contenders));
    }),
  );
}

/** Types, and the outputs other than NDJSON. */
export async function formats({ fileBytes: usualBytes, runs }: Settings): Promise<string> {
  // Checking every value of each output takes far longer than writing it.
  const fileBytes = usualBytes / 2;
  async function rowsOf(title: string, race: Race, workloads: Workload[]): Promise<string[][]> {
    const rows: string[][] = [];
    for (const workload of workloads) {
      progress(`formats: ${title}, ${workload.name}`);
      const file = await cachedFile(workload, fileBytes);
      rows.push(await measure(workload.name, file.bytes, (paths) => race(paths, file, runs)));
    }
    return rows;
  }

  return section(
    'Types and formats',
    `MiB of CSV a second from file to file, for ${fileBytes / MiB} MiB; the median of ${runs} interleaved runs in ` +
      'processes that stay, after every value was checked. All are told the delimiter, the header and the types. ' +
      'Rowmark, DuckDB and Polars use every core; uDSV and Papa Parse have one thread.',
    table(['NDJSON', 'typed', 'untyped', 'typed to untyped'], await rowsOf('typed NDJSON', typedNdjson, WORKLOADS)),
    'Under `types=human` no types are stated, and the time includes finding them. The target is half the untyped speed.',
    table(['NDJSON', 'types=human', 'untyped', 'human to untyped'], await rowsOf('types=human', humanNdjson, [bank])),
    "DuckDB's Node package cannot write Arrow, so it only reads the typed columns into memory.",
    table(
      ['typed Arrow', 'Rowmark', 'DuckDB', 'Polars', 'to the faster'],
      await rowsOf('Arrow', typedArrow, [floats, narrow]),
    ),
    table(['bytes to npy', 'Rowmark', 'uDSV', 'to uDSV'], [await measureMatrix(runs)]),
    table(['CSV to CSV', 'Rowmark', 'Papa Parse', 'to Papa Parse'], await rowsOf('CSV', csvToCsv, WORKLOADS)),
  );
}
