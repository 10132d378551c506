// Checks a Parquet file against the generated rows, as DuckDB reads it.
import { DuckDBInstance } from '@duckdb/node-api';
import type { CsvFile } from '../workloads/csv-file.js';
import { RowCheck } from './check-response.js';

export async function checkParquetFile(path: string, file: CsvFile): Promise<void> {
  const check = new RowCheck(file, true);
  const { columns, types } = file.workload;
  const temporal = columns.filter((name) => types?.[name] === 'date' || types?.[name] === 'datetime');
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  const result = await connection.stream('FROM read_parquet(?)', [path]);
  for await (const rows of result.yieldRowObjectJs()) {
    for (const row of rows) {
      for (const name of temporal) {
        const value = row[name];
        if (value instanceof Date) row[name] = value.toISOString().slice(0, types?.[name] === 'date' ? 10 : undefined);
      }
      check.row(row);
    }
  }
  connection.closeSync();
  instance.closeSync();
  if (!check.complete) throw new Error(`${path} does not have as many rows as its input.`);
}
