// Reads Parquet back with two readers that share no code with each other, or with what wrote the pages.

import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { parquetMetadata, parquetRead } from 'hyparquet';

const asStored = (value) => value;
const asText = (bytes) => bytes && Buffer.from(bytes).toString();

/** Dates come as milliseconds and times as their stored counts, as from `readArrow`. */
const parsers = {
  dateFromDays: (days) => days * 86_400_000,
  timestampFromMicroseconds: asStored,
  timestampFromNanoseconds: asStored,
  stringFromBytes: asText,
};

export async function readParquet(bytes: Uint8Array) {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file, { parsers });
  const names = metadata.schema.slice(1).map(({ name }) => name);
  let rows: unknown[][] = [];
  await parquetRead({ file, metadata, parsers, onComplete: (all) => (rows = all) });
  return { metadata, names, rows };
}

/** Writes the files, and runs each query in DuckDB, where `'@name'` is a file's path. */
export async function queryDuckDb(files: Record<string, string | Buffer>, ...queries: string[]) {
  const folder = await mkdtemp(join(tmpdir(), 'rowmark-parquet-'));
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false', threads: '1' });
  const connection = await instance.connect();
  try {
    for (const [name, bytes] of Object.entries(files)) await writeFile(join(folder, name), bytes);
    const results = [];
    for (const query of queries) {
      results.push((await connection.runAndReadAll(query.replaceAll("'@", `'${folder}/`))).getRowsJS());
    }
    return results;
  } finally {
    connection.closeSync();
    instance.closeSync();
    await rm(folder, { recursive: true });
  }
}
