import { duringUpload } from '../harness/background-upload.js';
import { checkRows } from '../harness/check-response.js';
import { figure, progress, section, table, times } from '../harness/report.js';
import { measureRequests, type RequestStats } from '../harness/request-rate.js';
import { type Server, withServers } from '../harness/servers.js';
import { interleave, median } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { GiB, KiB } from '../harness/units.js';
import { send, type Upload } from '../harness/upload.js';
import { assets } from '../workloads/assets.js';
import { type CsvFile, cachedFile, generateFile, repeatRows } from '../workloads/csv-file.js';
import { narrow } from '../workloads/narrow.js';

/** autocannon's default, and enough to keep a server busy. */
const BUSY_CONNECTIONS = 10;

/** Time for the compiler to optimise the request's path before it is measured. */
const WARM_UP_SECONDS = 4;

type Servers = Record<'rowmark' | 'fastifyPapa', Server>;
type Query = Upload['query'];

const medianOf = (samples: RequestStats[], measure: keyof RequestStats): number =>
  median(samples.map((stats) => stats[measure]));

/** The dialect that Rowmark reports for a file, as the options that state it. */
async function statedDialect(server: Server, file: CsvFile): Promise<Query> {
  let response = '';
  await send({ server, body: [file.bytes] }, (bytes) => {
    response += bytes.toString();
  });
  const { dialect } = JSON.parse(response.slice(0, response.indexOf('\n'))).meta;
  return Object.fromEntries(Object.entries(dialect).map(([option, value]) => [option, String(value)]));
}

async function throughput(servers: Servers, file: CsvFile, query: Query, settings: Settings): Promise<string[]> {
  // The peer would only lose time over options that it does not take.
  const peerQuery = query?.delimiter === undefined ? undefined : { delimiter: query.delimiter };
  const uploadTo = (server: Server): Upload => {
    return { server, body: [file.bytes], query: server === servers.rowmark ? query : peerQuery };
  };
  for (const server of Object.values(servers)) {
    await checkRows(uploadTo(server), file);
    await measureRequests(uploadTo(server), BUSY_CONNECTIONS, WARM_UP_SECONDS);
  }
  const samples = await interleave(settings.runs, {
    rowmark: () => measureRequests(uploadTo(servers.rowmark), BUSY_CONNECTIONS, settings.seconds),
    peer: () => measureRequests(uploadTo(servers.fastifyPapa), BUSY_CONNECTIONS, settings.seconds),
  });
  const rowmark = medianOf(samples.rowmark, 'requestsPerSecond');
  const peer = medianOf(samples.peer, 'requestsPerSecond');
  const tails = [samples.rowmark, samples.peer].map((runs) => figure(medianOf(runs, 'p99Milliseconds'), 2));
  return [figure(rowmark), figure(peer), times(rowmark / peer), ...tails];
}

async function latency(servers: Servers, file: CsvFile, large: CsvFile, settings: Settings): Promise<string[][]> {
  for (const server of Object.values(servers)) await checkRows({ server, body: [large.bytes] }, large);
  const alone = (server: Server): Promise<RequestStats> =>
    measureRequests({ server, body: [file.bytes] }, 1, settings.seconds);
  const beside = (server: Server): Promise<RequestStats> =>
    duringUpload({ server, body: repeatRows(large, GiB).body }, () => alone(server));
  const samples = await interleave(settings.runs, {
    'Rowmark, alone': () => alone(servers.rowmark),
    'Fastify + Papa Parse, alone': () => alone(servers.fastifyPapa),
    'Rowmark, beside a large upload': () => beside(servers.rowmark),
    'Fastify + Papa Parse, beside a large upload': () => beside(servers.fastifyPapa),
  });
  return Object.entries(samples).map(([name, runs]) => [
    name,
    figure(medianOf(runs, 'requestsPerSecond')),
    figure(medianOf(runs, 'p50Milliseconds'), 2),
    figure(medianOf(runs, 'p99Milliseconds'), 2),
  ]);
}

/** Many 1 KiB uploads: how many a second, and how long one waits while a large upload runs. */
export async function small(settings: Settings): Promise<string> {
  const file = generateFile(narrow, KiB);
  const large = await cachedFile(assets, settings.fileBytes);
  return withServers(['rowmark', 'fastifyPapa'], async (servers) => {
    progress('small: requests a second');
    const stated = await throughput(servers, file, await statedDialect(servers.rowmark, file), settings);
    const unstated = await throughput(servers, file, undefined, settings);
    progress('small: latency');
    const latencies = await latency(servers, file, large, settings);
    return section(
      'Small uploads',
      `Requests a second for 1 KiB of ${narrow.name} (${file.rowCount} rows), from autocannon on ` +
        `${BUSY_CONNECTIONS} connections; the median of ${settings.runs} interleaved runs of ${settings.seconds} s. ` +
        'Stated, Rowmark is told the whole dialect and the peer the delimiter. The peer writes values alone, and ' +
        'with nothing stated guesses only the delimiter and the line end. ' +
        'Neither server logs.',
      table(
        ['dialect', 'Rowmark', 'Fastify + Papa Parse', 'ratio', 'Rowmark p99, ms', 'peer p99, ms'],
        [
          ['stated', ...stated],
          ['nothing stated', ...unstated],
        ],
      ),
      'The same file on one connection, with nothing stated. The large upload is ' +
        `1 GiB of ${assets.name}, sent to the same server again and again.`,
      table(['server', 'requests a second', 'p50, ms', 'p99, ms'], latencies),
    );
  });
}
