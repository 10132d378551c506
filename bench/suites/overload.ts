import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkRows } from '../harness/check-response.js';
import { runClients, TIMEOUT_SECONDS } from '../harness/client-group.js';
import { peakMemory } from '../harness/peak-memory.js';
import { figure, progress, section, table } from '../harness/report.js';
import { type Server, withServers } from '../harness/servers.js';
import { quantile } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { KiB, MiB } from '../harness/units.js';
import { assets } from '../workloads/assets.js';
import { generateFile } from '../workloads/csv-file.js';
import { floats } from '../workloads/floats.js';
import { narrow } from '../workloads/narrow.js';
import { prose } from '../workloads/prose.js';
import type { Workload } from '../workloads/workload.js';

const MIX = [
  { name: '1 KiB', workload: narrow, bytes: KiB, connections: 200 },
  { name: '64 KiB', workload: prose, bytes: 64 * KiB, connections: 150 },
  { name: '1 MiB', workload: floats, bytes: MiB, connections: 100 },
  { name: '4 MiB', workload: assets, bytes: 4 * MiB, connections: 50 },
];

interface Group {
  name: string;
  connections: number;
  body: Buffer;
  /** The response that was checked against the generator. */
  answer: string;
}

/** autocannon decodes each piece of a response by itself, which would break a character that spans two. */
function inAscii(workload: Workload): Workload {
  return {
    ...workload,
    rows() {
      const next = workload.rows();
      return () => next().map((cell) => cell.replace(/\P{ASCII}/gu, '_'));
    },
  };
}

async function prepare(server: Server, { name, workload, bytes, connections }: (typeof MIX)[number]): Promise<Group> {
  const file = generateFile(inAscii(workload), bytes);
  let answer = '';
  await checkRows({ server, body: [file.bytes] }, file, (piece) => {
    answer += piece.toString();
  });
  return { name, connections, body: file.bytes, answer };
}

/** The longest that a health check on a new connection waits, in milliseconds. */
async function slowestProbe({ port }: Server, seconds: number): Promise<number> {
  let slowest = 0;
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; await sleep(1000)) {
    const began = performance.now();
    const [response] = await once(get(`http://127.0.0.1:${port}/healthz`, { agent: false }), 'response');
    if (response.resume().statusCode !== 200) throw new Error(`A health check got ${response.statusCode}.`);
    slowest = Math.max(slowest, performance.now() - began);
  }
  return slowest;
}

/** Far more connections than the service takes parses, each sending again at once, whatever `Retry-After` says. */
export function overload({ overloadSeconds: seconds }: Settings): Promise<string> {
  return withServers(['rowmark'], async ({ rowmark: server }) => {
    const groups: Group[] = [];
    for (const part of MIX) groups.push(await prepare(server, part));
    const connections = MIX.reduce((sum, part) => sum + part.connections, 0);
    progress(`overload: ${connections} connections for ${seconds} s`);

    const pressing = Promise.all(
      groups.map(async (group) => ({ ...group, ...(await runClients({ ...group, port: server.port, seconds })) })),
    );
    const halfway = sleep((1000 * seconds) / 2);
    const [probe, ...peaks] = await Promise.all([
      slowestProbe(server, seconds),
      peakMemory(server.pid, halfway),
      peakMemory(server.pid, pressing),
    ]);
    const results = await pressing;
    for (const { name, faults, unanswered, latencies } of results) {
      if (faults.length > 0)
        throw new Error(`${faults.length} uploads of ${name} failed, the first with ${faults[0]}.`);
      if (unanswered > 0) throw new Error(`${unanswered} connections that sent ${name} got neither rows nor a 503.`);
      if (latencies.length === 0) throw new Error(`No upload of ${name} got its rows.`);
    }
    await expectRecovery(server);

    const [early, peak] = peaks.map((bytes) => figure(bytes / MiB));
    return section(
      'Overload',
      `${connections} autocannon connections for ${seconds} s, with the default limits. None waits after a refusal. ` +
        'Every response was either the checked rows, byte for byte, or a 503 with `Retry-After`.',
      table(
        ['upload', 'connections', 'right answers', '503s', 'p50 of answers, ms', 'p99, ms'],
        results.map(({ name, connections, latencies, refusals }) => [
          name,
          ...[connections, latencies.length, refusals].map((count) => figure(count)),
          ...[0.5, 0.99].map((share) => figure(quantile(latencies, share))),
        ]),
      ),
      `The service's peak memory was ${early} MiB by half time, and ${peak} MiB by the end. ` +
        `The slowest health check on a new connection took ${figure(probe)} ms.`,
    );
  });
}

/** The clients have disconnected mid-request. Each request must release its parse slot and its memory. */
async function expectRecovery(server: Server): Promise<void> {
  for (const deadline = Date.now() + 1000 * TIMEOUT_SECONDS; Date.now() < deadline; ) {
    const metrics = await (await fetch(`http://127.0.0.1:${server.port}/metrics`)).text();
    if (/^rowmark_parses 0$/m.test(metrics) && /^rowmark_parse_memory_bytes 0$/m.test(metrics)) return;
    await sleep(100);
  }
  throw new Error('The service still holds parses or their memory, although every client has left.');
}
