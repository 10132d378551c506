import { deepStrictEqual } from 'node:assert';
import { stat, statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { figure, progress, section, table, times } from '../harness/report.js';
import { type Server, withServers } from '../harness/servers.js';
import { interleave, interleavedMedians, median } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { GiB, MiB } from '../harness/units.js';
import { send } from '../harness/upload.js';
import { assets } from '../workloads/assets.js';
import { type CsvFile, generateFile, repeatRows, toRecord } from '../workloads/csv-file.js';
import { prose } from '../workloads/prose.js';

const PAGE_ROWS = 1000;
const READS_PER_JOB = 100;

/** The part of a job that is repeated. */
const PART_BYTES = 16 * MiB;

interface Row {
  start: number;
  end: number;
  line: number;
  data: Record<string, string | null>;
}

interface LargeFile {
  body: Buffer[];
  size: number;
  rowCount: number;
  pages: Record<'start' | 'middle' | 'end', Row[]>;
}

/** The file's rows repeated to `size`, and three pages of them with positions that are worked out here. */
function enlarge(file: CsvFile, size: number): LargeFile {
  const { columns } = file.workload;
  const nextCells = file.workload.rows();
  const headerBytes = Buffer.byteLength(toRecord(columns));
  let [start, line] = [headerBytes, 2];
  const rows = Array.from({ length: file.rowCount }, (): Row => {
    const cells = nextCells();
    const record = toRecord(cells);
    const data = Object.fromEntries(columns.map((name, column) => [name, cells[column] || null]));
    const row = { start, end: start + Buffer.byteLength(record), line, data };
    [start, line] = [row.end, line + (record.match(/\r\n?|\n/g)?.length ?? 0)];
    return row;
  });

  const { body, rowCount } = repeatRows(file, size);
  const copies = rowCount / file.rowCount;
  const [copyBytes, copyLines] = [start - headerBytes, line - 2];
  const page = (copy: number, first: number): Row[] =>
    rows.slice(first, first + PAGE_ROWS).map((row) => ({
      start: row.start + copy * copyBytes,
      end: row.end + copy * copyBytes,
      line: row.line + copy * copyLines,
      data: row.data,
    }));
  const pages = {
    start: page(0, 0),
    middle: page(Math.floor(copies / 2), Math.floor(rows.length / 2)),
    end: page(copies - 1, rows.length - PAGE_ROWS),
  };
  return { body, size: headerBytes + copies * copyBytes, rowCount, pages };
}

async function store(server: Server, { body }: LargeFile): Promise<{ id?: string; size: number }> {
  let answer = '';
  await send({ server, body, route: '/v1/jobs' }, (bytes) => {
    answer += bytes;
  });
  return JSON.parse(answer);
}

async function timeStoring(server: Server, file: LargeFile): Promise<number> {
  const began = performance.now();
  deepStrictEqual(await store(server, file), { size: file.size });
  return (performance.now() - began) / 1000;
}

/** Checks a page's values and positions, and gives a function that times reading it, in milliseconds. */
async function pageReader(jobUrl: string, page: Row[]): Promise<() => Promise<number>> {
  const read = async (): Promise<Buffer> =>
    Buffer.from(await (await fetch(`${jobUrl}/rows?from=${page[0]?.start}&limit=${PAGE_ROWS}`)).arrayBuffer());
  const checked = await read();
  const lines = checked.toString().trimEnd().split('\n');
  deepStrictEqual(JSON.parse(`[${lines.slice(1, -1)}]`), page);
  return async () => {
    const began = performance.now();
    const bytes = await read();
    const milliseconds = performance.now() - began;
    if (!bytes.equals(checked)) throw new Error('Rowmark gave two answers for one page.');
    return milliseconds;
  };
}

type JobFigures = Record<'seconds' | keyof LargeFile['pages'] | 'indexBytes' | 'logBytes', number>;

async function measureJob(server: Server, file: LargeFile): Promise<JobFigures> {
  const began = performance.now();
  const jobUrl = `http://127.0.0.1:${server.port}/v1/jobs/${(await store(server, file)).id}`;
  const { state, indexed, rows } = (await (await fetch(`${jobUrl}?wait=240`)).json()) as Record<string, unknown>;
  const seconds = (performance.now() - began) / 1000;
  deepStrictEqual({ state, indexed, rows }, { state: 'ready', indexed: file.size, rows: file.rowCount });

  const reads = await interleavedMedians(READS_PER_JOB, {
    start: await pageReader(jobUrl, file.pages.start),
    middle: await pageReader(jobUrl, file.pages.middle),
    end: await pageReader(jobUrl, file.pages.end),
  });

  const database = join(server.folder, 'rowmark-data', 'rowmark.db');
  const logBytes = (await stat(`${database}-wal`)).size;
  // Only then is all of the index in the one file.
  await server.shutDown();
  return { seconds, ...reads, logBytes, indexBytes: (await stat(database)).size };
}

async function requireRoom(jobBytes: number): Promise<void> {
  const { bavail, bsize } = await statfs(tmpdir());
  const needed = jobBytes + GiB;
  if (bavail * bsize >= needed) return;
  throw new Error(`The jobs suite needs ${needed / GiB} GiB free in ${tmpdir()}. Lower --gib, or set TMPDIR.`);
}

/** What a job costs over storing its bytes, and whether reading it slows down with the offset. */
export async function jobs({ jobBytes, runs }: Settings): Promise<string> {
  await requireRoom(jobBytes);
  const storing: string[][] = [];
  const reading: string[][] = [];
  for (const workload of [assets, prose]) {
    progress(`jobs: ${workload.name}`);
    const file = enlarge(generateFile(workload, PART_BYTES), jobBytes);
    const samples = await interleave<'job' | 'peer', Partial<JobFigures>>(runs, {
      job: () => withServers(['rowmark'], ({ rowmark }) => measureJob(rowmark, file)),
      peer: () => withServers(['store'], async (servers) => ({ seconds: await timeStoring(servers.store, file) })),
    });
    const of = (name: keyof JobFigures, side = samples.job): number => median(side.map((run) => Number(run[name])));
    const [ready, stored] = [of('seconds'), of('seconds', samples.peer)];
    storing.push([
      workload.name,
      figure(ready, 1),
      figure(stored, 1),
      times(ready / stored),
      figure(of('indexBytes') / MiB, 2),
      `${figure((100 * of('indexBytes')) / file.size, 3)}%`,
      figure(of('logBytes') / MiB, 2),
    ]);
    const pages = [of('start'), of('middle'), of('end')].map((milliseconds) => figure(milliseconds, 2));
    reading.push([workload.name, ...pages, times(of('middle') / of('start')), times(of('end') / of('start'))]);
  }
  return section(
    'Jobs',
    `Seconds from the first byte of one ${jobBytes / GiB} GiB upload until its job is \`ready\`; the median of ${runs} ` +
      'interleaved runs, each on a fresh server. The peer streams the same bytes to one file and syncs it, and parses ' +
      "nothing. The index is the whole SQLite file after a clean stop. SQLite's write-ahead log lies beside it while " +
      'the service runs, and is reused once it holds about 4 MiB.',
    table(['workload', 'ready', 'only stored', 'ratio', 'index, MiB', 'of the file', 'log, MiB'], storing),
    `Milliseconds to read ${figure(PAGE_ROWS)} rows of those jobs over HTTP, with the file in the page cache as far as ` +
      `it fits; the median of ${READS_PER_JOB} interleaved reads of each job, after every value, offset and line was checked.`,
    table(['workload', 'start', 'middle', 'end', 'middle to start', 'end to start'], reading),
  );
}
