// The peer for small uploads, on the same framework as Rowmark.
import { Readable } from 'node:stream';
import Fastify from 'fastify';
import { MiB } from '../harness/units.js';
import { streamToNdjson, textToNdjson } from './papa-rows.js';
import { NDJSON } from './streaming-server.js';

/** Up to this size a body is parsed in one piece, which is quicker than a stream. */
const WHOLE_BODY_BYTES = MiB;

const app = Fastify();

app.addContentTypeParser('text/csv', (request, body, done) => {
  if (!(Number(request.headers['content-length']) <= WHOLE_BODY_BYTES)) return done(null, body);
  const parts: Buffer[] = [];
  body.on('data', (part: Buffer) => parts.push(part));
  body.on('end', () => done(null, Buffer.concat(parts).toString()));
  body.on('error', done);
});

app.post<{ Body: string | Readable; Querystring: { delimiter?: string } }>('/v1/parse', ({ body, query }, reply) => {
  reply.type(NDJSON);
  reply.send(typeof body === 'string' ? textToNdjson(body, query.delimiter) : Readable.from(streamToNdjson(body)));
});

console.log(await app.listen({ host: '127.0.0.1', port: 0 }));
