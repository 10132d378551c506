import { setTimeout } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { toFailure } from '../../../failures/failure.js';
import { describeJob } from '../../../jobs/job.js';
import { described, STRING } from '../../openapi/description.js';
import { acceptsChunked, isHttp10 } from '../../requests/proxy.js';
import { NO_QUERY } from '../../requests/query.js';
import { longPoll } from '../../responses/long-poll.js';
import { logFailure, startResponse } from '../../responses/problems.js';
import type { JobRoute, RouteContext } from '../context.js';

/** Throttles progress events. */
const MIN_GAP_MS = 100;

/** Proxies close a stream that is silent for long. */
const HEARTBEAT_MS = 15_000;

const FOLLOW = described({
  name: 'followJob',
  topic: 'Jobs',
  summary: "A job's progress as server-sent events, until it is ready or failed.",
  answers: { 200: { summary: "Each event's data is the whole job.", content: { 'text/event-stream': STRING } } },
});

/** Each event is the whole job, so a client that reconnects or falls behind has missed nothing. */
export function addEventsRoute(app: FastifyInstance, { jobs, stopping }: RouteContext): void {
  app.get<JobRoute>('/v1/jobs/:id/events', { ...FOLLOW, ...NO_QUERY }, async (request, reply) => {
    const { id } = await jobs.get(request.params.id);
    reply.headers({ 'content-type': 'text/event-stream', 'cache-control': 'no-store', 'x-accel-buffering': 'no' });
    if (isHttp10(request.raw) && acceptsChunked(request.raw)) reply.header('transfer-encoding', 'chunked');
    const response = startResponse(reply, 200);
    const heartbeat = setInterval(() => response.write(':\n\n'), HEARTBEAT_MS);
    try {
      await longPoll(reply, stopping, Infinity, async (signal) => {
        let sent = '';
        for await (const job of jobs.follow(id, signal)) {
          const event = `data: ${JSON.stringify(describeJob(job))}\n\n`;
          if (job.outcome) return void response.write(event);
          if (event === sent || response.writableNeedDrain) continue;
          response.write(event);
          sent = event;
          await setTimeout(MIN_GAP_MS);
        }
      });
    } catch (error) {
      const failure = toFailure(error);
      logFailure(request, failure);
      response.write(`event: fatal\ndata: ${JSON.stringify({ code: failure.code, message: failure.message })}\n\n`);
    } finally {
      clearInterval(heartbeat);
      response.end();
    }
  });
}
