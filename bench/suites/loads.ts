import { deepStrictEqual } from 'node:assert';
import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { startPostgresServer } from '../harness/postgres-server.js';
import { cleanEnvironment, peerFile } from '../harness/processes.js';
import { ROWMARK_COMMAND } from '../harness/product.js';
import { figure, percent, progress, section, table, times } from '../harness/report.js';
import { type Server, withServers } from '../harness/servers.js';
import { interleavedMedians } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { type CsvFile, cachedFile, firstRows } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';
import { germanInvoices, isoInvoices } from '../workloads/invoices.js';
import { type ColumnType, fieldsOf, type Workload } from '../workloads/workload.js';

const TABLE = 'loaded';

/** The count of rows, and a sum over all their values that does not depend on their order. */
const DIGEST = `select count(*)::int as rows, sum(hash_record_extended(${TABLE}, 0)) as hash from ${TABLE}`;

const SQL_TYPES: Record<ColumnType, string> = {
  string: 'text',
  integer: 'bigint',
  number: 'numeric',
  date: 'date',
  datetime: 'timestamptz',
  boolean: 'boolean',
};

/** These go into typed columns. PostgreSQL cannot read German numbers, so the peers get the same rows in ISO form. */
const TYPED: Workload[] = [isoInvoices, germanInvoices];

interface Stage {
  database: pg.Client;
  variables: Record<string, string>;
  server: Server;
}

async function fetchJson(url: string, body?: string | Buffer): Promise<Record<string, unknown>> {
  const response = await fetch(url, { method: body ? 'POST' : 'GET', body: body as BodyInit });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function race({ database, variables, server }: Stage, file: CsvFile, runs: number): Promise<string[]> {
  const { name } = file.workload;
  const isTyped = TYPED.includes(file.workload);
  const path = join(server.folder, `${name}.csv`);
  await writeFile(path, file.bytes, { flush: true });
  const peerPath = isTyped ? join(server.folder, 'peer.csv') : path;
  if (isTyped) await writeFile(peerPath, firstRows(isoInvoices, file.rowCount).bytes, { flush: true });
  const jobs = `http://127.0.0.1:${server.port}/v1/jobs`;
  const job = `${jobs}/${(await fetchJson(jobs, file.bytes)).id}`;
  await fetchJson(`${job}?wait=240`);

  let expected: unknown;
  const timed = (load: () => Promise<unknown>) => async (): Promise<number> => {
    const definitions = fieldsOf(file.workload, isTyped).map(
      (field) => `${pg.escapeIdentifier(field.name)} ${SQL_TYPES[field.type]}`,
    );
    await database.query(`drop table if exists ${TABLE}; create table ${TABLE} (${definitions})`);
    await database.query('checkpoint');
    const began = performance.now();
    await load();
    const seconds = (performance.now() - began) / 1000;
    const [digest] = (await database.query(DIGEST)).rows;
    // The first to run is PostgreSQL's own reading of the file.
    expected ??= { ...digest, rows: file.rowCount };
    deepStrictEqual(digest, expected);
    return seconds;
  };
  const run = (...words: string[]): Promise<unknown> =>
    promisify(execFile)(process.execPath, words, { env: { ...cleanEnvironment(), ...variables } });

  const { copy, service, command, inserts } = await interleavedMedians(runs, {
    copy: timed(() => run(peerFile('copy-file.js'), peerPath, TABLE)),
    service: timed(async () => {
      const { id } = await fetchJson(`${job}/loads`, JSON.stringify({ target: 'bench', table: TABLE }));
      deepStrictEqual((await fetchJson(`${job}/loads/${id}?wait=240`)).state, 'done');
    }),
    command: timed(() => run(ROWMARK_COMMAND, 'load', path, '--target', 'bench', '--table', TABLE)),
    inserts: timed(() => run(peerFile('insert-rows.js'), peerPath, TABLE)),
  });
  const seconds = [copy, inserts, service, command].map((each) => figure(each, 2));
  return [name, ...seconds, ...[service, command].flatMap((own) => [percent(copy / own), times(inserts / own)])];
}

/** What exactly-once costs over a bare COPY, and what it gains over inserts. */
export async function loads({ fileBytes, runs: usualRuns }: Settings): Promise<string> {
  // A run of the inserts takes many seconds.
  const runs = Math.ceil(usualRuns / 2);
  // No vacuum or checkpoint of an earlier run may fall into a later one.
  const postgres = await startPostgresServer({ autovacuum: 'off', max_wal_size: '16GB' });
  const database = new pg.Client(postgres.url);
  const variables = { ROWMARK_TARGET_BENCH: postgres.url };
  const rows: string[][] = [];
  try {
    await database.connect();
    for (const workload of [...WORKLOADS, ...TYPED]) {
      progress(`loads: ${workload.name}`);
      const file = await cachedFile(workload, fileBytes);
      rows.push(
        await withServers(
          ['rowmark'],
          ({ rowmark }) => race({ database, variables, server: rowmark }, file, runs),
          variables,
        ),
      );
    }
  } finally {
    await database.end();
    await postgres.stop();
  }
  const leads = ['route', 'command'].flatMap((name) => [`${name} to COPY`, `${name} to inserts`]);
  return section(
    'Loads into PostgreSQL',
    `Seconds to load ${fileBytes / MiB} MiB into an empty table of text columns with no index, where PostgreSQL is at ` +
      `its fastest; the median of ${runs} interleaved runs, each checked against a hash of every row. The server ` +
      'shares the machine, and syncs to disk. The route is timed from the POST on a ready job until the load is done, ' +
      'and the others from the start of a Node process to its exit. COPY pipes the file through pg-copy-streams; the ' +
      'inserts are csv-parse with prepared statements of 1,000 rows. The ratios are of speed. The invoices go into ' +
      'date and numeric columns. Rowmark finds and converts the German dates and numbers, while the peers get the same ' +
      'rows in ISO form.',
    table(['workload', 'COPY', 'inserts', 'route', 'command', ...leads], rows),
  );
}
