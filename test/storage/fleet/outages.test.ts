import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { SECRET_KEY } from '../../support/bucket.js';
import { startFleet } from '../../support/fleet.js';
import { beginUpload, createJob, getJson, getRows } from '../../support/jobs.js';
import { expectNumberedRows, numberedFile } from '../../support/numbered-file.js';
import { eventually, postParse } from '../../support/service.js';

const PARTS = ['database', 'bucket'] as const;

async function expectAway(request: Promise<Response>, part: string) {
  const response = await request;
  expect(await response.json()).toMatchObject({ status: 503, code: 'storage_unavailable', part });
  expect(response.headers.get('retry-after')).toBe('1');
}

const expectReady = (url: string) =>
  eventually(async () => expect(await getJson(`${url}/readyz`)).toEqual({ status: 'ready' }));

test('a replica says which part is away, loses nothing, recovers by itself and logs no secret', async () => {
  const fleet = await startFleet();
  const { url, child, output, exited } = await fleet.startReplicaProcess(['--log-level', 'debug']);
  const file = numberedFile(2000);

  for (const part of PARTS) {
    const jobUrl = await createJob(url, file);
    const upload = await beginUpload(url, file.length);
    await upload.send(0, file.subarray(0, MiB));

    fleet[part].link.cut();
    await expectAway(fetch(`${url}/readyz`), part);
    await expectAway(fetch(`${jobUrl}/rows`), part);
    await expectAway(fetch(`${jobUrl}/source`), part);
    await expectAway(fetch(`${url}/v1/jobs`, { method: 'POST', body: file }), part);
    await expectAway(upload.patch(MiB, file.subarray(MiB)), part);
    expect((await fetch(`${url}/healthz`)).status).toBe(200);
    expect((await postParse(url, 'id,note\n1,a\n')).status).toBe(200);

    fleet[part].link.restore();
    await expectReady(url);
    expect(await upload.offset()).toBe(MiB);
    await upload.send(MiB, file.subarray(MiB));
    await upload.ended();
    for (const each of [jobUrl, upload.jobUrl]) expectNumberedRows((await getRows(each)).records, 2000);
  }

  child.kill('SIGTERM');
  expect(await exited).toBe(0);
  const lines = output.stderr.trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).code)).toContain('storage_unavailable');
  for (const secret of [fleet.database.password, SECRET_KEY])
    expect(output.stdout + output.stderr).not.toContain(secret);
});

test('/readyz notices a part that goes silent, and a replica can be stopped while both are', async () => {
  const fleet = await startFleet();
  const { url, child, exited } = await fleet.startReplicaProcess();
  for (const part of PARTS) {
    fleet[part].link.freeze();
    await expectAway(fetch(`${url}/readyz`), part);
    fleet[part].link.restore();
    await expectReady(url);
  }
  for (const part of PARTS) fleet[part].link.freeze();
  child.kill('SIGTERM');
  expect(await exited).toBe(0);
});

test('what the bucket interrupted is finished by the sweep: a job does not fail, and a delete holds', async () => {
  const { startReplica, bucket } = await startFleet();
  const { url, jobs } = await startReplica();
  const doomed = await createJob(url, 'id,note\n1,a\n');
  const packed = gzipSync(numberedFile(100));
  const upload = await beginUpload(url);
  await upload.send(0, packed);

  bucket.link.cut();
  expect((await fetch(doomed, { method: 'DELETE' })).status).toBe(204);
  await upload.send(packed.length, '', { 'upload-length': packed.length });
  expect(await getJson(`${upload.jobUrl}?wait=1`)).toMatchObject({ state: 'indexing', rows: 0 });

  bucket.link.restore();
  await jobs.sweep();
  expect(await upload.ended()).toMatchObject({ state: 'ready', rows: 100 });
  expect((await bucket.objects()).filter(({ key }) => !key.includes(upload.id))).toEqual([]);
});
