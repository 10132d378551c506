import { expect, test } from 'vitest';
import { beginUpload, createJob, PIECE, TUS } from '../../support/jobs.js';
import { startService } from '../../support/service.js';

const send = (url: string, method: string, meant: string, headers = {}, body?: string) =>
  fetch(url, { method, headers: { ...TUS, 'x-http-method-override': meant, ...headers }, body });

test('a refused PATCH says when the upload expires, unless it never will', async () => {
  const upload = await beginUpload((await startService()).url, 4);
  const expires = (await upload.head()).headers.get('upload-expires');
  expect(Date.parse(expires)).toBeGreaterThan(Date.now());
  const refusals = [
    await upload.patch(1, 'a'),
    await upload.patch(0, 'too long'),
    await upload.patch(0, 'a', { 'content-type': 'text/csv' }),
    await upload.patch(-1, 'a'),
  ];
  expect(refusals.map(({ status, headers }) => [status, headers.get('upload-expires')])).toEqual(
    [409, 413, 415, 400].map((status) => [status, expires]),
  );
  await upload.send(0, 'a\n1\n');
  const late = await upload.patch(0, 'a');
  expect([late.status, late.headers.get('upload-expires')]).toEqual([409, null]);
});

test.each(['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'])(
  'X-HTTP-Method-Override replaces %s',
  async (method) => {
    const { url } = await startService();
    const created = await send(`${url}/v1/uploads`, method, 'POST', { 'upload-length': 4 });
    expect(created.status).toBe(201);
    const uploadUrl = `${url}${created.headers.get('location')}`;
    const body = method === 'GET' ? undefined : 'a\n';
    expect((await send(uploadUrl, method, 'PATCH', { ...PIECE, 'upload-offset': 0 }, body)).status).toBe(204);
    expect((await send(uploadUrl, method, 'OPTIONS')).headers.get('tus-version')).toBe('1.0.0');
    for (const unknown of ['GET', 'POST', 'nonsense']) {
      if (method !== 'OPTIONS') expect((await send(uploadUrl, method, unknown)).status).toBe(405);
    }
    const head = await send(uploadUrl, method, 'HEAD');
    expect([head.status, head.headers.get('upload-offset'), await head.text()]).toEqual([200, body ? '2' : '0', '']);
    expect((await send(uploadUrl, method, 'DELETE')).status).toBe(204);
    const gone = await send(uploadUrl, method, 'HEAD');
    expect([gone.status, gone.headers.get('cache-control')]).toEqual([404, 'no-store']);
    await gone.text();
  },
);

test('an override does nothing outside tus', async () => {
  const jobUrl = await createJob((await startService()).url, 'a\n1\n');
  expect((await send(jobUrl, 'GET', 'DELETE')).status).toBe(200);
  expect((await fetch(jobUrl)).status).toBe(200);
});

test('an override needs the token that its method does, and the refusal has Tus-Resumable', async () => {
  const { url } = await startService({ token: 'secret' });
  const { status, headers } = await send(`${url}/v1/uploads`, 'OPTIONS', 'POST', { 'upload-length': 4 });
  expect([status, headers.get('tus-resumable')]).toEqual([401, '1.0.0']);
});

test('Upload-Defer-Length must be 1, even beside a length', async () => {
  const { url } = await startService();
  const headers = { ...TUS, 'upload-length': '4', 'upload-defer-length': '2' };
  expect((await fetch(`${url}/v1/uploads`, { method: 'POST', headers })).status).toBe(400);
});
