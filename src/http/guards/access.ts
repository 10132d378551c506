// Access control. Without a token the service trusts its own machine, but not web pages open in a browser there: the
// `Origin` check stops cross-site requests (CSRF), and the `Host` check stops DNS rebinding.

import { hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { BlockList, isIPv4, isIPv6 } from 'node:net';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { quoted, RowmarkError } from '../../failures/failure.js';
import type { ServiceSettings } from '../settings.js';
import { allowOrigin, answerPreflight, isPreflight } from './cors.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

/** No DNS lookup: `localhost` is the only name that counts as loopback. */
function isLoopback(host: string): boolean {
  if (isIPv4(host)) return host.startsWith('127.');
  return /^localhost\.?$/i.test(host) || (isIPv6(host) && LOOPBACK.check(host, 'ipv6'));
}

export function needsToken(method: string, route: string): boolean {
  return method !== 'OPTIONS' && /^\/v1([/?]|$)/.test(route);
}

/** Throws unless the service may start with these settings. */
export function checkExposure({ host, token, noAuth }: ServiceSettings): void {
  if (token !== undefined && !/^[ -~]+$/.test(token)) {
    const message = 'ROWMARK_TOKEN must be printable ASCII, to fit a header. `openssl rand -hex 32` makes one.';
    throw new RowmarkError('invalid_option', message);
  }
  if (token !== undefined || noAuth || isLoopback(host)) return;
  const cause = `Listening on ${quoted(host)} would let anyone who can reach it read and delete every job.`;
  throw new RowmarkError(
    'invalid_option',
    `${cause} Set ROWMARK_TOKEN, or pass --no-auth if something else guards it.`,
  );
}

export function guardAccess(
  app: FastifyInstance,
  { token, allowedHosts = [], corsOrigin = [] }: ServiceSettings,
): void {
  // Digests have a fixed length, so the comparison does not leak the token's length either.
  const expected = token === undefined ? undefined : digest(token);
  const allowsAnyHost = allowedHosts.includes('*') || (expected !== undefined && allowedHosts.length === 0);

  app.addHook('onRequest', (request, reply, done) => {
    const { host, origin } = request.headers;
    if (!allowsAnyHost && host !== undefined) checkHost(host, allowedHosts);
    if (corsOrigin.length > 0) reply.header('vary', 'Origin');
    if (origin !== undefined) {
      if (corsOrigin.includes(origin) || corsOrigin.includes('*')) {
        allowOrigin(origin, reply);
        if (isPreflight(request)) return answerPreflight(request, reply);
      } else checkOwnOrigin(origin, request.headers);
    }
    // Use the matched route, since one path can be encoded in many ways.
    if (expected && needsToken(request.method, request.routeOptions.url ?? request.url)) {
      checkToken(expected, request, reply);
    }
    done();
  });
}

function checkHost(host: string, allowedHosts: string[]): void {
  const name = host.replace(/:\d*$/, '').toLowerCase();
  if (isLoopback(name.startsWith('[') && name.endsWith(']') ? name.slice(1, -1) : name)) return;
  if (allowedHosts.includes(name) || allowedHosts.includes(host.toLowerCase())) return;
  const message = `The service does not answer to the name ${quoted(name)}. Use localhost, or list the name in --allowed-hosts.`;
  throw new RowmarkError('forbidden', message);
}

/** A proxy may terminate TLS and rewrite `Host`, so `Sec-Fetch-Site` takes precedence. A page cannot forge it. */
function checkOwnOrigin(origin: string, { host, 'sec-fetch-site': site }: IncomingHttpHeaders): void {
  const own = host?.toLowerCase() ?? '';
  const ownOrigins = [`http://${own.replace(/:80$/, '')}`, `https://${own.replace(/:443$/, '')}`];
  if (site === undefined ? ownOrigins.includes(origin) : site === 'same-origin') return;
  const message = `Pages from ${quoted(origin)} may not use this service. To let them, list that origin in --cors-origin.`;
  throw new RowmarkError('forbidden', message);
}

function checkToken(expected: Buffer, { headers }: FastifyRequest, reply: FastifyReply): void {
  const given = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  if (given !== undefined && timingSafeEqual(digest(given), expected)) return;
  reply.header('www-authenticate', `Bearer realm="Rowmark"${given === undefined ? '' : ', error="invalid_token"'}`);
  const cause = given === undefined ? 'This route needs a token.' : 'The token is wrong.';
  throw new RowmarkError('unauthorized', `${cause} Send the service's ROWMARK_TOKEN as "Authorization: Bearer TOKEN".`);
}

function digest(text: string): Buffer {
  return hash('sha256', text, 'buffer');
}
