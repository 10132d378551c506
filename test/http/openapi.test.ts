import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { FAILURE_STATUS } from '../../src/failures/failure.js';
import { OPTION_NAMES, OPTIONS } from '../../src/plan/options/options.js';
import { readJsonLines, startService } from '../support/service.js';

const FILE = 'id,note\n1,a\n\n2\n3,b,c\n4,d\ntotal,4\n';
const TUS = { 'tus-resumable': '1.0.0' };

async function startDescribed(settings = {}) {
  const service = await startService(settings);
  const document = await (await fetch(`${service.url}/openapi.json`)).json();
  const { paths } = new Validator().resolveRefs({ specification: structuredClone(document) });
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method: method.toUpperCase(), ...operation })),
  );
  return { ...service, document, operations };
}

async function storeJob(url: string) {
  const { id } = await (await fetch(`${url}/v1/jobs`, { method: 'POST', body: FILE })).json();
  await (await fetch(`${url}/v1/jobs/${id}?wait=30`)).json();
  return id;
}

const queryNamesOf = ({ parameters }) => parameters.filter((each) => each.in === 'query').map(({ name }) => name);

test('the document is valid OpenAPI, with a name of its own for each operation', async () => {
  const { document, operations } = await startDescribed();
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  const names = operations.map(({ operationId }) => operationId);
  expect(names).toEqual([...new Set(names)]);
});

test('every route and every option is described', async () => {
  const { routes, operations } = await startDescribed();
  expect(operations.map(({ method, path }) => `${method} ${path}`).sort()).toEqual(
    routes.map(({ method, url }) => `${method} ${url.replace(/:(\w+)/g, '{$1}')}`).sort(),
  );
  const parse = operations.find(({ operationId }) => operationId === 'parse');
  expect(queryNamesOf(parse)).toEqual(expect.arrayContaining(OPTION_NAMES));
});

test('every failure that a client can see is listed by some route', async () => {
  const { operations } = await startDescribed();
  const listed = operations.flatMap(({ responses }) => Object.values(responses).map(({ description }) => description));
  const unlisted = Object.keys(FAILURE_STATUS).filter((code) => !listed.some((text) => text.includes(`\`${code}\``)));
  // No one is left to see it.
  expect(unlisted).toEqual(['cancelled']);
});

test('a route lists exactly the options and parameters that it takes', async () => {
  const { url, operations } = await startDescribed();
  const id = await storeJob(url);
  const candidates = [
    '{"fields":[{"name":"id"}]}',
    '{"a":"b"}',
    '1',
    'true',
    'utf-8',
    'de',
    'iso',
    'plain',
    'Nt',
    'all',
    '[["a"]]',
    'UTC',
  ];
  const fits = (type, text: string) => {
    try {
      return type.read(text) !== undefined;
    } catch {
      return false;
    }
  };
  const prerequisites = { linePadding: { quotedLines: true }, columnGap: { widths: '1' } };
  const validValue = ({ type }) => type.schema?.enum?.[0] ?? candidates.find((text) => fits(type, text));

  for (const operation of operations.filter(({ path, method }) => path.startsWith('/v1') && method !== 'DELETE')) {
    const { path, method } = operation;
    const listed = queryNamesOf(operation);
    const ask = async (query) => {
      const target = `${url}${path.replace(/\{\w+\}/g, id)}?${new URLSearchParams(query)}`;
      const response = await fetch(target, { method, headers: { ...TUS, 'upload-length': '1' } });
      const text = await response.text();
      return response.status === 400 ? text : '';
    };
    const refusal = await ask({ xxxxxxxxxx: '1' });
    const [, taken] = refusal.match(/It takes ([\w, ]+)\./) ?? [];
    if (taken) expect(listed.join(', ') || 'none', path).toBe(taken);
    if (!refusal.includes('There is no option')) continue;

    for (const name of OPTION_NAMES) {
      const value = validValue(OPTIONS[name]);
      expect(value, name).toBeDefined();
      const answer = await ask({ [name]: value, ...prerequisites[name] });
      const needsOtherFormat = answer.includes('no effect on format') && listed.includes('format');
      const isTaken = needsOtherFormat || !answer.includes(`${name} cannot be given here`);
      expect(listed.includes(name), `${name} in ${method} ${path}`).toBe(isTaken);
    }
  }
});

/** The document leaves room for keys to come, but today's answers must have none that it lacks. */
function closed(shape) {
  if (typeof shape !== 'object' || shape === null) return shape;
  if (Array.isArray(shape)) return shape.map(closed);
  const copy = Object.fromEntries(Object.entries(shape).map(([key, value]) => [key, closed(value)]));
  return copy.properties ? { additionalProperties: false, ...copy } : copy;
}

test('real answers have the statuses, headers and shapes that are described', async () => {
  const { url, operations } = await startDescribed();
  const ajv = new Ajv2020({ validateFormats: false, allowUnionTypes: true });
  let id = await storeJob(url);
  const check = async (name: string, status: number, query = '', init: RequestInit = {}) => {
    const { path, method, responses } = operations.find(({ operationId }) => operationId === name);
    const response = await fetch(`${url}${path.replace(/\{\w+\}/g, id)}?${query}`, { method, ...init });
    const text = await response.text();
    expect(response.status, `${name}: ${text}`).toBe(status);
    const { content, headers = {} } = responses[status];
    const own = [...response.headers.keys()].filter((key) => /^(location|upload-|rowmark-|content-range)/.test(key));
    expect(Object.keys(headers).map((key) => key.toLowerCase())).toEqual(expect.arrayContaining(own));
    if (text === '') return response;

    const [type] = response.headers.get('content-type').split(';');
    expect(content, name).toHaveProperty([type]);
    const values = type.endsWith('ndjson') ? readJsonLines(text) : type.endsWith('json') ? [JSON.parse(text)] : [];
    const fits = ajv.compile(closed(content[type].schema));
    for (const value of values) expect(fits(value), `${name}: ${JSON.stringify(value)}`).toBe(true);
    return response;
  };

  await check('parse', 200, 'skipFooter=1', { body: FILE });
  await check('parse', 200, 'ragged=allow&shape=array', { body: FILE });
  for (const format of OPTIONS.format.type.schema.enum)
    await check('parse', 200, `format=${format}`, { body: 'a\n1\n' });
  await check('parse', 400, 'delimeter=;');
  await check('parse', 422, 'from=3', { body: FILE });
  await check('inspect', 200, '', { body: FILE });
  await check('createJob', 201, '', { body: FILE });
  for (const name of ['getJob', 'followJob', 'readRows', 'readErrors', 'getCheckpoint']) await check(name, 200);
  await check('partitionJob', 200, 'count=2');
  await check('downloadSource', 206, '', { headers: { range: 'bytes=0-3' } });
  await check('setCheckpoint', 200, '', { body: '{"offset":12}' });
  await check('setCheckpoint', 409, '', { body: '{"offset":8}' });
  await check('listCheckpoints', 200);
  await check('deleteJob', 204);
  await check('getJob', 404);

  const created = await check('createUpload', 201, '', { headers: { ...TUS, 'upload-length': '100' } });
  id = created.headers.get('location').split('/').at(-1);
  const piece = { ...TUS, 'upload-offset': '0', 'content-type': 'application/offset+octet-stream' };
  await check('addPiece', 204, '', { headers: piece, body: 'a' });
  await check('addPiece', 409, '', { headers: piece, body: 'a' });
  await check('getUpload', 200, '', { headers: TUS });
  await check('deleteUpload', 412);
  await check('readRows', 409);
  for (const name of ['listJobs', 'checkHealth', 'checkReady', 'getMetrics']) await check(name, 200);
});

test('the page at /docs takes all its files from the service', async () => {
  const { url } = await startService();
  const page = await fetch(`${url}/docs/`);
  expect(page.headers.get('content-security-policy')).toContain("default-src 'self'");
  const files = [...(await page.text()).matchAll(/(?:src|href)="(?!data:)(.+?)"/g)].map(
    ([, file]) => new URL(file, page.url),
  );
  expect(files).toHaveLength(3);
  for (const file of files) {
    expect(file.origin).toBe(url);
    const response = await fetch(file);
    expect([response.status, await response.text()]).toEqual([200, expect.stringMatching(/swagger/i)]);
  }
  expect((await fetch(`${url}/docs/package.json`)).status).toBe(404);
});
