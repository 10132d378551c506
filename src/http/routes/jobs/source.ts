import { create as attachment } from 'content-disposition';
import type { FastifyInstance, FastifyReply } from 'fastify';
import parseRange from 'range-parser';
import { COMPRESSIONS } from '../../../engine/input/compression/compressions.js';
import { partsOf } from '../../../engine/input/source.js';
import { RowmarkError } from '../../../failures/failure.js';
import { fileOf, notReady } from '../../../jobs/job.js';
import { text } from '../../../plan/options/option-types.js';
import type { Job } from '../../../storage/sql/job-store.js';
import { BYTES, described } from '../../openapi/description.js';
import { NO_QUERY } from '../../requests/query.js';
import { startResponse } from '../../responses/problems.js';
import { sendParts } from '../../responses/send-rows.js';
import type { JobRoute, RouteContext } from '../context.js';

const CONTENT = { 'application/octet-stream': BYTES };
const HEADERS = { 'Content-Disposition': "The file's name.", ETag: 'For `If-Range`.', 'Accept-Ranges': '`bytes`' };

const DOWNLOAD = described({
  name: 'downloadSource',
  topic: 'Jobs',
  summary: 'The stored text: decompressed, or taken out of its archive or workbook.',
  headers: {
    Range: { type: text, summary: 'One range of offsets, such as `bytes=0-1023`.' },
    'If-Range': { type: text, summary: 'The range holds only for this `ETag`.' },
  },
  answers: {
    200: { summary: 'The whole file.', content: CONTENT, headers: HEADERS },
    206: {
      summary: 'The range.',
      content: CONTENT,
      headers: { ...HEADERS, 'Content-Range': 'Which bytes these are.' },
    },
  },
  failures: ['not_ready', 'bad_range'],
});

export function addSourceRoute(app: FastifyInstance, { jobs, parseLimit }: RouteContext): void {
  app.route<JobRoute>({
    method: ['GET', 'HEAD'],
    url: '/v1/jobs/:id/source',
    ...NO_QUERY,
    ...DOWNLOAD,
    handler: (request, reply) =>
      parseLimit.run(async () => {
        const job = await jobs.get(request.params.id);
        const { start, end, status } = chooseRange(job, reply);
        const headers = {
          'content-type': 'application/octet-stream',
          'content-length': end - start,
          'content-disposition': attachment(downloadName(job)),
          'x-content-type-options': 'nosniff',
          'accept-ranges': 'bytes',
          etag: `"${job.id}"`,
        };
        if (request.method === 'HEAD') return void startResponse(reply.headers(headers), status).end();
        const source = jobs.context.segments.read(job.id, fileOf(job).stream, start, end);
        try {
          await sendParts(reply, { status, headers, parts: partsOf(source) });
        } finally {
          await source.close();
        }
      }),
  });
}

/** An unfinished file is served only by explicit range, so that a client cannot mistake a part for the whole. */
function chooseRange(job: Job, reply: FastifyReply): { start: number; end: number; status: number } {
  const { size, isWhole } = fileOf(job);
  const { range = '', 'if-range': version = `"${job.id}"` } = reply.request.headers;
  const ranges = version === `"${job.id}"` && /^bytes=/i.test(range) ? parseRange(size, range, { combine: true }) : -2;
  const only = Array.isArray(ranges) && ranges.length === 1 ? ranges[0] : undefined;
  if (!isWhole && (!only || job.compression === null || !/^bytes=\d+-\d+$/i.test(range))) {
    throw notReady(job, `Only the file's first ${size} bytes are stored, and only a Range within them is served.`);
  }
  if (ranges === -1) {
    reply.header('content-range', `bytes */${size}`);
    throw new RowmarkError('bad_range', `The Range lies outside the file's ${size} bytes. Ask for one within it.`);
  }
  if (!only) return { start: 0, end: size, status: 200 };
  reply.header('content-range', `bytes ${only.start}-${only.end}/${isWhole ? size : '*'}`);
  return { start: only.start, end: only.end + 1, status: 206 };
}

/** Names the text that is served, not what it came in. It has no folders or control characters. */
function downloadName({ id, request, layout }: Job): string {
  const { entry, sheet } = layout?.contents ?? {};
  const packed = ((entry ?? request.filename)?.split(/[/\\]/).at(-1) ?? '').replace(/[\p{Cc}\p{Cs}]/gu, '_');
  const extension = COMPRESSIONS.find((each) => packed.toLowerCase().endsWith(each.extension))?.extension ?? '';
  const name = packed.slice(0, packed.length - extension.length);
  if (sheet !== undefined) return `${name.replace(/\.xls[xm]$/i, '') || id}.tsv`;
  return name || `${id}.csv`;
}
