import { describeBytes } from '../base/units.js';
import { quoted, RowmarkError } from '../failures/failure.js';
import type { Position } from './layout.js';
import type { Options } from './options/options.js';
import type { Limits } from './settings.js';

export function uploadTooLarge(maxUploadBytes: number): RowmarkError {
  return new RowmarkError(
    'upload_too_large',
    `The input is larger than the limit of ${describeBytes(maxUploadBytes)}, counted after decompression. Split the file, or raise --max-upload-bytes.`,
  );
}

export function recordTooLarge({ offset, line }: Position, { maxRecordBytes }: Limits): RowmarkError {
  return new RowmarkError(
    'record_too_large',
    `Line ${line}: the record at offset ${offset} is larger than the limit of ${describeBytes(maxRecordBytes)}. Check that the file is delimited text, or raise --max-record-bytes.`,
    { start: offset, line },
  );
}

export function outputTooLarge({ offset, line }: Position, column: string, { maxRecordBytes }: Limits): RowmarkError {
  return new RowmarkError(
    'output_too_large',
    `Line ${line}: the record at offset ${offset} grows by more than the limit of ${describeBytes(maxRecordBytes)} as it is written, at column ${quoted(column)}. Check outReplace, the formats of numbers and dates, and the schema's defaults, or raise --max-record-bytes.`,
    { start: offset, line, column },
  );
}

export function outputExceedsHeap({ offset, line }: Position): RowmarkError {
  return new RowmarkError(
    'output_too_large',
    `Line ${line}: the record at offset ${offset} needs more memory for its output than the shared heap has. Write it as UTF-8 text, with fewer columns or without outReplace.`,
    { start: offset, line },
  );
}

export function tooManyColumns(count: number, { maxColumns }: Limits): RowmarkError {
  return new RowmarkError(
    'too_many_columns',
    `The file has ${count} columns, and the limit is ${maxColumns}. Check the delimiter, or raise --max-columns.`,
  );
}

/** Every schema field becomes an output column, even if the file lacks it. */
export function refuseWideSchema({ schema }: Options, { maxColumns }: Limits): void {
  const count = schema?.fields.length ?? 0;
  if (count <= maxColumns) return;
  throw new RowmarkError(
    'too_many_columns',
    `The schema has ${count} fields, and the limit is ${maxColumns} columns. Leave some out, or raise --max-columns.`,
  );
}
