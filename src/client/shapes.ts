// The types of the service's responses.

import type { FailureCode } from '../failures/failure.js';
import type { ArchiveEntry, Sheet } from '../plan/contents.js';
import type { Warning } from '../plan/layout.js';
import type { Options } from '../plan/options/options.js';
import type { TableSchema } from '../plan/table-schema/schema.js';
import type { FieldType } from '../plan/values/value.js';

export type { ArchiveEntry, Sheet, TableSchema, Warning };

/** A whole number past 2^53 is a `bigint`. */
export type Value = string | number | bigint | boolean | null;

export type Values = Record<string, Value>;

export interface Row<Data = Values> {
  start: number;
  end: number;
  line: number;
  data: Data;
  /** Under `ragged: 'allow'`, the values past the last column. */
  extra?: Value[];
  error?: undefined;
}

export interface BadRecord {
  start: number;
  end: number;
  line: number;
  error: { code: FailureCode; message: string; raw: string; column?: string; value?: string | null };
  data?: undefined;
}

export interface Meta {
  dialect: Options;
  columns: { name: string; label: string | null; type: FieldType; unit?: string }[];
  sourceColumns: string[];
  /** For a ZIP archive, the entries that may be tables. `dialect.entry` is the one that was read. */
  entries?: ArchiveEntry[];
  /** For a workbook. `dialect.sheet` is the one that was read. */
  sheets?: Sheet[];
  warnings: Warning[];
}

export interface Summary {
  rows: number;
  errors: number;
  skipped: number;
  next: number;
  nextLine: number;
  done: boolean;
  warnings: Warning[];
  footer?: { start: number; end: number; line: number; fields: string[] }[];
}

/** A complete row stream, held in memory. */
export interface Page<Item = Row | BadRecord> {
  meta: Meta;
  records: Item[];
  summary: Summary;
}

/** A row stream as it arrives. It can be iterated once, and throws unless it reaches its summary. */
export interface RowStream<Item = Row | BadRecord> extends AsyncIterable<Item> {
  meta: Meta;
  /** Set once the last record has been taken. */
  summary?: Summary;
}

export interface Inspection<Data = Values> extends Meta {
  schema?: TableSchema;
  /** As in a parse's summary, if the sample reaches the file's end. */
  footer?: Summary['footer'];
  preview: (Row<Data> | BadRecord)[];
}

export interface Job extends Omit<Meta, 'dialect'> {
  id: string;
  state: 'uploading' | 'indexing' | 'ready' | 'failed';
  filename: string | null;
  size: number;
  indexed: number;
  rows: number;
  errors: number;
  dialect: Options | null;
  createdAt: string;
  upload?: { offset: number; length: number | null };
  failure?: { code: FailureCode; message: string };
}

export interface Partition {
  from: number;
  to: number;
}

export interface Checkpoint {
  consumer: string;
  offset: number;
  updatedAt: string | null;
}

export interface Load {
  id: string;
  state: 'running' | 'done' | 'failed';
  rows: number;
  rejected: number;
  bytes: number;
  /** How many of `rows` the server counted, where triggers have skipped some. */
  stored?: number;
  /** As in a parse's summary, once the load is done. */
  skipped?: number;
  warnings: Warning[];
  target: string;
  table: string;
  mode: 'append' | 'upsert' | 'replace';
  createdAt: string;
  /** Why a running load is waiting. It resumes automatically. */
  waiting?: { code: FailureCode; message: string };
  failure?: { code: FailureCode; message: string };
}
