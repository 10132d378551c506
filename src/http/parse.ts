import type { FastifyInstance } from 'fastify';
import type { Engine } from '../engine/engine.js';
import { inspect } from '../engine/inspection.js';
import { render } from '../engine/output.js';
import type { Admission } from './admission.js';
import { sendEarly } from './problems.js';
import { sendRows } from './send-rows.js';
import { receive } from './submission.js';

/** The routes that read an upload and keep nothing. */
export function addParseRoutes(app: FastifyInstance, engine: Engine, admission: Admission): void {
  const { maxUploadBytes } = engine.settings;

  app.post('/v1/parse', (request, reply) =>
    admission.run(async () => {
      const { source, options, upload } = await receive(request, maxUploadBytes);
      const parse = await engine.open(source, options);
      reply.raw.once('close', () => parse.cancel());
      try {
        await sendRows(reply, render(parse), upload);
      } finally {
        await parse.close();
      }
    }),
  );

  app.post('/v1/inspect', (request, reply) =>
    admission.run(async () => {
      const { source, options } = await receive(request, maxUploadBytes);
      sendEarly(reply.type('application/json'), 200, await inspect(engine, source, options));
    }),
  );
}
