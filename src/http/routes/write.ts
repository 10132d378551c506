import type { FastifyInstance } from 'fastify';
import { JSON_OPTION_NAMES } from '../../engine/input/json/json-plan.js';
import { openFormat } from '../../engine/open-format.js';
import { invalidOption } from '../../plan/options/options.js';
import { BYTES, described, listOf, STRING } from '../openapi/description.js';
import { FILE, UPLOAD_FAILURES } from '../openapi/shapes.js';
import { sendParse } from '../responses/send-rows.js';
import type { RouteContext } from './context.js';
import { handleUpload } from './handle-upload.js';

const WRITE = described({
  name: 'write',
  topic: 'Files',
  summary: 'Turns NDJSON, a row stream or a JSON array into CSV, or with `format=tsv` into TSV. Keeps nothing.',
  options: (name) => JSON_OPTION_NAMES.includes(name),
  body: { 'application/x-ndjson': BYTES, 'application/json': listOf({ type: ['object', 'array'] }), ...FILE },
  answers: { 200: { summary: 'The table.', content: { 'text/csv': STRING, 'text/tab-separated-values': STRING } } },
  failures: [
    ...UPLOAD_FAILURES,
    'record_too_large',
    'output_too_large',
    'too_many_columns',
    'bad_json',
    'bad_encoding',
    'bad_record',
    'bad_value',
    'field_count',
    'late_key',
    'incomplete_stream',
    'too_many_errors',
    'unknown_column',
    'missing_column',
    'worker_failed',
  ],
});

export function addWriteRoute(app: FastifyInstance, context: RouteContext): void {
  app.post('/v1/write', WRITE, (request, reply) =>
    handleUpload(request, context, async ({ source, options, upload }) => {
      const { format = 'csv' } = options;
      if (format !== 'csv' && format !== 'tsv') {
        await source.close();
        throw invalidOption('format', `This route cannot write ${format}. Pass format=csv or tsv.`);
      }
      await sendParse(reply, await openFormat(context.engine, source, { inputFormat: 'json', options }), upload);
    }),
  );
}
