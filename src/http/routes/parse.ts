import type { FastifyInstance } from 'fastify';
import { inspect } from '../../engine/inspection.js';
import { isSmallFile } from '../../engine/small-file.js';
import type { Options } from '../../plan/options/options.js';
import { ROW_STREAM_TYPE } from '../../plan/options/output-formats.js';
import { described, json } from '../openapi/description.js';
import { FILE, INSPECTION, READING_FAILURES, ROWS, UPLOAD_FAILURES } from '../openapi/shapes.js';
import { FILE_PARAMETERS, receive, type Submission } from '../requests/submission.js';
import { sendEarly, startResponse } from '../responses/problems.js';
import { sendParse } from '../responses/send-rows.js';
import type { RouteContext } from './context.js';
import { handleUpload } from './handle-upload.js';

const TAKES_A_FILE = {
  options: () => true,
  query: FILE_PARAMETERS,
  body: FILE,
  failures: [...UPLOAD_FAILURES, ...READING_FAILURES],
};

const PARSE = described({
  name: 'parse',
  topic: 'Files',
  summary: 'Parses the upload and streams its rows. Keeps nothing.',
  ...TAKES_A_FILE,
  answers: { 200: ROWS },
});

const INSPECT = described({
  name: 'inspect',
  topic: 'Files',
  summary: 'Shows how a file would be read, from its first 1 MiB.',
  ...TAKES_A_FILE,
  answers: { 200: json('What was detected, and the first records.', INSPECTION) },
});

/** The routes that read an upload and keep nothing. */
export function addParseRoutes(app: FastifyInstance, context: RouteContext): void {
  const { engine, parseLimit } = context;
  const isSmall = (bytes: number, options: Options): boolean => isSmallFile(bytes, options, engine.settings);

  app.post('/v1/parse', PARSE, (request, reply) => {
    const respond = async ({ source, options, upload, whole }: Submission): Promise<void> => {
      const rows = whole && engine.parseSmall(whole, options);
      if (!rows) return sendParse(reply, await engine.open(source, options), upload);
      reply.header('content-type', ROW_STREAM_TYPE).header('content-length', rows.length);
      startResponse(reply, 200).end(rows, 'latin1');
    };
    return handleUpload(request, context, respond, isSmall);
  });

  app.post('/v1/inspect', INSPECT, (request, reply) =>
    parseLimit.run(async () => {
      const { source, options } = await receive(request, engine);
      sendEarly(reply.type('application/json'), 200, await inspect(engine, source, options));
    }),
  );
}
