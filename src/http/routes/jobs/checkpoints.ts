import type { FastifyInstance } from 'fastify';
import { KiB } from '../../../base/units.js';
import { RowmarkError } from '../../../failures/failure.js';
import { type OptionType, wholeNumber } from '../../../plan/options/option-types.js';
import { described, INTEGER, json, listOf, object, objectOf, orNull, STRING, TIME } from '../../openapi/description.js';
import { readJsonBody } from '../../requests/json-body.js';
import { NO_QUERY, readParameters, readValue } from '../../requests/query.js';
import type { JobRoute, RouteContext } from '../context.js';

export const consumerName: OptionType<string> = {
  expects: '1 to 200 characters, none of them a control character',
  read: (given) => (/^\P{Cc}{1,200}$/u.test(given) ? given : undefined),
};

const SET_BODY = {
  offset: { type: wholeNumber(0), summary: "A boundary: a row's `end` or a summary's `next`." },
  expected: { type: wholeNumber(0), summary: 'Where the checkpoint must stand now.' },
};

const EXAMPLE = '{"offset":1024,"expected":0}';

const CHECKPOINT = object({ consumer: STRING, offset: INTEGER, updatedAt: orNull(TIME) }, 'Checkpoint');

const LIST = described({
  name: 'listCheckpoints',
  topic: 'Checkpoints',
  summary: 'Where each consumer of a job stands.',
  answers: { 200: json('Those that have been set.', object({ checkpoints: listOf(CHECKPOINT) })) },
});

const GET = described({
  name: 'getCheckpoint',
  topic: 'Checkpoints',
  summary: 'Where one consumer stands.',
  answers: { 200: json('One that was never set is at 0.', CHECKPOINT) },
});

const SET = described({
  name: 'setCheckpoint',
  topic: 'Checkpoints',
  summary: 'Moves a checkpoint. A move backwards needs `expected`.',
  body: { 'application/json': objectOf(SET_BODY, ['offset']) },
  answers: { 200: json('The checkpoint, once it is durable.', CHECKPOINT) },
  failures: ['options_too_large', 'not_ready', 'checkpoint_conflict', 'not_a_boundary', 'disk_full'],
});

interface ConsumerRoute {
  Params: JobRoute['Params'] & { consumer: string };
}

export function addCheckpointRoutes(app: FastifyInstance, { jobs }: RouteContext): void {
  const { checkpoints } = jobs;

  app.get<JobRoute>('/v1/jobs/:id/checkpoints', { ...LIST, ...NO_QUERY }, async ({ params }) => ({
    checkpoints: await checkpoints.all(await jobs.get(params.id)),
  }));

  app.get<ConsumerRoute>('/v1/jobs/:id/checkpoints/:consumer', { ...GET, ...NO_QUERY }, async ({ params }) =>
    checkpoints.get(await jobs.get(params.id), readValue('consumer', consumerName, params.consumer)),
  );

  app.put<ConsumerRoute>('/v1/jobs/:id/checkpoints/:consumer', { ...SET, ...NO_QUERY }, async (request) => {
    const consumer = readValue('consumer', consumerName, request.params.consumer);
    const { offset, expected } = readParameters(await readJsonBody(request, 4 * KiB, EXAMPLE), SET_BODY);
    const message = `offset is missing. Send a body such as ${EXAMPLE}.`;
    if (offset === undefined) throw new RowmarkError('invalid_option', message, { option: 'offset' });
    return checkpoints.set(await jobs.get(request.params.id), consumer, offset, expected);
  });
}
