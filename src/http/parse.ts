import type { FastifyInstance } from 'fastify';
import type { Engine } from '../engine/engine.js';
import { render } from '../engine/output.js';
import { uploadTooLarge } from '../schema/limit-failures.js';
import { readOptions } from '../schema/options.js';
import type { Admission } from './admission.js';
import { queryOf } from './query.js';
import { sendRows } from './send-rows.js';
import { Upload } from './upload.js';

export function addParseRoute(app: FastifyInstance, engine: Engine, admission: Admission): void {
  app.post('/v1/parse', async (request, reply) => {
    const options = readOptions(queryOf(request));
    const { maxUploadBytes } = engine.settings;
    if (Number(request.headers['content-length']) > maxUploadBytes) throw uploadTooLarge(maxUploadBytes);

    await admission.run(async () => {
      const upload = new Upload(request.raw, maxUploadBytes);
      const parse = await engine.open(upload, options);
      reply.raw.once('close', () => parse.cancel());
      try {
        await sendRows(reply, render(parse), upload);
      } finally {
        await parse.close();
      }
    });
  });
}
