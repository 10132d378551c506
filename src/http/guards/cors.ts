// CORS headers, for pages from the origins in `--cors-origin`.

import type { FastifyReply, FastifyRequest } from 'fastify';

const EXPOSED_HEADERS = [
  'Accept-Ranges, Allow, Content-Disposition, Content-Range, ETag, Location, Retry-After, WWW-Authenticate',
  'Tus-Extension, Tus-Max-Size, Tus-Resumable, Tus-Version',
  'Upload-Defer-Length, Upload-Expires, Upload-Length, Upload-Metadata, Upload-Offset',
  'Rowmark-Warnings, X-Request-Id',
].join(', ');

/** The longest that Chromium caches a preflight. */
const PREFLIGHT_SECONDS = 7200;

export function allowOrigin(origin: string, reply: FastifyReply): void {
  reply.headers({ 'access-control-allow-origin': origin, 'access-control-expose-headers': EXPOSED_HEADERS });
}

/** tus has its own OPTIONS request, which is not a preflight. */
export function isPreflight({ method, headers }: FastifyRequest): boolean {
  return method === 'OPTIONS' && headers['access-control-request-method'] !== undefined;
}

/** A listed origin may send whatever any other client may. */
export function answerPreflight({ headers }: FastifyRequest, reply: FastifyReply): void {
  reply.headers({
    'access-control-allow-methods': 'GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS',
    'access-control-allow-headers': headers['access-control-request-headers'] ?? '',
    'access-control-max-age': PREFLIGHT_SECONDS,
    vary: 'Origin, Access-Control-Request-Headers',
  });
  void reply.code(204).send();
}
