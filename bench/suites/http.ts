import { checkRows } from '../harness/check-response.js';
import { figure, progress, section, table, times } from '../harness/report.js';
import { type Server, withServers } from '../harness/servers.js';
import { geometricMean, interleavedMedians } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { timeUpload } from '../harness/upload.js';
import { type CsvFile, cachedFile } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';

type Contender = 'rowmark' | 'udsv' | 'papa' | 'null';

/** Time for the compiler to optimise a server's path before it is measured. */
const WARM_UP_SECONDS = 1.5;

interface Result {
  name: string;
  /** Rowmark's output over its input, in bytes. */
  growth: number;
  mib: number;
  seconds: Record<Contender, number>;
}

async function race(servers: Record<Contender, Server>, file: CsvFile, runs: number): Promise<Result> {
  const body = [file.bytes];
  const rowmarkBytes = await checkRows({ server: servers.rowmark, body }, file);
  const udsvBytes = await checkRows({ server: servers.udsv, body }, file);
  const papaBytes = await checkRows({ server: servers.papa, body }, file);
  const floor = { server: servers.null, body, query: { bytes: String(rowmarkBytes) } };
  // The peers' checks have kept them busy for longer than this.
  for (const upload of [{ server: servers.rowmark, body }, floor]) {
    for (let seconds = 0; seconds < WARM_UP_SECONDS; ) seconds += await timeUpload(upload, rowmarkBytes);
  }

  const seconds = await interleavedMedians(runs, {
    rowmark: () => timeUpload({ server: servers.rowmark, body }, rowmarkBytes),
    udsv: () => timeUpload({ server: servers.udsv, body }, udsvBytes),
    papa: () => timeUpload({ server: servers.papa, body }, papaBytes),
    null: () => timeUpload(floor, rowmarkBytes),
  });
  return { name: file.workload.name, growth: rowmarkBytes / file.bytes.length, mib: file.bytes.length / MiB, seconds };
}

/** One large upload at a time, against the peers and a server that parses nothing. */
export async function http({ fileBytes, runs }: Settings): Promise<string> {
  const results: Result[] = [];
  for (const workload of WORKLOADS) {
    progress(`http: ${workload.name}`);
    const file = await cachedFile(workload, fileBytes);
    // Fresh processes, so that code compiled for one workload neither helps nor hurts the next.
    results.push(await withServers(['rowmark', 'udsv', 'papa', 'null'], (servers) => race(servers, file, runs)));
  }

  const others = ['udsv', 'papa', 'null'] as const;
  const lead = ({ seconds }: Result, other: Contender): number => seconds[other] / seconds.rowmark;
  const rows = results.map((result) => [
    result.name,
    times(result.growth),
    ...(['rowmark', ...others] as const).map((name) => figure(result.mib / result.seconds[name])),
    ...others.map((other) => times(lead(result, other))),
  ]);
  const means = others.map((other) => times(geometricMean(results.map((result) => lead(result, other)))));

  return section(
    'Large uploads over HTTP',
    `MiB of CSV a second, for ${fileBytes / MiB} MiB over loopback; the median of ${runs} interleaved runs, ` +
      'after every value was checked. Rowmark is told nothing, uses every core and writes positions. The peers are ' +
      'told the dialect, run on one thread and write values alone. The null server parses nothing and sends as ' +
      'many bytes as Rowmark. The client shares the same cores.',
    table(
      ['workload', 'output/input', 'Rowmark', 'uDSV', 'Papa Parse', 'null', 'to uDSV', 'to Papa Parse', 'to null'],
      [...rows, ['geometric mean', '', '', '', '', '', ...means]],
    ),
  );
}
