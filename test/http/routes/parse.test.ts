import { expect, test } from 'vitest';
import { expectNumberedRows, numberedFile, startOfRow } from '../../support/numbered-file.js';
import { chunkOf, openParse, openRequest } from '../../support/raw-client.js';
import { eventually, postParse, readRowStream, startService } from '../../support/service.js';

const EXAMPLE = 'id,note\n1,"a\nb"\n2\n3,😗\n';

test("answers the contract's example to the letter", async () => {
  const { url } = await startService();
  const response = await postParse(url, EXAMPLE);
  expect(response.status).toBe(200);
  expect(response.headers.get('content-type')).toBe('application/x-ndjson');
  const [first, ...rest] = (await response.text()).split('\n');
  expect(JSON.parse(first).meta).toEqual({
    dialect: expect.objectContaining({ encoding: 'utf-8', delimiter: ',', quote: '"', escape: 'double', header: true }),
    columns: [
      { name: 'id', label: 'id', type: 'string' },
      { name: 'note', label: 'note', type: 'string' },
    ],
    sourceColumns: ['id', 'note'],
    warnings: [],
  });
  expect(rest).toEqual([
    '{"start":8,"end":16,"line":2,"data":{"id":"1","note":"a\\nb"}}',
    '{"start":16,"end":18,"line":4,"error":{"code":"field_count","message":"Expected 2 fields, found 1.","raw":"2"}}',
    '{"start":18,"end":25,"line":5,"data":{"id":"3","note":"😗"}}',
    '{"summary":{"rows":2,"errors":1,"skipped":0,"next":25,"nextLine":6,"done":true,"warnings":[]}}',
    '',
  ]);
});

test('takes the body as the file under any content type, or none', async () => {
  const { url } = await startService();
  const expected = await (await postParse(url, EXAMPLE)).text();
  const types = ['application/x-www-form-urlencoded', 'application/json', 'text/csv; charset=utf-8', 'csv', ';;/', ''];
  for (const headers of [{}, ...types.map((type) => ({ 'content-type': type }))]) {
    const client = openParse(url, Buffer.byteLength(EXAMPLE), '', headers);
    await client.send(EXAMPLE);
    expect(await client.response(), JSON.stringify(headers)).toMatchObject({ status: 200, text: expected });
  }
});

test('reads a chunked body that is cut at every byte', async () => {
  const { url } = await startService();
  const client = openRequest(url, '/v1/parse', { 'transfer-encoding': 'chunked', connection: 'close' });
  for (const byte of Buffer.from(EXAMPLE)) await client.send(chunkOf(Buffer.of(byte)));
  await client.send(chunkOf(''));
  expect((await client.response()).text).toBe(await (await postParse(url, EXAMPLE)).text());
});

test.each([
  ['a length of 0', { 'content-length': 0 }, ''],
  ['no length', {}, ''],
  ['only the final chunk', { 'transfer-encoding': 'chunked' }, chunkOf('')],
])('answers an empty body with %s with no columns and no rows', async (_name, headers, body) => {
  const { url } = await startService();
  const client = openRequest(url, '/v1/parse', { ...headers, connection: 'close' });
  await client.send(body);
  const { status, text } = await client.response();
  expect(status).toBe(200);
  expect(readRowStream(text)).toMatchObject({ meta: { columns: [] }, records: [], summary: { next: 0, done: true } });
});

test('takes options from the query, repeated ones in order', async () => {
  const { url } = await startService();
  const query = 'delimiter=%3B&header=true&select=c%20d&select=a&shape=array&bare=true';
  expect(await (await postParse(url, 'a;b;c d\n1;2;3\n', query)).text()).toBe('["3","1"]\n');
});

test('goes on by base with what the first response said, past 4 GiB too', async () => {
  const { url } = await startService();
  const { meta, summary } = readRowStream(await (await postParse(url, EXAMPLE, 'limit=2')).text());
  for (const base of [summary.next, 2 ** 32 + 1]) {
    const query = new URLSearchParams({ ...meta.dialect, base, baseLine: summary.nextLine });
    for (const name of meta.sourceColumns) query.append('column', name);
    const response = await postParse(url, Buffer.from(EXAMPLE).subarray(summary.next), `${query}`);
    expect(readRowStream(await response.text()).records).toEqual([
      { start: base, end: base + 7, line: 5, data: { id: '3', note: '😗' } },
    ]);
  }
});

test('streams rows while the upload runs, and answers a small request meanwhile', async () => {
  const { url } = await startService({ workers: 1 });
  const file = numberedFile(4096);
  const client = openParse(url, file.length, 'header=true');
  client.startReading();
  await client.send(file.subarray(0, startOfRow(2000) + 10));
  await eventually(() => expectNumberedRows(readRowStream(client.received().text).records, 2000));

  const small = await postParse(url, numberedFile(1), 'header=true');
  expectNumberedRows(readRowStream(await small.text()).records, 1);

  await client.send(file.subarray(startOfRow(2000) + 10));
  expectNumberedRows(readRowStream((await client.response()).text).records, 4096);
});

test('answers in full a client that shuts its sending side after the upload', async () => {
  const { url } = await startService();
  const file = numberedFile(4096);
  const client = openParse(url, file.length, 'header=true', { connection: 'keep-alive' });
  client.socket.end(file);
  const { text, isComplete } = await client.response();
  expect(isComplete).toBe(true);
  expectNumberedRows(readRowStream(text).records, 4096);
});

test('says that it is alive and ready', async () => {
  const { url } = await startService();
  expect(await (await fetch(`${url}/healthz`)).json()).toEqual({ status: 'ok' });
  expect(await (await fetch(`${url}/readyz`)).json()).toEqual({ status: 'ready' });
});
