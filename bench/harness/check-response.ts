// Checks each server's output against the generated rows, so that a wrong result is never timed.
import { StringDecoder } from 'node:string_decoder';
import { inspect } from 'node:util';
import type { CsvFile } from '../workloads/csv-file.js';
import type { ColumnType } from '../workloads/workload.js';
import { KiB } from './units.js';
import { send, type Upload } from './upload.js';

type Row = Record<string, unknown>;

/** Room for the summary line. */
const TAIL_BYTES = 4 * KiB;

function holds(value: unknown, cell: string | undefined, type: ColumnType | undefined): boolean {
  if (!cell) return value === null;
  if (type === 'integer' || type === 'number')
    return (typeof value === 'bigint' ? Number(value) : value) === Number(cell);
  if (type === 'boolean') return value === (cell === 'true');
  return type === 'datetime' ? Date.parse(String(value)) === Date.parse(cell) : value === cell;
}

/** Compares rows, one at a time, with those of a generated file. */
export class RowCheck {
  private rows = 0;
  private readonly nextExpected: () => string[];

  constructor(
    private readonly file: CsvFile,
    private readonly isTyped = false,
  ) {
    this.nextExpected = file.workload.rows();
  }

  row(actual: Row): void {
    const { name, columns, types } = this.file.workload;
    const cells = this.nextExpected();
    this.rows++;
    if (cells.length !== columns.length) throw new Error(`record ${this.rows} of ${name} is bad, and came as a row.`);
    const names = Object.keys(actual);
    if (names.length !== columns.length || names.some((key, index) => key !== columns[index])) {
      throw new Error(`row ${this.rows} of ${name} has the wrong columns: ${names.join().slice(0, 300)}`);
    }
    columns.forEach((column, index) => {
      if (holds(actual[column], cells[index], this.isTyped ? types?.[column] : undefined)) return;
      const difference = `${inspect(actual[column])} in place of ${inspect(cells[index])}`;
      throw new Error(`row ${this.rows} of ${name}, column "${column}", is ${difference}.`);
    });
  }

  /** Rowmark wraps each row with its position, between a first and a last line that are not rows. */
  rowmarkLine(line: Row): void {
    if ('meta' in line || 'summary' in line) return;
    if (line.data) {
      this.row(line.data as Row);
      return;
    }
    this.rows++;
    const isBad = this.nextExpected().length !== this.file.workload.columns.length;
    if (!isBad || !line.error) throw new Error(`sent ${JSON.stringify(line).slice(0, 300)} in place of a row.`);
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

/** Uploads to Rowmark, throws unless its summary counts every record, and returns the size of the response. */
export async function countRows(upload: Upload, rowCount: number, badCount = 0): Promise<number> {
  let tail = Buffer.alloc(0);
  const { responseBytes } = await send(upload, (bytes) => {
    tail = Buffer.concat([tail.subarray(-TAIL_BYTES), bytes.subarray(-TAIL_BYTES)]);
  });
  const lastLine = tail.toString().trimEnd().split('\n').at(-1) ?? '';
  const { summary } = JSON.parse(lastLine);
  if (summary?.rows === rowCount && summary.errors === badCount) return responseBytes;
  throw new Error(`Rowmark was sent ${rowCount} rows and ${badCount} bad records, and ended with ${lastLine}`);
}
