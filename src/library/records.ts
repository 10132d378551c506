import type { BadRecord as ReportedRecord } from '../../workers/host/bad-records.js';

/** Without a schema, text or null. An integer that a `number` cannot hold exactly is a `bigint`. Dates are ISO text. */
export type Value = string | number | bigint | boolean | null;

export interface Row<Data = Record<string, Value>> {
  /** The offset of the record's first byte. */
  start: number;
  /** The offset after its line end. Pass it as `from` to resume. */
  end: number;
  line: number;
  data: Data;
  /** Under `ragged: 'allow'`, the values past the last column. */
  extra?: Value[];
  error?: undefined;
}

/** A record that could not be read, in its place among the rows. */
export interface BadRecord extends ReportedRecord {
  data?: undefined;
}
