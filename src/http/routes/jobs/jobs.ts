import type { FastifyInstance, FastifyRequest } from 'fastify';
import { RowmarkError } from '../../../failures/failure.js';
import { describeJob, isId, noSuchJob } from '../../../jobs/job.js';
import { type OptionType, text, wholeNumber } from '../../../plan/options/option-types.js';
import { OPTIONS } from '../../../plan/options/options.js';
import type { Job } from '../../../storage/sql/job-store.js';
import { described, json, listOf, object, orNull, STRING } from '../../openapi/description.js';
import { FILE, JOB, READING_FAILURES, UPLOAD_FAILURES } from '../../openapi/shapes.js';
import { NO_QUERY, queryOf, readParameters } from '../../requests/query.js';
import { FILE_PARAMETERS, receive } from '../../requests/submission.js';
import { longPoll } from '../../responses/long-poll.js';
import type { JobRoute, RouteContext } from '../context.js';

const cursor: OptionType<string> = {
  expects: "an earlier page's `next`",
  read: (given) => (isId(given) ? given : undefined),
};

const LIST_PARAMETERS = {
  limit: { type: wholeNumber(1, 1000), summary: 'Jobs on a page; 50 unless stated.' },
  cursor: { type: cursor, summary: 'Where the last page ended.' },
};

export const WAIT_PARAMETERS = {
  wait: { type: wholeNumber(0, 3600), summary: 'Long poll: seconds to wait for it to finish or fail.' },
};

const MAX_KEY_CHARACTERS = 255;

const CREATE = described({
  name: 'createJob',
  topic: 'Jobs',
  summary: 'Stores a file, to be read at any offset.',
  options: (name) => OPTIONS[name].group !== 'window',
  query: FILE_PARAMETERS,
  headers: { 'Idempotency-Key': { type: text, summary: 'Sent again with the same file, it gives the same job.' } },
  body: FILE,
  answers: { 201: json('The job, once its file is durable.', JOB, { Location: "The job's path." }) },
  failures: [...UPLOAD_FAILURES, ...READING_FAILURES, 'idempotency_mismatch'],
});

const LIST = described({
  name: 'listJobs',
  topic: 'Jobs',
  summary: 'Lists the jobs, newest first.',
  query: LIST_PARAMETERS,
  answers: { 200: json("A page, and the next one's `cursor`.", object({ jobs: listOf(JOB), next: orNull(STRING) })) },
});

const GET = described({
  name: 'getJob',
  topic: 'Jobs',
  summary: "A job's state and counts. With `wait`, once it is ready or failed.",
  query: WAIT_PARAMETERS,
  answers: { 200: json('The job.', JOB) },
});

const DELETE = described({
  name: 'deleteJob',
  topic: 'Jobs',
  summary: "Stops a job's work and removes its data.",
  answers: { 204: { summary: 'It is gone.' } },
});

export function addJobRoutes(app: FastifyInstance, { engine, jobs, parseLimit, stopping }: RouteContext): void {
  app.post('/v1/jobs', CREATE, (request, reply) =>
    parseLimit.run(async () => {
      const key = idempotencyKeyOf(request);
      const { source, options, filename } = await receive(request, engine);
      const job = await jobs.intake.storeFile(source, { options, filename }, key);
      reply.code(201).header('location', `/v1/jobs/${job.id}`);
      return describeJob(job);
    }),
  );

  app.get('/v1/jobs', LIST, async (request) => {
    const { limit = 50, cursor } = readParameters(queryOf(request), LIST_PARAMETERS);
    const found = await jobs.context.store.list(limit + 1, cursor);
    const page = found.slice(0, limit);
    return { jobs: page.map(describeJob), next: found.length > limit ? page.at(-1)?.id : null };
  });

  app.get<JobRoute>('/v1/jobs/:id', GET, (request, reply) => {
    const { wait = 0 } = readParameters(queryOf(request), WAIT_PARAMETERS);
    const { id } = request.params;
    return longPoll(reply, stopping, wait, async (signal) => {
      let latest: Job | undefined;
      for await (const job of jobs.follow(id, signal)) latest = job;
      return describeJob(latest ?? (await jobs.get(id)));
    });
  });

  app.delete<JobRoute>('/v1/jobs/:id', { ...DELETE, ...NO_QUERY }, async ({ params }, reply) => {
    if (!(await jobs.delete(params.id))) throw noSuchJob(params.id);
    return reply.code(204).send();
  });
}

export function idempotencyKeyOf({ headers }: FastifyRequest): string | undefined {
  const key = headers['idempotency-key']?.toString();
  if (key === undefined || (key !== '' && key.length <= MAX_KEY_CHARACTERS)) return key;
  throw new RowmarkError('bad_request', `An Idempotency-Key has 1 to ${MAX_KEY_CHARACTERS} characters. Use a UUID.`);
}
