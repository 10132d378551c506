import { expect, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { createDatabase } from '../support/postgres.js';
import { startService } from '../support/service.js';

test('a load whose answer is lost is made once, and a cut list of its rejects is a failure', async () => {
  const database = await createDatabase();
  const { url } = await startService({ targets: new Map([['main', database.url]]) });
  const faults = [];
  const proxy = await startFaultyProxy(url, ({ url }) => /\/(loads|errors)$/.test(url) && faults.shift());
  const client = new Client(proxy.url);
  const job = await client.upload(Buffer.from('id,note\n1,a\n2\n3,c\n4\n'));

  faults.push({ cutAnswerAt: 0 });
  const { id } = await client.createLoad(job.id, { target: 'main', table: 'notes', create: true });
  const load = await client.getLoad(job.id, id, { wait: Infinity });
  expect(load).toMatchObject({ state: 'done', rows: 2, rejected: 2 });
  expect(await client.listLoads(job.id)).toEqual([load]);
  expect(await database.query('select id from notes order by id')).toEqual([{ id: '1' }, { id: '3' }]);

  const rejectedLines = async () => {
    const lines = [];
    for await (const { line } of client.readLoadErrors(job.id, id)) lines.push(line);
    return lines;
  };
  expect(await rejectedLines()).toEqual([3, 5]);
  faults.push({ rewrite: (body) => body.replace(/.*\n$/, '') });
  await expect(rejectedLines()).rejects.toMatchObject({ code: 'connection_failed' });
});

test('a failed load is resumed, with its own limit or a new one', async () => {
  const database = await createDatabase();
  const client = new Client((await startService({ targets: new Map([['main', database.url]]) })).url);
  const job = await client.upload(Buffer.from('id,note\n1,a\n2\n3,c\n'));
  const { id } = await client.createLoad(job.id, { target: 'main', table: 'notes', create: true, maxErrors: 0 });
  const end = () => client.getLoad(job.id, id, { wait: Infinity });
  await end();

  expect(await client.resumeLoad(job.id, id)).toMatchObject({ id });
  expect(await end()).toMatchObject({ state: 'failed', rows: 1, failure: { code: 'too_many_errors' } });
  await client.resumeLoad(job.id, id, { maxErrors: 1 });
  expect(await end()).toMatchObject({ state: 'done', rows: 2, rejected: 1 });
  expect(await database.query('select id from notes order by id')).toEqual([{ id: '1' }, { id: '3' }]);
});
