// Checks a converter's output file against the generated rows.
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { RecordBatchReader } from 'apache-arrow';
import Papa from 'papaparse';
import type { CsvFile } from '../workloads/csv-file.js';
import { RowCheck } from './check-response.js';
import { MiB } from './units.js';

interface Expectation {
  isTyped?: boolean;
  /** How often the file's rows were repeated in the input. */
  copies?: number;
}

/** The first copy's values are compared with the generator's, and every later copy's bytes with the first's. */
export async function checkNdjsonFile(path: string, file: CsvFile, expectation: Expectation = {}): Promise<void> {
  const { isTyped, copies = 1 } = expectation;
  const check = new RowCheck(file, isTyped);
  const firstCopy: string[] = [];
  let rows = 0;
  let unfinishedLine = '';
  for await (const bytes of createReadStream(path, { encoding: 'latin1', highWaterMark: MiB / 4 })) {
    const lines = (unfinishedLine + bytes).split('\n');
    unfinishedLine = lines.pop() ?? '';
    for (const line of lines) {
      if (line.startsWith('{"meta":') || line.startsWith('{"summary":')) continue;
      const values = line.startsWith('{"start":') ? line.slice(line.indexOf('"data":') + '"data":'.length, -1) : line;
      if (rows < file.rowCount) {
        check.row(JSON.parse(Buffer.from(values, 'latin1').toString()));
        if (copies > 1) firstCopy.push(values);
      } else if (values !== firstCopy[rows % file.rowCount]) {
        throw new Error(`Row ${rows + 1} of ${path} is wrong: ${line.slice(0, 300)}`);
      }
      rows++;
    }
  }
  if (rows !== copies * file.rowCount || unfinishedLine !== '') throw missingRows(path);
}

export async function checkArrowFile(path: string, file: CsvFile): Promise<void> {
  const check = new RowCheck(file, true);
  for (const batch of RecordBatchReader.from(await readFile(path))) {
    const columns = batch.schema.fields.map(({ name }) => ({ name, values: batch.getChild(name) }));
    for (let index = 0; index < batch.numRows; index++) {
      const row: Record<string, unknown> = {};
      for (const { name, values } of columns) row[name] = values?.get(index);
      check.row(row);
    }
  }
  if (!check.complete) throw missingRows(path);
}

/** Writers differ in what they quote, so one that does not give back the input's bytes is read for its values. */
export async function checkCsvFile(path: string, file: CsvFile): Promise<void> {
  const bytes = await readFile(path);
  if (bytes.equals(file.bytes)) return;
  const check = new RowCheck(file);
  Papa.parse<Record<string, unknown>>(bytes.toString(), {
    header: true,
    newline: '\n',
    skipEmptyLines: true,
    transform: (value) => value || null,
    step: ({ data }) => check.row(data),
  });
  if (!check.complete) throw missingRows(path);
}

function missingRows(path: string): Error {
  return new Error(`${path} does not have as many rows as its input.`);
}
