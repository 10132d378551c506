// What the benchmark asks of a converter's process, and that process's side of the exchange.
import type { ColumnType } from '../workloads/workload.js';

/** From one comma-separated file to another file. */
export interface Conversion {
  input: string;
  output: string;
  /** `none` only reads the columns into memory. */
  format: 'ndjson' | 'csv' | 'arrow' | 'parquet' | 'npy' | 'none';
  /** Without them, every column is text. A matrix has neither these nor a header. */
  fields?: { name: string; type: ColumnType }[];
  /** For Rowmark alone, in place of `fields`. */
  types?: 'human';
}

/** Answers each conversion with the seconds that it took. The process ends when its parent disconnects. */
export function serveConversions(convert: (conversion: Conversion) => unknown): void {
  process.on('message', async (conversion: Conversion) => {
    const began = performance.now();
    await convert(conversion);
    process.send?.((performance.now() - began) / 1000);
  });
}
