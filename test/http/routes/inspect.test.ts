import { expect, test } from 'vitest';
import { expectNumberedRows, numberedFile } from '../../support/numbered-file.js';
import { openRequest } from '../../support/raw-client.js';
import { eventually, postParse, readRowStream, runCommand, startService } from '../../support/service.js';

const FILE = 'id;note\n1;"a\nb"\n2\n3;c\n';

const postInspect = async (url, body, query = '') =>
  (await fetch(`${url}/v1/inspect?${query}`, { method: 'POST', body })).json();

test('shows what a parse would give, and the command shows the same', async () => {
  const { url } = await startService();
  const { meta, records } = readRowStream(await (await postParse(url, FILE)).text());
  const inspection = await postInspect(url, FILE);
  expect(inspection).toMatchObject({
    ...meta,
    preview: records,
    schema: { fields: [{ name: 'id' }, { name: 'note' }] },
  });
  expect(records).toHaveLength(3);
  expect(JSON.parse((await runCommand(['inspect', '-'], FILE)).stdout)).toEqual(inspection);
});

test('previews 20 records, or limit, and never one that the sample cuts', async () => {
  const { url } = await startService();
  const file = numberedFile(3000);
  expectNumberedRows((await postInspect(url, file)).preview, 20);
  expectNumberedRows((await postInspect(url, file, 'limit=5000')).preview, 1023);
});

test('answers once it has the sample, while the upload still runs', async () => {
  const { url } = await startService();
  const request = openRequest(url, '/v1/inspect', { 'content-length': 1e9 });
  request.startReading();
  await request.send(numberedFile(1100));
  await eventually(() => expect(request.received()).toMatchObject({ status: 200, isComplete: true }));
});

test('an empty file has nothing to show', async () => {
  const { url } = await startService();
  expect(await postInspect(url, '')).toMatchObject({ columns: [], schema: { fields: [] }, preview: [] });
});
