// Every server is held to the rows that the generator made, so they agree with each other and are also right.
import { StringDecoder } from 'node:string_decoder';
import type { CsvFile } from '../workloads/csv-file.js';
import { send, type Upload } from './upload.js';

type Row = Record<string, unknown>;

/** Compares NDJSON, a line at a time, with the rows of a generated file. */
class RowCheck {
  private rows = 0;
  private readonly nextExpected: () => string[];

  constructor(private readonly file: CsvFile) {
    this.nextExpected = file.workload.rows();
  }

  row(actual: Row): void {
    const { name, columns } = this.file.workload;
    const cells = this.nextExpected();
    this.rows++;
    const names = Object.keys(actual);
    if (names.length !== columns.length || names.some((key, index) => key !== columns[index])) {
      throw new Error(`row ${this.rows} of ${name} has the wrong columns: ${JSON.stringify(actual).slice(0, 300)}`);
    }
    columns.forEach((column, index) => {
      const expected = cells[index] || null;
      if (actual[column] === expected) return;
      const difference = `${JSON.stringify(actual[column])} in place of ${JSON.stringify(expected)}`;
      throw new Error(`row ${this.rows} of ${name}, column "${column}", is ${difference}.`);
    });
  }

  /** Rowmark wraps each row with its position, between a first and a last line that are no rows. */
  rowmarkLine(line: Row): void {
    if ('meta' in line || 'summary' in line) return;
    if (!line.data) throw new Error(`sent ${JSON.stringify(line).slice(0, 300)} in place of a row.`);
    this.row(line.data as Row);
  }

  get complete(): boolean {
    return this.rows === this.file.rowCount;
  }
}

/** Uploads once, throws unless every value comes back, and returns the size of the response. */
export async function checkRows(upload: Upload, file: CsvFile, onBody?: (bytes: Buffer) => void): Promise<number> {
  const check = new RowCheck(file);
  const decoder = new StringDecoder('utf8');
  let unfinishedLine = '';
  const { responseBytes } = await send(upload, (bytes) => {
    onBody?.(bytes);
    const lines = (unfinishedLine + decoder.write(bytes)).split('\n');
    unfinishedLine = lines.pop() ?? '';
    for (const line of lines) {
      if (upload.server.name === 'rowmark') check.rowmarkLine(JSON.parse(line));
      else check.row(JSON.parse(line));
    }
  });
  if (check.complete && unfinishedLine === '') return responseBytes;
  throw new Error(`The ${upload.server.name} server did not send the ${file.rowCount} rows of ${file.workload.name}.`);
}
