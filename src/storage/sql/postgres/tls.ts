// What a PostgreSQL URL asks of TLS, for load targets and a fleet alike. The driver handles all but two requests:
// `sslmode=prefer` and `sslrootcert=system`, which mean here what they mean to libpq.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { delimiter, join } from 'node:path';
import type { Duplex } from 'node:stream';
import { type ConnectionOptions, createSecureContext, type SecureContext } from 'node:tls';
import { RowmarkError } from '../../../failures/failure.js';
import { PreferTlsSocket } from './prefer-tls-socket.js';

/** With any of these in the URL, the driver ignores PGSSLMODE. */
const TLS_PARAMETERS = ['ssl', 'sslmode', 'sslrootcert', 'sslcert', 'sslkey'];

/** The CA bundles of Debian, Red Hat, SUSE, and Alpine or macOS. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

/** In a CA folder, OpenSSL reads only the files that `openssl rehash` has named. */
const HASHED_NAME = /^[0-9a-f]{8}\.\d+$/;

/** Refuses a URL that contradicts itself, and spells out the modes that verify. `place` names it in a refusal. */
export function withExplicitTls(url: URL, place: string): URL {
  const mode = parameterOf(url, 'sslmode');
  if (trustsSystem(url) && mode && mode !== 'verify-full') {
    const message = `${place} has sslrootcert=system with a weak sslmode. Anyone can get a certificate from a public authority, so the host's name must be checked. Use sslmode=verify-full, or leave sslmode out.`;
    throw new RowmarkError('invalid_option', message);
  }
  // The driver takes these for `verify-full` too, but with a warning that would break the log's JSON.
  const isVague = mode === 'require' || mode === 'verify-ca';
  if (isVague && parameterOf(url, 'uselibpqcompat') !== 'true') url.searchParams.set('sslmode', 'verify-full');
  return url;
}

/** The driver's settings for `address`. Its `stream` must come from `newSocketFor`. */
export function driverConfigOf(address: string): { connectionString: string; ssl?: ConnectionOptions | false } {
  const url = new URL(address);
  if (!trustsSystem(url) && !prefersTls(url)) return { connectionString: address };
  const ssl = trustsSystem(url) && { secureContext: systemContextOf(url) };
  // Left in the URL, they would replace `ssl`.
  for (const name of TLS_PARAMETERS) url.searchParams.delete(name);
  return { connectionString: url.href, ssl };
}

export function newSocketFor(address: string): Duplex {
  const url = new URL(address);
  if (!prefersTls(url)) return new Socket();
  return new PreferTlsSocket(() => {
    const ca = readIfPresent(parameterOf(url, 'sslrootcert'));
    // libpq checks the chain if it has an authority, and the host's name only under `verify-full`.
    const checks = { ca, rejectUnauthorized: ca !== undefined, checkServerIdentity: () => undefined };
    return { ...clientCertificateOf(url), ...checks };
  });
}

function trustsSystem(url: URL): boolean {
  return parameterOf(url, 'sslrootcert') === 'system';
}

function prefersTls(url: URL): boolean {
  const isInUrl = [...TLS_PARAMETERS, 'sslnegotiation'].some((name) => parameterOf(url, name));
  return !trustsSystem(url) && (isInUrl ? parameterOf(url, 'sslmode') : process.env.PGSSLMODE) === 'prefer';
}

/** The last one counts, for libpq and for the driver. */
function parameterOf(url: URL, name: string): string | undefined {
  return url.searchParams.getAll(name).at(-1);
}

function clientCertificateOf(url: URL): ConnectionOptions {
  return { cert: readIfPresent(parameterOf(url, 'sslcert')), key: readIfPresent(parameterOf(url, 'sslkey')) };
}

/** Cached: parsing the system's CA bundle blocks the main thread for about 70 ms. */
let lastContext: { material: string; context: SecureContext } | undefined;

function systemContextOf(url: URL): SecureContext {
  const options = { ...clientCertificateOf(url), ca: systemAuthorities() };
  const material = JSON.stringify(options);
  if (lastContext?.material !== material) lastContext = { material, context: createSecureContext(options) };
  return lastContext.context;
}

/** Undefined on a system with no CA store, so that Node's bundled CAs apply. */
function systemAuthorities(): string[] | undefined {
  const { SSL_CERT_FILE, SSL_CERT_DIR } = process.env;
  const bundle = SSL_CERT_FILE || SYSTEM_BUNDLES.find(existsSync);
  if (!bundle && !SSL_CERT_DIR) return undefined;
  const hashed = (SSL_CERT_DIR?.split(delimiter) ?? []).filter(existsSync).flatMap((folder) => {
    const names = readdirSync(folder).filter((name) => HASHED_NAME.test(name));
    return names.map((name) => join(folder, name));
  });
  return [bundle, ...hashed].flatMap((path) => readIfPresent(path) ?? []);
}

function readIfPresent(path: string | undefined): string | undefined {
  return path && existsSync(path) ? readFileSync(path, 'utf8') : undefined;
}
