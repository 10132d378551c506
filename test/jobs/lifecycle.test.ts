import { expect, test } from 'vitest';
import { beginUpload, createJob, expectNothingStored, getJson, getText, idOf, problemOf } from '../support/jobs.js';
import { numberedFile } from '../support/numbered-file.js';
import { openRequest } from '../support/raw-client.js';
import { eventually, startServeCommand, startService, temporaryFolder } from '../support/service.js';

const SMALL = 'id,note\n1,a\n2,b\n';

const post = (url, body, query = '', headers = {}) =>
  fetch(`${url}/v1/jobs?${query}`, { method: 'POST', body, headers });
const listedIds = async (url) => (await getJson(`${url}/v1/jobs`)).jobs.map(({ id }) => id);
const dataOf = (events) => [...events.matchAll(/^data: (.*)$/gm)].map(([, json]) => JSON.parse(json));

test('answers 201 with the job and where it is', async () => {
  const { url } = await startService();
  const response = await post(url, SMALL, 'filename=a.csv');
  const job = await response.json();
  expect([response.status, response.headers.get('location')]).toEqual([201, `/v1/jobs/${job.id}`]);
  expect(job).toMatchObject({
    filename: 'a.csv',
    size: 16,
    dialect: { delimiter: ',' },
    sourceColumns: ['id', 'note'],
  });
  expect(await getJson(`${url}/v1/jobs/${job.id}?wait=30`)).toEqual({ ...job, state: 'ready', indexed: 16, rows: 2 });
});

test.each([
  [415, 'unsupported_format', '%PDF-1.7\n', ''],
  [422, 'unknown_column', SMALL, 'select=missing'],
  [422, 'mostly_bad', `a,b\n${'1\n'.repeat(30)}`, 'fieldCount=2&delimiter=,&header=true'],
  [400, 'invalid_option', SMALL, 'from=8'],
  [413, 'upload_too_large', numberedFile(2000), ''],
])('refuses with %i %s, and keeps no job', async (status, code, body, query) => {
  const dataDir = temporaryFolder();
  const service = await startService({ dataDir, maxUploadBytes: 1_500_000 });
  // As a stream, so that its length is not known beforehand.
  const request = { method: 'POST', body: new Blob([body]).stream(), duplex: 'half' };
  expect(await problemOf(fetch(`${service.url}/v1/jobs?${query}`, request))).toMatchObject({ status, code });
  await expectNothingStored(service, dataDir);
});

test('a job is not listed while its request runs, and is gone if that is cut', async () => {
  const dataDir = temporaryFolder();
  const service = await startService({ dataDir });
  const file = numberedFile(2000);
  const request = openRequest(service.url, '/v1/jobs', { 'content-length': file.length + 1 });
  await request.send(file);
  await eventually(async () => expect(await service.jobs.context.store.unfinishedIds()).toHaveLength(1));
  expect(await listedIds(service.url)).toEqual([]);
  request.socket.end();
  expect(JSON.parse((await request.response()).text)).toMatchObject({ code: 'truncated' });
  await expectNothingStored(service, dataDir);
});

test('an Idempotency-Key gives the same job again, but not for another file or other options', async () => {
  const { url } = await startService();
  const key = { 'idempotency-key': 'import 7' };
  const { id } = await (await post(url, SMALL, 'trim=true&header=true', key)).json();
  const repeat = await post(url, SMALL, 'header=true&trim=true', key);
  expect([repeat.status, repeat.headers.get('location')]).toEqual([201, `/v1/jobs/${id}`]);
  for (const [body, query] of [
    [SMALL.replace('b', 'c'), 'trim=true&header=true'],
    [SMALL, ''],
  ]) {
    expect(await problemOf(post(url, body, query, key))).toMatchObject({
      status: 422,
      code: 'idempotency_mismatch',
      id,
    });
  }
  expect(await listedIds(url)).toEqual([id]);
  expect((await post(url, SMALL, '', { 'idempotency-key': 'k'.repeat(256) })).status).toBe(400);

  await fetch(`${url}/v1/jobs/${id}`, { method: 'DELETE' });
  expect((await post(url, SMALL, '', key)).status).toBe(201);
});

test('requests that run at once under one Idempotency-Key make one job', async () => {
  const { url, jobs, storage } = await startService();
  const file = numberedFile(1100);
  const headers = { 'idempotency-key': 'twins', 'content-length': file.length, connection: 'close' };
  const twins = [1, 2, 3].map(() => openRequest(url, '/v1/jobs', headers));
  await Promise.all(twins.map((twin) => twin.send(file.subarray(0, -1))));
  await eventually(async () => expect(await jobs.context.store.unfinishedIds()).toHaveLength(3));
  await Promise.all(twins.map((twin) => twin.send(file.subarray(-1))));
  const answers = await Promise.all(twins.map((twin) => twin.response()));

  const stored = await storage.database.selectFrom('jobs').select('id').execute();
  expect(stored).toHaveLength(1);
  expect(answers.map(({ status, text }) => [status, JSON.parse(text).id])).toEqual(Array(3).fill([201, stored[0].id]));
});

test('lists newest first, in pages that new and deleted jobs do not shift', async () => {
  const { url } = await startService();
  const ids = [];
  while (ids.length < 4) ids.unshift(idOf(await createJob(url, SMALL)));
  const first = await getJson(`${url}/v1/jobs?limit=2`);
  await createJob(url, SMALL);
  await fetch(`${url}/v1/jobs/${ids[1]}`, { method: 'DELETE' });
  const second = await getJson(`${url}/v1/jobs?limit=2&cursor=${first.next}`);
  expect([...first.jobs, ...second.jobs].map(({ id }) => id)).toEqual(ids);
  expect(second.next).toBeNull();
  for (const query of ['cursor=x', 'limit=0', 'page=2'])
    expect((await fetch(`${url}/v1/jobs?${query}`)).status).toBe(400);
});

test.each(['0'.repeat(32), '..%2F..', '%00'])('every route answers 404 for the id %s', async (id) => {
  const { url } = await startService();
  for (const path of [
    '',
    '/events',
    '/rows',
    '/errors',
    '/source',
    '/partitions?count=1',
    '/checkpoints',
    '/checkpoints/a',
  ]) {
    expect(await problemOf(fetch(`${url}/v1/jobs/${id}${path}`))).toMatchObject({ status: 404, code: 'not_found' });
  }
  expect((await fetch(`${url}/v1/jobs/${id}`, { method: 'DELETE' })).status).toBe(404);
});

test('wait holds until the job is ready or the time is up, and does not count as idle', async () => {
  const { url } = await startService({ idleSeconds: 1 });
  const upload = await beginUpload(url, SMALL.length);
  const patient = upload.ended();
  expect(await getJson(`${upload.jobUrl}?wait=2`)).toMatchObject({ state: 'uploading' });
  await upload.send(0, SMALL);
  expect(await patient).toMatchObject({ state: 'ready', rows: 2 });
});

test('events follow a job to its end', async () => {
  const { url } = await startService();
  const upload = await beginUpload(url, SMALL.length);
  const response = await fetch(`${upload.jobUrl}/events`);
  expect(response.headers.get('content-type')).toBe('text/event-stream');
  let events = '';
  const write = (text) => {
    events += text;
  };
  const ended = response.body.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write }));
  await upload.send(0, SMALL.slice(0, 5));
  await eventually(() => expect(dataOf(events).map(({ size }) => size)).toEqual([0, 5]));
  await upload.send(5, SMALL.slice(5));
  await ended;

  const job = await getJson(upload.jobUrl);
  expect(job.state).toBe('ready');
  expect(dataOf(events).at(-1)).toEqual(job);
  expect(dataOf(await getText(`${upload.jobUrl}/events`))).toEqual([job]);
});

test('those who follow a job hear of its deletion', async () => {
  const { url } = await startService();
  const { jobUrl, ended } = await beginUpload(url, 1);
  const waiting = ended();
  const events = await fetch(`${jobUrl}/events`);
  await fetch(jobUrl, { method: 'DELETE' });
  expect(await waiting).toMatchObject({ code: 'not_found' });
  expect(await events.text()).toMatch(/event: fatal\ndata: {"code":"not_found".*\n\n$/);
});

test('SIGTERM answers waits, ends events and exits with 0', async () => {
  const { url, child, output, exited } = await startServeCommand();
  const { id, jobUrl } = await beginUpload(url, 1);
  const waiting = getJson(`${jobUrl}?wait=3600`);
  const events = await fetch(`${jobUrl}/events`);
  await eventually(() => expect(output.stderr).toContain(`"path":"/v1/jobs/${id}"`));
  child.kill('SIGTERM');
  expect(await waiting).toMatchObject({ state: 'uploading' });
  expect(dataOf(await events.text())).toMatchObject([{ state: 'uploading' }]);
  expect(await exited).toBe(0);
});

test('refuses a query that a route would otherwise ignore', async () => {
  const { url } = await startService();
  const jobUrl = await createJob(url, 'id\n1\n');
  const requests = [
    ['PUT', '/checkpoints/a', '{"offset":5}'],
    ['GET', '/checkpoints/a'],
    ['GET', '/checkpoints'],
    ['GET', '/source'],
    ['GET', '/events'],
    ['DELETE', ''],
  ];
  for (const [method, path, body] of requests) {
    const problem = await problemOf(fetch(`${jobUrl}${path}?expected=3`, { method, body }));
    expect(problem, `${method} ${path}`).toMatchObject({ status: 400, code: 'unknown_option', option: 'expected' });
  }
  expect(await getJson(`${jobUrl}/checkpoints`)).toEqual({ checkpoints: [] });
});
