import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { checkExposure } from '../../../src/http/guards/access.js';
import { openParse } from '../../support/raw-client.js';
import { runCommand, startServeCommand, startService, temporaryFolder } from '../../support/service.js';

const TOKEN = 'a-token-for-tests';
const BEARER = { authorization: `Bearer ${TOKEN}` };
const LISTED = 'https://app.example';

/** fetch would tidy the path, and keep `Host` to itself. */
function ask(url: string, method: string, path: string, headers: Record<string, string> = {}) {
  return new Promise((resolve, reject) => {
    request(url, { method, path, headers, agent: false }, async (response) =>
      resolve({ status: response.statusCode, headers: response.headers, body: await text(response) }),
    )
      .on('error', reject)
      .end();
  });
}

const statusOf = async (...asked: Parameters<typeof ask>) => (await ask(...asked)).status;
const pathOf = (route) => route.url.replace(/:\w+/g, 'x');

test('every route under /v1 but OPTIONS needs the token, and no other does', async () => {
  const { url, routes } = await startService({ token: TOKEN });
  const open = new Set();
  for (const route of routes) {
    const name = `${route.method} ${route.url}`;
    const { status, headers } = await ask(url, route.method, pathOf(route));
    expect([401, 403], name).not.toContain(await statusOf(url, route.method, pathOf(route), BEARER));
    if (route.url.startsWith('/v1/') && route.method !== 'OPTIONS') {
      expect([status, headers['www-authenticate']], name).toEqual([401, 'Bearer realm="Rowmark"']);
    } else {
      expect(status, name).not.toBe(401);
      if (route.method !== 'OPTIONS') open.add(route.url.split('/')[1]);
    }
  }
  // A route outside /v1 is open to all, so each must be meant.
  expect([...open].sort()).toEqual(['', 'assets', 'docs', 'healthz', 'metrics', 'openapi.json', 'readyz']);
});

test('every route refuses a foreign Host and a foreign Origin', async () => {
  const { url, routes } = await startService();
  expect(routes.length).toBeGreaterThan(20);
  for (const route of routes) {
    for (const headers of [{ host: 'other.example' }, { origin: 'https://other.example' }]) {
      expect(await statusOf(url, route.method, pathOf(route), headers), `${route.method} ${route.url}`).toBe(403);
    }
  }
});

test('only the whole token is taken, and only as a bearer token', async () => {
  const { url } = await startService({ token: TOKEN });
  const wrong = ['Bearer', `Bearer ${TOKEN}x`, `Bearer ${TOKEN.slice(0, -1)}`, `Bearer ${TOKEN.toUpperCase()}`];
  for (const authorization of [...wrong, TOKEN, `Basic ${TOKEN}`]) {
    const { status, body } = await ask(url, 'GET', '/v1/jobs', { authorization });
    expect([status, JSON.parse(body).code], authorization).toEqual([401, 'unauthorized']);
  }
  expect(await statusOf(url, 'GET', '/v1/jobs', { authorization: `bearer  ${TOKEN}` })).toBe(200);
});

test('a route needs the token however its path is spelt', async () => {
  const { url } = await startService({ token: TOKEN });
  for (const path of ['/%761/jobs', '/v%31/%6aobs', '/v1/jobs/', `${url}/v1/jobs`]) {
    expect([await statusOf(url, 'GET', path), await statusOf(url, 'GET', path, BEARER)], path).toEqual([401, 200]);
  }
  expect(await statusOf(url, 'GET', '/v1/nothing')).toBe(401);
});

test.each([
  [401, { token: TOKEN }, {}],
  [403, {}, { origin: 'https://other.example' }],
])('a %i reaches a client that sends all before it reads', async (status, settings, headers) => {
  const { url } = await startService(settings);
  const upload = openParse(url, 16 * MiB, '', headers);
  await upload.send(Buffer.alloc(16 * MiB, 'a\n'));
  expect(await upload.response()).toMatchObject({ status, isComplete: true });
});

test('without a token, Host must be loopback or listed', async () => {
  const { url } = await startService({ noAuth: true, allowedHosts: ['rows.example', 'one.example:81'] });
  const taken = ['localhost', 'LOCALHOST:1', '127.0.0.2:80', '[::1]:8080', 'Rows.example:443', 'one.example:81'];
  const refused = ['localhost.example', '127.0.0.1.example', '127.example', 'a.rows.example', 'one.example', '[::2]'];
  for (const host of taken) expect(await statusOf(url, 'GET', '/v1/jobs', { host }), host).toBe(200);
  for (const host of refused) expect(await statusOf(url, 'GET', '/v1/jobs', { host }), host).toBe(403);
});

test.each([
  [{ token: TOKEN }, 200],
  [{ token: TOKEN, allowedHosts: ['rows.example'] }, 403],
  [{ allowedHosts: ['*'] }, 200],
])('under %j another Host gets %i', async (settings, status) => {
  const { url } = await startService(settings);
  expect(await statusOf(url, 'GET', '/v1/jobs', { ...BEARER, host: 'other.example' })).toBe(status);
});

test("the service's own origin is taken, behind a proxy too, and no other", async () => {
  const { url } = await startService({ token: TOKEN });
  const cases = [
    [200, { origin: url }],
    [200, { origin: 'https://rows.example', host: 'rows.example' }],
    [200, { origin: 'https://rows.example', host: 'rows.example:443' }],
    [200, { origin: 'https://rows.example', 'sec-fetch-site': 'same-origin' }],
    [403, { origin: 'http://rows.example', host: 'rows.example', 'sec-fetch-site': 'cross-site' }],
    [403, { origin: 'https://rows.example:8443', host: 'rows.example' }],
    [403, { origin: 'http://localhost:3000', host: 'localhost:8080', 'sec-fetch-site': 'same-site' }],
    [403, { origin: 'null' }],
  ];
  for (const [status, headers] of cases) {
    const answer = await ask(url, 'GET', '/v1/jobs', { ...BEARER, ...headers });
    expect(answer.status, JSON.stringify(headers)).toBe(status);
    expect(answer.headers).not.toHaveProperty('access-control-allow-origin');
  }
});

test('a listed origin may call every route, and read every header and refusal', async () => {
  const { url, routes } = await startService({ token: TOKEN, corsOrigin: [LISTED] });
  const asked = 'authorization, tus-resumable, upload-offset';
  for (const route of routes) {
    const preflight = { 'access-control-request-method': route.method, 'access-control-request-headers': asked };
    expect(await ask(url, 'OPTIONS', pathOf(route), { origin: LISTED, ...preflight })).toMatchObject({
      status: 204,
      headers: {
        'access-control-allow-origin': LISTED,
        'access-control-allow-methods': expect.stringContaining(route.method),
        'access-control-allow-headers': asked,
      },
    });
    expect(await statusOf(url, 'OPTIONS', pathOf(route), { origin: `${LISTED}.other`, ...preflight })).toBe(403);

    const described = Object.values(route.description.answers).flatMap(({ headers = {} }) => Object.keys(headers));
    for (const credentials of [{}, BEARER]) {
      const { headers } = await ask(url, route.method, pathOf(route), { origin: LISTED, ...credentials });
      expect(headers).toMatchObject({ 'access-control-allow-origin': LISTED, vary: 'Origin' });
      expect(headers['access-control-expose-headers'].split(', ')).toEqual(
        expect.arrayContaining([...described, 'Retry-After']),
      );
    }
  }
  expect((await ask(url, 'OPTIONS', '/v1/uploads', { origin: LISTED })).headers['tus-version']).toBe('1.0.0');
});

test('an address beyond loopback needs a token or --no-auth', () => {
  for (const host of ['127.0.0.1', '127.8.0.1', 'localhost', '::1', '0:0:0:0:0:0:0:1', '::ffff:127.0.0.1']) {
    expect(() => checkExposure({ host }), host).not.toThrow();
  }
  for (const host of ['0.0.0.0', '::', '0', '192.0.2.1', '::ffff:192.0.2.1', 'rows.example', '127.0.0.1.example']) {
    expect(() => checkExposure({ host }), host).toThrow('Set ROWMARK_TOKEN, or pass --no-auth');
    expect(() => checkExposure({ host, token: TOKEN })).not.toThrow();
    expect(() => checkExposure({ host, noAuth: true })).not.toThrow();
  }
});

test.each([
  [2, [], {}],
  [2, [], { ROWMARK_TOKEN: ' ', ROWMARK_NO_AUTH: 'false' }],
  [1, ['--no-auth'], {}],
  [1, [], { ROWMARK_NO_AUTH: 'true' }],
])('the command exits with %i for a wide address and %j %j', async (code, flags, variables) => {
  // With a file for its data folder, a service that is let through fails before it listens.
  const file = join(temporaryFolder(), 'file');
  writeFileSync(file, '');
  const result = await runCommand(['serve', '--host', '0.0.0.0', '--data-dir', file, ...flags], '', variables);
  expect([result.code, result.stderr.includes('--no-auth')]).toEqual([code, code === 2]);
});

test('the command takes its token and lists, and never shows the token', async () => {
  const variables = { ROWMARK_TOKEN: `${TOKEN}\n`, ROWMARK_LOG_LEVEL: 'debug' };
  const flags = ['--cors-origin', 'https://A.example:443/', '--cors-origin', 'http://b.example,http://c.example:81'];
  const { url, child, output, exited } = await startServeCommand(flags, variables);
  for (const origin of ['https://a.example', 'http://b.example', 'http://c.example:81']) {
    expect(await statusOf(url, 'GET', '/v1/jobs', { ...BEARER, origin }), origin).toBe(200);
  }
  const refusal = await ask(url, 'GET', `/v1/jobs?token=${TOKEN}`, { authorization: `Bearer ${TOKEN}x` });
  child.kill('SIGTERM');
  await exited;
  const help = await runCommand(['serve', '--help'], '', variables);
  const unfit = await runCommand(['serve', '--port', '0'], '', { ROWMARK_TOKEN: `${TOKEN}é` });

  expect(output.stderr).toContain('unauthorized');
  for (const shown of [output.stdout, help.stdout, unfit.stderr]) expect(shown).toContain('ROWMARK_TOKEN');
  expect(JSON.stringify([output, refusal, help, unfit])).not.toContain(TOKEN);
});

test.each([
  ['--cors-origin', 'app.example'],
  ['--cors-origin', 'https://app.example/page'],
  ['--allowed-hosts', 'https://rows.example'],
])('%s %s is refused, as it could never match', async (flag, value) => {
  expect(await runCommand(['serve', flag, value])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('such as'),
  });
});
