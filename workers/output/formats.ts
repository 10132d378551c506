// How the workers write each output format.

import type { Format } from '../../src/plan/output.js';
import { RowFormat } from '../kernel/codes.js';
import * as arrow from './arrow-batch.js';
import * as parquet from './parquet/batch.js';

interface WorkerFormat {
  /** Which of the kernel's emitters writes the rows. */
  rowFormat: RowFormat;
  /** For `RowFormat.Staged`: the second step, which turns a chunk's staged rows into one columnar batch. */
  batch?: { overheadBytes: typeof arrow.batchOverhead; write: typeof arrow.writeBatch };
}

export const WORKER_FORMATS: Record<Format, WorkerFormat> = {
  ndjson: { rowFormat: RowFormat.Json },
  report: { rowFormat: RowFormat.None },
  json: { rowFormat: RowFormat.Json },
  csv: { rowFormat: RowFormat.Csv },
  tsv: { rowFormat: RowFormat.Csv },
  arrow: { rowFormat: RowFormat.Staged, batch: { overheadBytes: arrow.batchOverhead, write: arrow.writeBatch } },
  parquet: { rowFormat: RowFormat.Staged, batch: { overheadBytes: parquet.batchOverhead, write: parquet.writeBatch } },
  npy: { rowFormat: RowFormat.Npy },
};
