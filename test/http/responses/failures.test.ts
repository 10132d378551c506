import { describe, expect, test } from 'vitest';
import { expectNumberedRows, numberedFile, startOfRow } from '../../support/numbered-file.js';
import { chunkOf, openParse, openRequest } from '../../support/raw-client.js';
import { eventually, postParse, readRowStream, startService } from '../../support/service.js';

/** Far more than the sockets' buffers hold, so its sender is still busy when an early answer comes. */
const LARGE = numberedFile(24 * 1024);
const SMALL = 'id,note\n1,a\n2\n3,c\n';
const WITH_BAD_RECORD = Buffer.concat([numberedFile(3000), Buffer.from('short\n'), LARGE]);

function expectProblem({ status, headers, text }, expectedStatus, code) {
  const problem = JSON.parse(text);
  expect(problem).toMatchObject({
    status: expectedStatus,
    code,
    title: expect.any(String),
    detail: expect.any(String),
  });
  expect(status).toBe(expectedStatus);
  expect(headers['content-type']).toBe('application/problem+json');
  return problem;
}

async function settled(request) {
  const response = await request;
  return { status: response.status, headers: Object.fromEntries(response.headers), text: await response.text() };
}

/** Expects a stream that breaks off, with no gap before `fatal`. Gives the number of its rows. */
function expectFatal({ status, text, isComplete }, code) {
  const { records, fatal } = readRowStream(text);
  expect({ status, isComplete }).toEqual({ status: 200, isComplete: false });
  expect(fatal).toMatchObject({ code, message: expect.any(String), next: startOfRow(records.length) });
  expectNumberedRows(records, records.length);
  return records.length;
}

describe('before the response starts', () => {
  test.each([
    [400, 'unknown_option', 'delimeter=,', SMALL, {}],
    [400, 'invalid_option', 'limit=-1', SMALL, {}],
    [413, 'upload_too_large', '', SMALL, { maxUploadBytes: SMALL.length - 1 }],
    [413, 'record_too_large', '', `${SMALL}4,${'x'.repeat(200)}\n`, { maxRecordBytes: 64 }],
    [413, 'too_many_columns', '', SMALL, { maxColumns: 1 }],
    [422, 'field_count', 'onError=fail', SMALL, {}],
    [422, 'bad_quote', 'onError=fail&quote=%22', 'id,note\n1,a\n2,"b"c\n', {}],
    [422, 'bad_encoding', 'onError=fail&encoding=utf-8&invalidBytes=error', Buffer.from('a,b\n1,\xff\n', 'latin1'), {}],
    [422, 'too_many_errors', 'maxErrors=0', SMALL, {}],
    [422, 'unknown_column', 'select=name', SMALL, {}],
  ])('a failure is %i %s as problem details', async (status, code, query, body, settings) => {
    const { url } = await startService(settings);
    expectProblem(await settled(postParse(url, body, `header=true&${query}`)), status, code);
  });

  test('a from that is no boundary is told the nearest ones', async () => {
    const { url } = await startService();
    const response = await settled(postParse(url, LARGE, `header=true&from=${startOfRow(5000) + 1}`));
    expect(expectProblem(response, 422, 'not_a_boundary')).toMatchObject({
      previous: startOfRow(5000),
      next: startOfRow(5001),
    });
  });

  test('a wrong path, method or URL is a problem too', async () => {
    const { url } = await startService();
    expectProblem(await settled(fetch(`${url}/parse`)), 404, 'not_found');
    expectProblem(await settled(fetch(`${url}/%zz`)), 400, 'bad_request');
    const wrongMethod = await settled(fetch(`${url}/v1/parse`));
    expectProblem(wrongMethod, 405, 'method_not_allowed');
    expect(wrongMethod.headers.allow).toBe('POST');
  });

  test("a failure in a small file's last record is a status, though its rows would fill many writes", async () => {
    const { url } = await startService({ chunkBytes: 4096 });
    const body = `${numberedFile(1000)}short\n`;
    expectProblem(await settled(postParse(url, body, 'header=true&onError=fail')), 422, 'field_count');
  });

  test('a chunked upload is held to the size limit, and may reach it', async () => {
    const { url } = await startService({ maxUploadBytes: SMALL.length });
    const client = openRequest(url, '/v1/parse', { 'transfer-encoding': 'chunked', connection: 'close' });
    await client.send(Buffer.concat([SMALL, '4', ''].map(chunkOf)));
    expectProblem(await client.response(), 413, 'upload_too_large');
    expect((await postParse(url, SMALL)).status).toBe(200);
  });

  test('a small upload that is cut is 400', async () => {
    const { url } = await startService();
    const client = openParse(url, 1000, '', { connection: 'keep-alive' });
    client.socket.end(SMALL);
    expectProblem(await client.response(), 400, 'truncated');
  });

  test('one parse over the limit is 503, until another has finished', async () => {
    const { url, app } = await startService({ maxParses: 1 });
    const arrived = new Promise((resolve) => app.server.once('request', resolve));
    const running = openParse(url, SMALL.length);
    await arrived;
    const refused = await settled(postParse(url, SMALL));
    expectProblem(refused, 503, 'busy');
    expect(refused.headers['retry-after']).toBe('1');
    await running.send(SMALL);
    expect((await running.response()).status).toBe(200);
    expect((await postParse(url, SMALL)).status).toBe(200);
  });
});

describe.each(['keep-alive', 'close'])(
  'a client that sends all before it reads, with Connection: %s,',
  (connection) => {
    async function sendThenRead(query, body, settings = {}) {
      const { url } = await startService(settings);
      const client = openParse(url, body.length, `header=true&${query}`, { connection });
      await client.send(body);
      client.socket.end();
      return client.response();
    }

    test.each([
      [400, 'unknown_option', 'nothing=1', {}],
      [400, 'bad_request', 'column=a b', {}],
      [413, 'upload_too_large', '', { maxUploadBytes: 1000 }],
      [422, 'unknown_column', 'select=name', {}],
      [431, 'headers_too_large', `column=${'x'.repeat(70_000)}`, {}],
    ])('gets an early %i %s', async (status, code, query, settings) => {
      expectProblem(await sendThenRead(query, LARGE, settings), status, code);
    });

    test('gets a whole response when limit is reached early', async () => {
      const { text, isComplete } = await sendThenRead('limit=3', LARGE);
      const { records, summary } = readRowStream(text);
      expectNumberedRows(records, 3);
      expect({ isComplete, ...summary }).toMatchObject({ isComplete: true, next: startOfRow(3), done: false });
    });

    test('gets the rows before a late failure, then fatal and no final chunk', async () => {
      expect(expectFatal(await sendThenRead('onError=fail', WITH_BAD_RECORD), 'field_count')).toBe(3000);
    });
  },
);

describe('after the response has started', () => {
  test('fetch sees a failure, even of bare output, which has no fatal line', async () => {
    const { url } = await startService();
    const response = await postParse(url, WITH_BAD_RECORD, 'header=true&bare=true');
    expect(response.status).toBe(200);
    await expect(response.text()).rejects.toThrow();
  });

  test('a cut upload ends in fatal, and its last partial record is no row', async () => {
    const { url } = await startService();
    const client = openParse(url, LARGE.length, 'header=true', { connection: 'keep-alive' });
    client.socket.end(LARGE.subarray(0, startOfRow(12_000) + 100));
    expect(expectFatal(await client.response(), 'truncated')).toBe(12_000);
  });

  test('a chunked upload that passes the size limit ends in fatal', async () => {
    const { url } = await startService({ maxUploadBytes: startOfRow(12_000) });
    const client = openRequest(url, '/v1/parse?header=true', { 'transfer-encoding': 'chunked' });
    await client.send(Buffer.concat([LARGE, ''].map(chunkOf)));
    expect(expectFatal(await client.response(), 'upload_too_large')).toBeLessThanOrEqual(12_000);
  });
});

test('a connection serves another request after an early answer', async () => {
  const { url } = await startService();
  const client = openParse(url, LARGE.length, 'nothing=1', { connection: 'keep-alive' });
  await client.send(LARGE);
  await client.send('GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n');
  expect((await client.response()).text).toMatch(/unknown_option.*200 OK.*"status":"ok"/s);
});

test('a connection that moves no byte is closed, and a stalled upload is told why', async () => {
  const { url, app } = await startService({ idleSeconds: 1 });
  const [early, late, deaf] = [0, 1, 2].map(() => openParse(url, LARGE.length, 'header=true'));
  const kept = openParse(url, 0, '', { connection: 'keep-alive' });
  late.startReading();
  await Promise.all([
    early.send(SMALL),
    late.send(LARGE.subarray(0, startOfRow(2000))),
    deaf.send(LARGE.subarray(0, -1)),
  ]);

  expectProblem(await early.response(), 408, 'timeout');
  expect(expectFatal(await late.response(), 'timeout')).toBe(2000);
  expect((await kept.response()).status).toBe(200);
  await eventually(async () => {
    expect(await new Promise((resolve) => app.server.getConnections((_error, count) => resolve(count)))).toBe(0);
  });
});
