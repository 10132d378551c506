import type { FastifyInstance } from 'fastify';
import { KiB, MiB } from '../../../base/units.js';
import { describeLoad } from '../../../jobs/loads.js';
import { completeSpec, invalidSpec, LOAD_OPTIONS, SPEC_PARAMETERS } from '../../../loads/spec.js';
import { text, wholeNumber } from '../../../plan/options/option-types.js';
import { OPTIONS } from '../../../plan/options/options.js';
import { described, INTEGER, json, listOf, object, objectOf, STRING, TIME } from '../../openapi/description.js';
import { BAD_RECORD, FAILURE, shapeOfOption, WARNINGS } from '../../openapi/shapes.js';
import { readJsonBody } from '../../requests/json-body.js';
import { NO_QUERY, type Parameters, queryOf, readParameters, takeParameters } from '../../requests/query.js';
import { longPoll } from '../../responses/long-poll.js';
import { sendParts } from '../../responses/send-rows.js';
import type { JobRoute, RouteContext } from '../context.js';
import { idempotencyKeyOf, WAIT_PARAMETERS } from './jobs.js';

const LOAD_PARAMETERS = {
  target: { type: text, summary: 'The name, in lower case, of a `ROWMARK_TARGET_<NAME>` that the service has.' },
  ...SPEC_PARAMETERS,
};

const BODY: Parameters = { ...LOAD_PARAMETERS };
for (const name of LOAD_OPTIONS) {
  const schema = name === 'schema' ? { type: ['object', 'string'] } : shapeOfOption(name);
  BODY[name] = { type: { ...text, schema }, summary: OPTIONS[name].summary };
}

const EXAMPLE = '{"target":"main","table":"orders","create":true}';

const ERROR_PARAMETERS = {
  from: { type: wholeNumber(0), summary: "Lists those that start here or later: the last page's last `end`." },
  limit: { type: wholeNumber(0), summary: 'The most to list.' },
};

const LOAD = object(
  {
    id: STRING,
    state: { type: 'string', enum: ['running', 'done', 'failed'] },
    rows: INTEGER,
    rejected: INTEGER,
    bytes: INTEGER,
    'stored?': INTEGER,
    'skipped?': INTEGER,
    warnings: WARNINGS,
    target: STRING,
    table: STRING,
    mode: STRING,
    createdAt: TIME,
    'waiting?': FAILURE,
    'failure?': FAILURE,
  },
  'Load',
);

const CREATE = described({
  name: 'createLoad',
  topic: 'Loads',
  summary: "Loads a job's rows into a PostgreSQL table, each exactly once. It waits for the job to be ready.",
  headers: { 'Idempotency-Key': { type: text, summary: 'A request that is sent again with it gets the same load.' } },
  body: { 'application/json': objectOf(BODY, ['target', 'table']) },
  answers: { 202: json('The load, which runs in the background.', LOAD, { Location: "The load's address." }) },
  failures: ['options_too_large', 'idempotency_mismatch', 'unknown_column', 'missing_column', 'disk_full'],
});

const LIST = described({
  name: 'listLoads',
  topic: 'Loads',
  summary: "A job's loads, newest first.",
  answers: { 200: json('All of them.', object({ loads: listOf(LOAD) })) },
});

const GET = described({
  name: 'getLoad',
  topic: 'Loads',
  summary: 'How far a load has come.',
  query: WAIT_PARAMETERS,
  answers: { 200: json('The load.', LOAD) },
});

const RESUME_BODY = {
  maxErrors: { type: wholeNumber(0), summary: 'A new limit, which counts the records that are rejected already.' },
};

const RESUME = described({
  name: 'resumeLoad',
  topic: 'Loads',
  summary: 'Resumes a failed append or upsert from its last commit. A load that is running or done stays as it is.',
  body: { 'application/json': objectOf(RESUME_BODY, []) },
  answers: { 202: json('The load.', LOAD) },
  failures: ['options_too_large', 'target_refused', 'disk_full'],
});

const READ_ERRORS = described({
  name: 'readLoadErrors',
  topic: 'Loads',
  summary: 'The records that a load has rejected, in file order.',
  query: ERROR_PARAMETERS,
  answers: { 200: { summary: 'One on each line.', content: { 'application/x-ndjson': BAD_RECORD } } },
  failures: ['target_refused', 'target_unavailable'],
});

interface LoadRoute {
  Params: JobRoute['Params'] & { load: string };
}

export function addLoadRoutes(
  app: FastifyInstance,
  { engine, jobs: { loads }, parseLimit, stopping }: RouteContext,
): void {
  app.post<JobRoute>('/v1/jobs/:id/loads', { ...CREATE, ...NO_QUERY }, async (request, reply) => {
    const given = (await readJsonBody(request, 4 * MiB, EXAMPLE)).filter(([, value]) => value !== null);
    // Refuses a key that is neither a load parameter nor an option that loads accept.
    readParameters(given, BODY);
    const { values, rest } = takeParameters(given, LOAD_PARAMETERS);
    if (values.target === undefined) throw invalidSpec('target', `target is missing. Send a body such as ${EXAMPLE}.`);
    const { id } = request.params;
    const asked = { order: completeSpec(values), options: await engine.preparer.readOptions(rest) };
    const load = await loads.create(id, values.target, asked, idempotencyKeyOf(request));
    reply.code(202).header('location', `/v1/jobs/${id}/loads/${load.id}`);
    return describeLoad(load);
  });

  app.get<JobRoute>('/v1/jobs/:id/loads', { ...LIST, ...NO_QUERY }, async ({ params }) => ({
    loads: (await loads.all(params.id)).map(describeLoad),
  }));

  app.get<LoadRoute>('/v1/jobs/:id/loads/:load', GET, async (request, reply) => {
    const { wait = 0 } = readParameters(queryOf(request), WAIT_PARAMETERS);
    const { id, load } = request.params;
    return describeLoad(await longPoll(reply, stopping, wait, (signal) => loads.waitFor(id, load, signal)));
  });

  app.post<LoadRoute>('/v1/jobs/:id/loads/:load/resume', { ...RESUME, ...NO_QUERY }, async (request, reply) => {
    const { maxErrors } = readParameters(await readJsonBody(request, KiB, '{} or {"maxErrors":100}'), RESUME_BODY);
    const load = await loads.resume(request.params.id, request.params.load, maxErrors);
    reply.code(202);
    return describeLoad(load);
  });

  app.get<LoadRoute>('/v1/jobs/:id/loads/:load/errors', READ_ERRORS, (request, reply) =>
    parseLimit.run(async () => {
      const { from, limit } = readParameters(queryOf(request), ERROR_PARAMETERS);
      const parts = loads.rejects(await loads.get(request.params.id, request.params.load), from, limit);
      await sendParts(reply, { status: 200, headers: { 'content-type': 'application/x-ndjson' }, parts });
    }),
  );
}
