import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SECRET_KEY, startBucket } from '../../support/bucket.js';
import { startFleet } from '../../support/fleet.js';
import { createJob } from '../../support/jobs.js';
import { runCommand, startServeCommand, startService, temporaryFolder } from '../../support/service.js';

const PASSWORD = 'open-sesame';
const DATABASE = `postgres://user:${PASSWORD}@HOST/db`;
const BUCKET = 's3://imports';

test.each([
  [DATABASE, undefined, '--storage-url (ROWMARK_STORAGE_URL) is not set'],
  [undefined, BUCKET, '--database-url (ROWMARK_DATABASE_URL) is not set'],
  [DATABASE.replace('postgres', 'mysql'), BUCKET, 'must look like postgres://'],
  [`postgres://HOST/${PASSWORD}@HOST/db`, BUCKET, 'Percent-encode'],
  [`postgres://HOST#${PASSWORD}@HOST/db`, BUCKET, 'Percent-encode'],
  [DATABASE, `s3://key:${PASSWORD}@imports/a`, 'must look like s3://'],
  [DATABASE, 'http://HOST/imports', 'The endpoint goes in AWS_ENDPOINT_URL_S3'],
  [DATABASE, 's3://imports/a/../b', 'must look like s3://'],
])('%s with %s is refused, and not repeated', async (database, storage, advice) => {
  const { requests, link } = await startBucket();
  const [databaseUrl, storageUrl] = [database, storage].map((url) => url?.replaceAll('HOST', new URL(link.url).host));
  const refusal = await startService({ databaseUrl, storageUrl }).catch((error) => error);
  expect(refusal).toMatchObject({ code: 'invalid_option', message: expect.stringContaining(advice) });
  expect(refusal.message).not.toContain(PASSWORD);
  expect(requests).toEqual([]);
});

test('a replica that cannot use a part says why and exits, and neither that nor the help shows a password', async () => {
  const { variables, database } = await startFleet();
  const serve = (changed, flag = '--port=0') => runCommand(['serve', flag], '', { ...variables, ...changed });
  const outcomes = await Promise.all([
    serve({ ROWMARK_DATABASE_URL: database.url.replace(database.password, PASSWORD) }),
    serve({ ROWMARK_STORAGE_URL: 's3://missing' }),
    serve({}, '--help'),
  ]);
  expect(outcomes).toMatchObject([
    { code: 1, stderr: expect.stringMatching(/^rowmark: The database .* password authentication failed .*\n$/) },
    { code: 1, stderr: expect.stringMatching(/^rowmark: The bucket .* does not exist.*\n$/) },
    { code: 0, stdout: expect.stringContaining('ROWMARK_DATABASE_URL') },
  ]);
  for (const secret of [PASSWORD, database.password, SECRET_KEY])
    expect(JSON.stringify(outcomes)).not.toContain(secret);
});

test('one machine loads none of the drivers that a replica does', async () => {
  const DRIVERS = ['pg', 'pg-copy-streams', 'bullmq', '@aws-sdk/client-s3'];

  async function driversLoadedBy(start) {
    const folder = temporaryFolder();
    const [list, preload] = [join(folder, 'imports'), join(folder, 'preload.cjs')];
    const hook = `const [fs, Module] = [require('node:fs'), require('node:module')];
      const { require: load } = Module.prototype;
      Module.prototype.require = function (name) {
        fs.appendFileSync(${JSON.stringify(list)}, name + '\\n');
        return load.call(this, name);
      };`;
    writeFileSync(preload, hook);
    const { url } = await start([], { NODE_OPTIONS: `--require=${preload}` });
    await createJob(url, 'id,note\n1,a\n');
    const imports = readFileSync(list, 'utf8').split('\n');
    return DRIVERS.filter((name) => imports.includes(name));
  }

  expect(await driversLoadedBy(startServeCommand)).toEqual([]);
  const { startReplicaProcess } = await startFleet();
  expect(await driversLoadedBy(startReplicaProcess)).toEqual(['pg', 'bullmq', '@aws-sdk/client-s3']);
});
