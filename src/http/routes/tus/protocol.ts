// The tus rules for every request and response under /v1/uploads, even one that matches no route.

import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { METHODS, VERSION } from './descriptions.js';

const UPLOADS = /^\/v1\/uploads(?:[/?]|$)/;

/**
 * X-HTTP-Method-Override replaces the request's method, whatever that is. This is Fastify's `rewriteUrl`, its one hook
 * before routing, so access control too sees the method that is meant.
 */
export function overrideUploadMethod(request: IncomingMessage): string {
  const { url = '/', headers } = request;
  const meant = METHODS.find((method) => method === headers['x-http-method-override']);
  if (meant && UPLOADS.test(url)) request.method = meant;
  return url;
}

/** Must come before any hook that can refuse a request. */
export function addTusHeaders(app: FastifyInstance): void {
  app.addHook('onRequest', ({ url, method }, reply, done) => {
    if (UPLOADS.test(url)) {
      reply.header('tus-resumable', VERSION);
      if (method === 'HEAD') reply.header('cache-control', 'no-store');
    }
    done();
  });
}
