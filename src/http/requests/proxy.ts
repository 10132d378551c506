// Detects a reverse proxy from a request's headers. Once a response has begun, nginx stops forwarding the request's
// body for good, so the upload must be spooled first. A false positive costs only a temporary file.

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

/** Whether the whole upload must arrive before the response begins. */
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
 * Whether an HTTP/1.0 client can read a chunked response anyway. `Connection: close` and `TE` belong to HTTP/1.1, so a
 * client that sends either knows that version. nginx sends the first, and decodes chunks.
 */
export function acceptsChunked({ headers: { connection = '', te = '' } }: IncomingMessage): boolean {
  return /\bclose\b/i.test(connection) || /\bchunked\b/i.test(String(te));
}
