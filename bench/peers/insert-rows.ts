// The usual hand-written loader: csv-parse, and prepared inserts of many rows. It parses on while one is running.

import { createReadStream } from 'node:fs';
import { parse } from 'csv-parse';
import pg from 'pg';

const BATCH_ROWS = 1000;

const [path = '', table] = process.argv.slice(2);
const client = new pg.Client(process.env.ROWMARK_TARGET_BENCH);
await client.connect();

const statements = new Map<number, string>();

function insert(rows: string[][]): Promise<unknown> {
  if (!statements.has(rows.length)) {
    let parameter = 0;
    statements.set(
      rows.length,
      `insert into ${table} values ${rows.map((row) => `(${row.map(() => `$${++parameter}`)})`)}`,
    );
  }
  const values = rows.flat().map((cell) => cell || null);
  return client.query({ name: `insert ${rows.length}`, text: statements.get(rows.length) ?? '', values });
}

let inserting: Promise<unknown> = client.query('begin');
const rows: string[][] = [];
for await (const row of createReadStream(path).pipe(parse({ from: 2 }))) {
  if (rows.push(row) < BATCH_ROWS) continue;
  await inserting;
  inserting = insert(rows.splice(0));
}
await inserting;
if (rows.length > 0) await insert(rows);
await client.query('commit');
await client.end();
