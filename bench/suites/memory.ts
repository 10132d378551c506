import { countRows } from '../harness/check-response.js';
import { peakMemory } from '../harness/peak-memory.js';
import { figure, progress, section, table } from '../harness/report.js';
import { type Server, withServers } from '../harness/servers.js';
import type { Settings } from '../harness/suite.js';
import { GiB, MiB } from '../harness/units.js';
import { send } from '../harness/upload.js';
import { type CsvFile, cachedFile, repeatRows } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';

async function peaks(servers: Record<'rowmark' | 'null', Server>, file: CsvFile): Promise<number[]> {
  const { rowmark, null: floor } = servers;
  const { body, rowCount } = repeatRows(file, GiB);
  const idle = await peakMemory(rowmark.pid, Promise.resolve());
  const oneFile = await peakMemory(rowmark.pid, countRows({ server: rowmark, body: [file.bytes] }, file.rowCount));
  const parsing = countRows({ server: rowmark, body }, rowCount);
  const repeated = await peakMemory(rowmark.pid, parsing);
  const query = { bytes: String(await parsing) };
  return [idle, oneFile, repeated, await peakMemory(floor.pid, send({ server: floor, body, query }))];
}

/** Whether memory grows with the size of an upload. */
export async function memory({ fileBytes }: Settings): Promise<string> {
  const rows: string[][] = [];
  for (const workload of WORKLOADS) {
    progress(`memory: ${workload.name}`);
    const file = await cachedFile(workload, fileBytes);
    const bytes = await withServers(['rowmark', 'null'], (servers) => peaks(servers, file));
    rows.push([workload.name, ...bytes.map((peak) => figure(peak / MiB))]);
  }
  return section(
    'Peak memory',
    "The peak resident memory of a fresh server's process in MiB, workers included: once it listens, after one " +
      "file, and then after one upload of that file's rows repeated to at least 1 GiB.",
    table(['workload', 'at start', `${fileBytes / MiB} MiB`, '1 GiB', 'null server, 1 GiB'], rows),
  );
}
