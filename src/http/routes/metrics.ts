// Prometheus metrics. Every label's values come from a fixed list, never from a request's text.

import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { FAILURE_STATUS, type FailureCode } from '../../failures/failure.js';
import type { JobStore } from '../../storage/sql/job-store.js';
import { described, STRING } from '../openapi/description.js';
import type { RouteContext } from './context.js';

declare module 'fastify' {
  interface FastifyInstance {
    countFailure(code: FailureCode): void;
  }
}

/** From a small parse to a large upload. */
const LATENCY_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60, 300, 1800];

/** Well within a scrape's usual time limit. */
const DATABASE_TIMEOUT_MS = 2000;

const GET_METRICS = described({
  name: 'getMetrics',
  topic: 'Service',
  summary: 'Metrics for Prometheus.',
  answers: { 200: { summary: 'In its text format.', content: { 'text/plain': STRING } } },
});

/** Its collectors cannot be stopped, so all services in a process share them. */
const processMetrics = new Registry();
collectDefaultMetrics({ register: processMetrics });

/** Must come before any hook that can refuse a request, so that refusals are counted too. */
export function addMetrics(app: FastifyInstance, context: RouteContext): void {
  const registry = new Registry();
  measureRequests(app, registry);
  measureTraffic(app.server, registry);
  measureEngine(context, registry);
  const countJobs = measureJobs(context.jobs.context.store, registry);

  app.get('/metrics', { ...GET_METRICS, logLevel: 'warn' }, async (_, reply) => {
    await countJobs();
    const text = await Registry.merge([registry, processMetrics]).metrics();
    return reply.type(registry.contentType).send(text);
  });
}

function measureRequests(app: FastifyInstance, registry: Registry): void {
  const latency = new Histogram({
    name: 'rowmark_request_duration_seconds',
    help: "From a request's headers to the end of its response.",
    labelNames: ['method', 'route', 'status'],
    buckets: LATENCY_SECONDS,
    registers: [registry],
  });
  app.addHook('onRequest', (request, { raw }, done) => {
    const began = performance.now();
    // Fastify's onResponse would miss an aborted response.
    raw.once('close', () => {
      const route = request.routeOptions.url;
      const status = raw.headersSent ? raw.statusCode : FAILURE_STATUS.cancelled;
      const labels = { method: route ? request.method : 'any', route: route ?? 'none', status };
      latency.observe(labels, (performance.now() - began) / 1000);
    });
    done();
  });

  const failures = new Counter({
    name: 'rowmark_failures_total',
    help: 'Requests that failed, before or after their response began.',
    labelNames: ['code'],
    registers: [registry],
  });
  // A series that appears only with its first failure would show no increase.
  for (const code of Object.keys(FAILURE_STATUS)) failures.inc({ code }, 0);
  app.decorate('countFailure', (code: FailureCode) => failures.inc({ code }));
}

function measureTraffic(server: Server, registry: Registry): void {
  const open = new Set<Socket>();
  const closed = { bytesRead: 0, bytesWritten: 0 };
  server.on('connection', (socket) => {
    open.add(socket);
    socket.once('close', () => {
      open.delete(socket);
      closed.bytesRead += socket.bytesRead;
      closed.bytesWritten += socket.bytesWritten;
    });
  });
  const sum = (kind: keyof typeof closed): number =>
    [...open].reduce((bytes, each) => bytes + each[kind], closed[kind]);
  addCounter(registry, 'rowmark_received_bytes_total', 'Bytes read from clients.', () => sum('bytesRead'));
  addCounter(registry, 'rowmark_sent_bytes_total', 'Bytes written to clients.', () => sum('bytesWritten'));
  addGauge(registry, 'rowmark_connections', 'Open connections.', () => open.size);
}

function measureEngine({ engine: { totals, pool }, parseLimit }: RouteContext, registry: Registry): void {
  addCounter(registry, 'rowmark_parsed_bytes_total', 'Bytes of the records that were parsed.', () => totals.bytes);
  addCounter(registry, 'rowmark_rows_total', 'Rows that were parsed.', () => totals.rows);
  addCounter(registry, 'rowmark_bad_records_total', 'Bad records that were reported or skipped.', () => totals.errors);
  addGauge(registry, 'rowmark_pool_workers', 'Worker threads.', () => pool.size);
  addGauge(registry, 'rowmark_pool_tasks', 'Tasks that run on a worker or wait for one.', () => pool.depth);
  addGauge(registry, 'rowmark_parses', 'Requests that count towards --max-parses.', () => parseLimit.running);
  addGauge(registry, 'rowmark_parse_memory_bytes', 'Shared memory that parses hold.', heapBytesInUse);
}

/** Returns a function that refreshes the job counts. It never throws, and has a short timeout. */
function measureJobs(store: JobStore, registry: Registry): () => Promise<void> {
  const registers = [registry];
  const jobs = new Gauge({ name: 'rowmark_jobs', help: 'Stored jobs.', labelNames: ['state'], registers });
  const isUp = new Gauge({ name: 'rowmark_database_up', help: 'Whether the jobs could be counted.', registers });
  // Scrapes share one query, or they would pile up on a database that hangs.
  let counting: Promise<Record<string, number> | undefined> | undefined;

  return async () => {
    counting ??= store
      .countByState()
      .catch(() => undefined)
      .finally(() => {
        counting = undefined;
      });
    const counts = await Promise.race([counting, setTimeout(DATABASE_TIMEOUT_MS, undefined, { ref: false })]);
    isUp.set(counts ? 1 : 0);
    jobs.reset();
    for (const [state, count] of Object.entries(counts ?? {})) jobs.set({ state }, count);
  };
}

/** A count that is kept elsewhere, and read only by a scrape. */
function addCounter(registry: Registry, name: string, help: string, read: () => number): void {
  const collect = (): void => {
    counter.reset();
    counter.inc(read());
  };
  const counter = new Counter({ name, help, registers: [registry], collect });
}

function addGauge(registry: Registry, name: string, help: string, read: () => number): void {
  const gauge: Gauge = new Gauge({ name, help, registers: [registry], collect: () => gauge.set(read()) });
}
