import type { FastifyInstance } from 'fastify';
import { RowmarkError } from '../../../failures/failure.js';
import { openErrors, openRows, partition } from '../../../jobs/reading.js';
import { wholeNumber } from '../../../plan/options/option-types.js';
import { OPTIONS, type OptionName } from '../../../plan/options/options.js';
import { appliesTo } from '../../../plan/output.js';
import { described, INTEGER, json, listOf, object } from '../../openapi/description.js';
import { READING_FAILURES, ROWS, STREAM_LINE } from '../../openapi/shapes.js';
import { queryOf, readParameters, takeParameters } from '../../requests/query.js';
import { sendParse } from '../../responses/send-rows.js';
import type { JobRoute, RouteContext } from '../context.js';
import { consumerName } from './checkpoints.js';

const ROW_PARAMETERS = {
  consumer: { type: consumerName, summary: "Starts at this consumer's checkpoint, unless `from` is given." },
};

const PARTITION_PARAMETERS = { count: { type: wholeNumber(1, 10_000), summary: 'How many ranges.' } };

function isForReading(name: OptionName): boolean {
  return OPTIONS[name].group !== 'input' && name !== 'base' && name !== 'baseLine';
}

const READ_ROWS = described({
  name: 'readRows',
  topic: 'Jobs',
  summary: "Streams a job's rows, as far as it is indexed.",
  options: isForReading,
  query: ROW_PARAMETERS,
  answers: { 200: ROWS },
  failures: ['not_ready', ...READING_FAILURES],
});

const READ_ERRORS = described({
  ...READ_ROWS.config.description,
  name: 'readErrors',
  summary: "Streams a job's bad records. `limit` counts only those.",
  options: (name) => isForReading(name) && appliesTo(name, 'report') && !['format', 'bare', 'onError'].includes(name),
  answers: { 200: { summary: 'The row stream without its rows.', content: { 'application/x-ndjson': STREAM_LINE } } },
});

const PARTITION = described({
  name: 'partitionJob',
  topic: 'Jobs',
  summary: 'Cuts a job into even ranges that cover every record once.',
  query: PARTITION_PARAMETERS,
  required: ['count'],
  answers: {
    200: json('The ranges in order.', object({ partitions: listOf(object({ from: INTEGER, to: INTEGER })) })),
  },
  failures: ['not_ready'],
});

export function addRowRoutes(app: FastifyInstance, { engine, jobs, parseLimit }: RouteContext): void {
  for (const [resource, open] of Object.entries({ rows: openRows, errors: openErrors })) {
    app.get<JobRoute>(`/v1/jobs/:id/${resource}`, open === openRows ? READ_ROWS : READ_ERRORS, (request, reply) =>
      parseLimit.run(async () => {
        const { values, rest } = takeParameters(queryOf(request), ROW_PARAMETERS);
        const options = await engine.preparer.readOptions(rest);
        let job = await jobs.get(request.params.id);
        if (values.consumer !== undefined && options.from === undefined) {
          options.from = (await jobs.checkpoints.get(job, values.consumer)).offset;
          // The index, and so the checkpoint, may have advanced since the job was read.
          if (options.from > job.indexed) job = await jobs.get(job.id);
        }
        await sendParse(reply, await open(jobs.context, job, options));
      }),
    );
  }

  app.get<JobRoute>('/v1/jobs/:id/partitions', PARTITION, (request) =>
    parseLimit.run(async () => {
      const { count } = readParameters(queryOf(request), PARTITION_PARAMETERS);
      const message = 'count is missing. Pass the number of workers, as in ?count=4.';
      if (count === undefined) throw new RowmarkError('invalid_option', message, { option: 'count' });
      return { partitions: await partition(jobs.context, await jobs.get(request.params.id), count) };
    }),
  );
}
