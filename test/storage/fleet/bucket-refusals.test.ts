import { expect, test } from 'vitest';
import { startFleet } from '../../support/fleet.js';
import { createJob, getJson, getRows } from '../../support/jobs.js';

const FILE = 'id,note\n1,a\n';

const postJob = (url: string) => fetch(`${url}/v1/jobs`, { method: 'POST', body: FILE });

test('stores a file in a bucket that demands a checksum, as Object Lock does', async () => {
  const { bucket, startReplica } = await startFleet();
  bucket.refuse(({ method, headers }) => method === 'PUT' && !headers['content-md5'] && [400, 'InvalidRequest']);
  const { url } = await startReplica();
  expect((await getRows(await createJob(url, FILE))).summary).toMatchObject({ rows: 1 });
});

test('a lasting refusal is not to be tried again, and /readyz shows a refused write until one works', async () => {
  const { bucket, startReplica } = await startFleet();
  const { url } = await startReplica();
  const jobUrl = await createJob(url, FILE);
  const stored = await bucket.objects();

  for (const [status, code] of [
    [403, 'AccessDenied'],
    [400, 'InvalidRequest'],
    [507, 'XMinioStorageFull'],
  ] as const) {
    bucket.refuse(({ method }) => method !== 'GET' && [status, code]);
    const response = await postJob(url);
    const problem = await response.json();
    expect(problem).toMatchObject({ status: 500, code: 'storage_unusable', part: 'bucket' });
    expect(problem.detail).toContain(`write objects (${status} ${code})`);
    expect(problem.detail).not.toMatch(/again|arn:/);
    expect(response.headers.get('retry-after')).toBeNull();
    expect(await getJson(`${url}/readyz`)).toMatchObject({ status: 503, part: 'bucket', detail: problem.detail });
    expect((await getRows(jobUrl)).summary).toMatchObject({ rows: 1 });

    bucket.refuse(undefined);
    expect(await getJson(`${url}/readyz`)).toEqual({ status: 'ready' });
  }
  expect(await bucket.objects()).toEqual(stored);

  bucket.refuse(() => [403, 'AccessDenied']);
  expect(await getJson(`${jobUrl}/rows`)).toMatchObject({ code: 'storage_unusable', part: 'bucket' });
});

test('a new replica is not ready until the bucket takes a write, and then /readyz writes no more', async () => {
  const { bucket, startReplica } = await startFleet();
  bucket.refuse(({ method }) => method === 'PUT' && [403, 'AccessDenied']);
  const { url } = await startReplica();
  expect((await fetch(`${url}/readyz`)).status).toBe(503);
  bucket.refuse(undefined);
  bucket.requests.length = 0;
  for (let time = 0; time < 3; time++) expect((await fetch(`${url}/readyz`)).status).toBe(200);
  expect(bucket.requests.filter(({ method }) => method === 'PUT')).toHaveLength(1);
});

test('a refusal that can pass is still to be tried again', async () => {
  const { bucket, startReplica } = await startFleet();
  const { url } = await startReplica();
  for (const refusal of [
    [400, 'RequestTimeout'],
    [409, 'OperationAborted'],
    [500, 'InternalError'],
  ] as [number, string][]) {
    bucket.refuse(({ method }) => method === 'PUT' && refusal);
    expect(await (await postJob(url)).json()).toMatchObject({ status: 503, code: 'storage_unavailable' });
  }
});
