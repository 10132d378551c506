import { randomBytes } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { KiB, MiB } from '../../src/base/units.js';
import { type ByteSource, buffersOf, readFully } from '../../src/engine/input/source.js';
import { readStorageUrl } from '../../src/storage/addresses.js';
import { DiskBlobs } from '../../src/storage/blobs/disk-blobs.js';
import { S3Blobs } from '../../src/storage/blobs/s3-blobs.js';
import { startBucket } from '../support/bucket.js';
import { temporaryFolder } from '../support/service.js';

async function openS3(prefix = 'rowmark') {
  const bucket = await startBucket();
  const blobs = new S3Blobs(readStorageUrl(`s3://${bucket.name}/${prefix}`));
  onTestFinished(() => blobs.close());
  return { bucket, blobs };
}

const KINDS = { 'a disk': async () => ({ blobs: new DiskBlobs(temporaryFolder()) }), S3: () => openS3() };

async function readAll(source: ByteSource) {
  const buffers: Buffer[] = [];
  for await (const buffer of buffersOf(source, 100 * KiB)) buffers.push(buffer);
  await source.close();
  return Buffer.concat(buffers);
}

describe.each(Object.entries(KINDS))('on %s', (_, open) => {
  test('a blob is read from any offset, and its buffer may be used again', async () => {
    const { blobs } = await open();
    const bytes = randomBytes(MiB + 7);
    const lent = Buffer.concat([randomBytes(5), bytes, randomBytes(5)]);
    await blobs.put('job', 'blob', lent.subarray(5, -5));
    lent.fill(0);
    for (const start of [0, 1, 500_000, bytes.length - 1, bytes.length, bytes.length + 1]) {
      expect((await readAll(await blobs.open('job', 'blob', start))).equals(bytes.subarray(start)), `${start}`).toBe(
        true,
      );
    }
  });

  test('what is not there opens as nothing, and is removed without a failure', async () => {
    const { blobs } = await open();
    expect(await blobs.open('job', 'blob', 3)).toBeUndefined();
    await blobs.remove('job', 'blob');
    await blobs.removeAll('job');
    expect(await blobs.names('job')).toEqual([]);
  });

  test("a job's blobs are listed and removed apart from those of a job whose id begins alike", async () => {
    const { blobs } = await open();
    const names = Array.from({ length: 40 }, (_, index) => `${100 + index}`);
    await Promise.all(names.map((name) => blobs.put('job', name, Buffer.from(name))));
    await blobs.put('job2', 'other', Buffer.from('x'));
    await blobs.remove('job', names[0]);
    expect((await blobs.names('job')).sort()).toEqual(names.slice(1));
    await blobs.removeAll('job');
    expect([await blobs.names('job'), await blobs.names('job2')]).toEqual([[], ['other']]);
  });

  test('any number of readers may pause, or leave early, and hold up no other', async () => {
    const { blobs } = await open();
    const bytes = randomBytes(MiB);
    await blobs.put('job', 'blob', bytes);
    const paused = await Promise.all(Array.from({ length: 60 }, () => blobs.open('job', 'blob', 0)));
    expect((await readAll(await blobs.open('job', 'blob', 0))).equals(bytes)).toBe(true);
    await Promise.all(paused.map((source) => source.close()));
    await expect(paused[0].read(Buffer.alloc(1))).rejects.toThrow();
  });
});

describe('S3', () => {
  test.each([
    ['', 'job/blob'],
    ['a/b/', 'a/b/job/blob'],
    ['née +1', 'née +1/job/blob'],
  ])('keeps objects under the prefix "%s"', async (prefix, key) => {
    const { blobs, bucket } = await openS3(prefix);
    await blobs.put('job', 'blob', Buffer.from('abc'));
    expect(await bucket.objects()).toEqual([{ key, size: 3 }]);
    expect(await blobs.names('job')).toEqual(['blob']);
  });

  test('lists past the first page', async () => {
    const { blobs } = await openS3();
    for (let first = 0; first < 1001; first += 13) {
      await Promise.all(
        Array.from({ length: 13 }, (_, index) => blobs.put('job', `${first + index}`, Buffer.from('x'))),
      );
    }
    expect(new Set(await blobs.names('job')).size).toBe(1001);
  });

  test('a read that loses its connection goes on with a new range, and fails only if the bucket stays away', async () => {
    const { blobs, bucket } = await openS3();
    // More than the sockets' buffers hold.
    const bytes = randomBytes(10 * MiB);
    await blobs.put('job', 'blob', bytes);
    const begin = async () => {
      const [source, first] = [await blobs.open('job', 'blob', 0), Buffer.alloc(KiB)];
      await readFully(source, first);
      bucket.link.cut();
      return { source, first };
    };

    const { source, first } = await begin();
    bucket.link.restore();
    expect(Buffer.concat([first, await readAll(source)]).equals(bytes)).toBe(true);
    expect(bucket.requests.at(-1).range).toMatch(/^bytes=[1-9]\d*-$/);

    const failure = { code: 'storage_unavailable', details: { part: 'bucket' } };
    await expect(readAll((await begin()).source)).rejects.toMatchObject(failure);
  });
});
