// What a request tells of a reverse proxy on its way. Once a response has begun, nginx sends no more of the request's
// body and nothing can make it go on, so this must be known beforehand. A wrong yes costs only a temporary file.

import type { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';
import type { ServiceSettings } from '../settings.js';

declare module 'fastify' {
  interface FastifyInstance {
    spooling: Pick<ServiceSettings, 'spoolUploads' | 'minFreeBytes'>;
  }
}

const PROXY_HEADERS = ['via', 'forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-forwarded-proto', 'x-real-ip'];

/** Nearly every HTTP client sends one of these by itself. */
const CLIENT_HEADERS = ['user-agent', 'accept', 'accept-encoding'];

/** Whether the whole upload must have arrived before its answer begins. */
export function mustSpoolUpload({ raw, server }: FastifyRequest): boolean {
  const { spoolUploads } = server.spooling;
  if (spoolUploads !== 'auto') return spoolUploads === 'always';
  return isHttp10(raw) || PROXY_HEADERS.some((name) => name in raw.headers) || hasNginxHeaderOrder(raw);
}

export function isHttp10({ httpVersion }: IncomingMessage): boolean {
  return httpVersion === '1.0';
}

/**
 * nginx adds no header that names it, but writes its own before the client's: Host, perhaps `Connection: close`, then
 * the body's length. Clients put their User-Agent and Accept headers before the length.
 */
function hasNginxHeaderOrder({ rawHeaders, headers }: IncomingMessage): boolean {
  if (rawHeaders[0] !== 'Host') return false;
  const closes = rawHeaders[2] === 'Connection' && rawHeaders[3] === 'close';
  const next = rawHeaders[closes ? 4 : 2];
  if (closes && next === 'Content-Length') return true;
  return (next === 'Content-Length' || next === 'Transfer-Encoding') && CLIENT_HEADERS.some((name) => name in headers);
}

/**
 * Whether the sender of an HTTP/1.0 request can read a chunked answer all the same. `Connection: close` and `TE` belong
 * to HTTP/1.1, so a sender of either knows that version. nginx sends the first, and decodes chunks.
 */
export function readsChunks({ headers: { connection = '', te = '' } }: IncomingMessage): boolean {
  return /\bclose\b/i.test(connection) || /\bchunked\b/i.test(String(te));
}
