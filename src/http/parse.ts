import type { FastifyInstance } from 'fastify';
import { inspect } from '../engine/inspection.js';
import type { RouteContext } from './context.js';
import { sendEarly } from './problems.js';
import { sendParse } from './send-rows.js';
import { receive } from './submission.js';

/** The routes that read an upload and keep nothing. */
export function addParseRoutes(app: FastifyInstance, { engine, admission }: RouteContext): void {
  const { maxUploadBytes } = engine.settings;

  app.post('/v1/parse', (request, reply) =>
    admission.run(async () => {
      const { source, options, upload } = await receive(request, maxUploadBytes);
      await sendParse(reply, await engine.open(source, options), upload);
    }),
  );

  app.post('/v1/inspect', (request, reply) =>
    admission.run(async () => {
      const { source, options } = await receive(request, maxUploadBytes);
      sendEarly(reply.type('application/json'), 200, await inspect(engine, source, options));
    }),
  );
}
