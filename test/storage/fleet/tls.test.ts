import { chmodSync, chownSync, copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { type PostgresServer, startPostgresServer } from '../../../bench/harness/postgres-server.js';
import { Connection } from '../../../src/loads/postgres/connection.js';
import { readDatabaseUrl } from '../../../src/storage/addresses.js';
import { startBucket } from '../../support/bucket.js';
import { selfSigned } from '../../support/certificate.js';
import { createJob, getJson } from '../../support/jobs.js';
import { startLink } from '../../support/link.js';
import { createDatabase, queryOnce } from '../../support/postgres.js';
import { runCommand, startService } from '../../support/service.js';

const folder = mkdtempSync(join(tmpdir(), 'rowmark-tls-'));
const [OWN, OTHER, KEY, RULES] = ['own.crt', 'other.crt', 'own.key', 'hba'].map((name) => join(folder, name));
let server: PostgresServer;

beforeAll(async () => {
  const own = selfSigned('127.0.0.1');
  writeFileSync(OWN, own.certificate);
  writeFileSync(OTHER, selfSigned('other').certificate);
  writeFileSync(KEY, own.key, { mode: 0o600 });
  // Under root, the server runs as nobody.
  if (process.getuid?.() === 0) chownSync(KEY, 65_534, 65_534);
  chmodSync(folder, 0o755);
  const rules = ['host postgres', 'hostssl tls_only', 'hostnossl plain_only'];
  writeFileSync(RULES, rules.map((rule) => `${rule} all 127.0.0.1/32 scram-sha-256\n`).join(''));
  const tls = { ssl: 'on', ssl_cert_file: OWN, ssl_key_file: KEY };
  server = await startPostgresServer({ ...tls, hba_file: RULES, fsync: 'off' });
  for (const name of ['tls_only', 'plain_only']) await queryOnce(server.url, `create database ${name}`);
});

afterAll(async () => {
  await server?.stop();
  rmSync(folder, { recursive: true });
});

const urlOf = (rest: string) => new URL(rest.replace('OWN', OWN).replace('OTHER', OTHER), server.url).href;

/** "tls" or "plain", as the server sees it, or else the failure. */
async function outcomeOf(url: string, variables: Record<string, string> = {}) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  try {
    const [{ ssl }] = await Connection.use(readDatabaseUrl(url).href, undefined, (connection) =>
      connection.query('select ssl from pg_stat_ssl where pid = pg_backend_pid()'),
    );
    return ssl ? 'tls' : 'plain';
  } catch (error) {
    return `${error.code}: ${error.message}`;
  }
}

const UNTRUSTED = /^target_refused: .*self-signed certificate/;
/** For `host=127.1`: the same address, under a name that the certificate lacks. */
const WRONG_HOST = /^target_refused: .*does not match/;

test.each([
  ['postgres', /^plain/],
  ['postgres?sslmode=disable', /^plain/],
  ['postgres?sslmode=prefer', /^tls/],
  ['postgres?sslmode=prefer&sslrootcert=OWN&host=127.1', /^tls/],
  ['postgres?sslmode=prefer&sslrootcert=OWN.missing', /^tls/],
  ['postgres?sslmode=prefer&sslrootcert=OTHER', /^plain/],
  ['plain_only?sslmode=prefer', /^plain/],
  ['tls_only?sslmode=prefer&sslrootcert=OTHER', UNTRUSTED],
  ['tls_only?sslmode=prefer&password=wrong', /^target_refused: .*password authentication failed/],
  ['postgres?sslmode=allow', UNTRUSTED],
  ['postgres?sslmode=require', UNTRUSTED],
  ['postgres?sslmode=require&uselibpqcompat=true', /^tls/],
  ['postgres?sslmode=require&sslrootcert=OWN', /^tls/],
  ['postgres?sslmode=verify-ca&sslrootcert=OWN&host=127.1', WRONG_HOST],
  ['postgres?sslmode=verify-full&sslrootcert=OWN', /^tls/],
  ['postgres?sslmode=verify-full&sslrootcert=OTHER', UNTRUSTED],
  ['postgres?sslrootcert=system', UNTRUSTED],
  ['postgres?sslrootcert=system&sslmode=require', /^invalid_option: .*Use sslmode=verify-full/],
  ['postgres?sslrootcert=system&sslmode=prefer', /^invalid_option/],
  ['postgres?sslrootcert=system&sslmode=disable', /^invalid_option/],
])('%s gives %s', async (rest, outcome) => {
  expect(await outcomeOf(urlOf(rest))).toMatch(outcome);
});

test('sslrootcert=system trusts what OpenSSL would, and checks the name of the host', async () => {
  const url = urlOf('postgres?sslrootcert=system');
  expect(await outcomeOf(url, { SSL_CERT_FILE: OWN })).toBe('tls');
  expect(await outcomeOf(`${url}&sslmode=verify-full&host=127.1`)).toMatch(WRONG_HOST);
  expect(await outcomeOf(url, { SSL_CERT_FILE: OTHER })).toMatch(UNTRUSTED);
  mkdirSync(join(folder, 'hashed'));
  copyFileSync(OWN, join(folder, 'hashed', '0123abcd.0'));
  expect(await outcomeOf(url, { SSL_CERT_DIR: join(folder, 'hashed') })).toBe('tls');
});

test('without TLS at the server, prefer goes on in plain text and sslrootcert=system does not', async () => {
  const { url } = await createDatabase();
  expect(await outcomeOf(`${url}?sslmode=prefer`)).toBe('plain');
  expect(await outcomeOf(`${url}?sslrootcert=system`)).toMatch(/^target_refused: .*does not support SSL/);
});

test('PGSSLMODE=prefer counts, and never weakens the URL', async () => {
  expect(await outcomeOf(urlOf('postgres'), { PGSSLMODE: 'prefer' })).toBe('tls');
  expect(await outcomeOf(urlOf('postgres?sslrootcert=OTHER'))).toMatch(UNTRUSTED);
});

test('under prefer, a connection that is cut, at the start or later, is a passing failure', async () => {
  const link = await startLink(urlOf('postgres?sslmode=prefer'));
  const cutShort = Connection.use(link.url, undefined, (connection) => {
    link.cut();
    return connection.query('select 1');
  });
  await expect(cutShort).rejects.toMatchObject({ code: 'target_unavailable' });
  expect(await outcomeOf(link.url)).toMatch(/^target_unavailable/);
});

test('the command loads under prefer, and prints no warning', async () => {
  const file = `id,note\n${`1,${'x'.repeat(1000)}\n`.repeat(3000)}`;
  await queryOnce(server.url, 'create table t (id integer, note text)');
  const words = ['load', '-', '--url', urlOf('postgres?sslmode=prefer'), '--table', 't'];
  expect(await runCommand(words, file)).toMatchObject({ code: 0, stderr: '' });
  expect(await queryOnce(server.url, 'select sum(length(note))::int from t')).toEqual([{ sum: 3_000_000 }]);
});

test.each(['tls_only?sslmode=prefer', 'plain_only?sslmode=prefer', 'tls_only?sslrootcert=system'])(
  "a replica's store and queue work on %s",
  async (rest) => {
    const bucket = await startBucket();
    vi.stubEnv('SSL_CERT_FILE', OWN);
    const { url } = await startService({ databaseUrl: urlOf(rest), storageUrl: bucket.url, workers: 1 });
    expect(await getJson(await createJob(url, 'id,note\n1,a\n'))).toMatchObject({ state: 'ready', rows: 1 });
  },
);
