import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MiB } from '../../src/base/units.js';
import { diskFull } from '../../src/failures/failure.js';
import { DiskBlobs } from '../../src/storage/blobs/disk-blobs.js';
import { beginUpload, getJson, getText } from '../support/jobs.js';
import { numberedFile } from '../support/numbered-file.js';
import { startService, temporaryFolder } from '../support/service.js';

/** Uploads two segments. The first is stored only after the second, and after `meanwhile`. */
async function uploadOutOfOrder(meanwhile: () => void) {
  const dataDir = temporaryFolder();
  const { url } = await startService({ dataDir });
  const { put } = DiskBlobs.prototype;
  const spy = vi.spyOn(DiskBlobs.prototype, 'put').mockImplementationOnce(async function (this: DiskBlobs, ...blob) {
    await vi.waitUntil(() => spy.mock.settledResults[1]?.type === 'fulfilled', 30_000);
    meanwhile();
    return put.apply(this, blob);
  });
  onTestFinished(() => spy.mockRestore());

  const body = numberedFile((9 * MiB) / 1024);
  const { id, patch, jobUrl } = await beginUpload(url, body.length);
  const { status } = await patch(0, body);
  return { status, body, jobUrl, blobs: readdirSync(join(dataDir, 'blobs', id)) };
}

test('lists segments in order, whichever is stored first', async () => {
  const { status, body, jobUrl } = await uploadOutOfOrder(() => {});
  expect(status).toBe(204);
  await getJson(`${jobUrl}?wait=30`);
  expect((await getText(`${jobUrl}/source`)) === body.toString()).toBe(true);
});

test('keeps no segment that follows one which failed', async () => {
  const { status, jobUrl, blobs } = await uploadOutOfOrder(() => {
    throw diskFull();
  });
  expect(status).toBe(507);
  expect(await getJson(jobUrl)).toMatchObject({ upload: { offset: 0 } });
  expect(blobs).toEqual([]);
});
