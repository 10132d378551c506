import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { figure, progress, section, table } from '../harness/report.js';
import { type Server, withServers } from '../harness/servers.js';
import { HOSTILE_REQUESTS, type HostileRequest } from '../workloads/hostile.js';

const REPORT = 'longest-stall';
const PROBE = new URL(`../harness/stall-probe.js?report=${REPORT}`, import.meta.url);

/** In milliseconds, since the last call. */
async function longestStall({ pid, folder }: Server): Promise<number> {
  const report = join(folder, REPORT);
  await rm(report, { force: true });
  process.kill(pid, 'SIGUSR2');
  while (!existsSync(report)) await sleep(5);
  return Number(await readFile(report, 'utf8'));
}

async function measure(server: Server, { name, path, status, body }: HostileRequest): Promise<string[]> {
  const request = new Request(`http://127.0.0.1:${server.port}${path}`, { method: 'POST', body: body() });
  const whole = await request.arrayBuffer();
  await longestStall(server);
  const began = performance.now();
  const response = await fetch(request.url, { method: 'POST', headers: request.headers, body: whole });
  const answer = Buffer.from(await response.arrayBuffer());
  const took = performance.now() - began;
  if (response.status !== status || answer.includes('{"fatal":')) {
    throw new Error(`"${name}" was answered with ${response.status}: ${answer.subarray(-300)}`);
  }
  return [name, figure(await longestStall(server)), figure(took)];
}

/** How long one request can block the event loop. */
export async function stalls(): Promise<string> {
  const rows: string[][] = [];
  await withServers(
    ['rowmark'],
    async ({ rowmark }) => {
      for (const request of HOSTILE_REQUESTS) {
        progress(`stalls: ${request.name}`);
        rows.push(await measure(rowmark, request));
      }
    },
    { NODE_OPTIONS: `--import=${PROBE}` },
  );
  return section(
    'Stalls',
    'Hostile requests, one at a time. A stall is the most CPU time that the main thread used in one turn of its event ' +
      'loop, garbage collection included. No other request is served meanwhile. The bound is 100 ms.',
    table(['request', 'longest stall, ms', 'whole request, ms'], rows),
  );
}
