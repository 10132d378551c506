import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { connect } from 'node:net';
import { buffer, json, text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startNginx, startSampleNginx, testWithNginx } from '../../support/nginx.js';
import { expectNumberedRows, numberedFile } from '../../support/numbered-file.js';
import { chunkOf, openParse, openRequest } from '../../support/raw-client.js';
import {
  eventually,
  postParse,
  readRowStream,
  startServeCommand,
  startService,
  temporaryFolder,
} from '../../support/service.js';

/** More than the sockets between two processes can hold. */
const ROWS = 35_000;
const LARGE = numberedFile(ROWS);
const MEDIUM = numberedFile(3000);
const WITH_BAD_RECORD = Buffer.concat([MEDIUM, Buffer.from('short\n')]);

const AS_CSV = '/v1/parse?header=true&format=csv';
const NO_ROOM = { minFreeBytes: Number.MAX_SAFE_INTEGER };
const CURL = { headers: { 'User-Agent': 'curl' } };

async function expectBytes(response: IncomingMessage, bytes: Buffer) {
  expect(response.statusCode).toBe(200);
  expect((await buffer(response)).equals(bytes)).toBe(true);
}

async function createJob(url: string, body: Buffer) {
  const { id } = await (await fetch(`${url}/v1/jobs?header=true`, { method: 'POST', body })).json();
  await (await fetch(`${url}/v1/jobs/${id}?wait=60`)).json();
  return `/v1/jobs/${id}`;
}

describe('through nginx', () => {
  testWithNginx('a large upload gets its whole answer, however nginx speaks to the service', async () => {
    const { url } = await startService();
    const http11 = 'proxy_http_version 1.1;';
    const proxies = [
      startNginx(url),
      startNginx(url, http11),
      startNginx(url, `${http11} proxy_set_header Connection "";`),
      startSampleNginx(url),
    ];
    for (const nginx of await Promise.all(proxies)) await expectBytes(await nginx.send(AS_CSV, CURL, LARGE), LARGE);
  });

  testWithNginx("a client with no User-Agent, as Python's http.client is, gets its whole answer", async () => {
    const nginx = await startNginx(
      (await startService()).url,
      'proxy_http_version 1.1; proxy_set_header Connection "";',
    );
    await expectBytes(await nginx.send(AS_CSV, { headers: { 'Accept-Encoding': 'identity' } }, LARGE), LARGE);
  });

  testWithNginx('write, inspect, a form and an early refusal are all answered', async () => {
    const nginx = await startNginx((await startService()).url);
    const note = 'n'.repeat(1000);
    const written = await nginx.send('/v1/write', {}, `{"note":"${note}"}\n`.repeat(10_000));
    await expectBytes(written, Buffer.from(`note\n${`${note}\n`.repeat(10_000)}`));

    const inspected = await nginx.send('/v1/inspect', {}, LARGE);
    expect([inspected.statusCode, await text(inspected)]).toEqual([200, expect.stringContaining('"note"')]);

    const form = `--cut\r\nContent-Disposition: form-data; name="file"\r\n\r\n${MEDIUM}\r\n--cut--\r\n`;
    const headers = { 'content-type': 'multipart/form-data; boundary=cut' };
    await expectBytes(await nginx.send(AS_CSV, { headers }, form), MEDIUM);

    expect(await json(await nginx.send('/v1/parse?limit=x', {}, LARGE))).toMatchObject({ code: 'invalid_option' });
  });

  testWithNginx('a resumable upload, its events and its source pass', async () => {
    const { url } = await startService();
    for (const nginx of [await startNginx(url), await startSampleNginx(url)]) {
      const tus = { 'tus-resumable': '1.0.0' };
      const begun = await nginx.send('/v1/uploads', { headers: { ...tus, 'upload-length': MEDIUM.length } }, '');
      const { location = '' } = begun.resume().headers;
      expect(location).toMatch(/^\/v1\/uploads\//);
      const job = location.replace('uploads', 'jobs');

      const events = await nginx.send(`${job}/events`);
      // The first event comes while the stream is open, so nginx does not hold events back.
      await once(events, 'readable');
      const headers = { ...tus, 'upload-offset': 0, 'content-type': 'application/offset+octet-stream' };
      expect((await nginx.send(location, { method: 'PATCH', headers }, MEDIUM)).resume().statusCode).toBe(204);
      expect(await text(events)).toContain('"state":"ready"');
      await expectBytes(await nginx.send(`${job}/source`), MEDIUM);
    }
  });

  testWithNginx('a late failure is an error to the client', async () => {
    const nginx = await startNginx((await startService()).url);
    const csv = await nginx.send(`${AS_CSV}&onError=fail`, {}, WITH_BAD_RECORD);
    expect(await json(csv)).toMatchObject({ status: 422 });
    const rows = await nginx.send('/v1/parse?header=true&onError=fail', {}, WITH_BAD_RECORD);
    await expect(buffer(rows)).rejects.toThrow('aborted');
  });

  for (const [framing, room] of [
    ['a length', '0'],
    ['chunks', String(NO_ROOM.minFreeBytes)],
  ]) {
    testWithNginx(`a CSV download with ${framing} is whole, or an error once the service is killed`, async () => {
      const variables = { ROWMARK_DATA_DIR: temporaryFolder() };
      const first = await startServeCommand([], variables);
      const path = `${await createJob(first.url, LARGE)}/rows?format=csv`;
      first.child.kill();
      await first.exited;

      const service = await startServeCommand(['--min-free-bytes', room], variables);
      // Unbuffered, so that nginx cannot have the whole answer before the kill.
      const nginx = await startNginx(service.url, 'proxy_buffering off;');
      await expectBytes(await nginx.send(path), LARGE);
      const response = await nginx.send(path);
      expect('content-length' in response.headers).toBe(framing === 'a length');
      service.child.kill('SIGKILL');
      await expect(buffer(response)).rejects.toThrow('aborted');
    });
  }
});

describe('over HTTP/1.0', () => {
  async function ask(url: string, line: string, body = Buffer.alloc(0)) {
    const socket = connect(Number(new URL(url).port), '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    socket.write(`${line} HTTP/1.0\r\ncontent-length: ${body.length}\r\n\r\n`);
    socket.write(body);
    const bytes = await buffer(socket);
    const headEnd = bytes.indexOf('\r\n\r\n');
    const head = bytes.toString('latin1', 0, headEnd);
    return { head, length: Number(/content-length: (\d+)/.exec(head)?.[1]), body: bytes.subarray(headEnd + 4) };
  }

  test('every format states its length, and has the bytes that HTTP/1.1 gets', async () => {
    const { url } = await startService();
    for (const format of ['ndjson', 'ndjson&bare=true', 'json', 'csv', 'tsv', 'arrow']) {
      const query = `header=true&format=${format}`;
      const { length, body } = await ask(url, `POST /v1/parse?${query}`, MEDIUM);
      expect(length).toBe(body.length);
      expect(body.equals(Buffer.from(await (await postParse(url, MEDIUM, query)).arrayBuffer()))).toBe(true);
    }
  });

  test('a row stream that fails keeps its rows and its fatal line, and is short of its length', async () => {
    const { url } = await startService();
    const { length, body } = await ask(url, 'POST /v1/parse?header=true&onError=fail', WITH_BAD_RECORD);
    const { records, fatal } = readRowStream(body.toString());
    expectNumberedRows(records, 3000);
    expect(fatal.next).toBe(MEDIUM.length);
    expect(body.length).toBeLessThan(length);
  });

  test('bare output that fails gets a status, as it has no fatal line', async () => {
    const { head } = await ask((await startService()).url, 'POST /v1/parse?header=true&bare=true', WITH_BAD_RECORD);
    expect(head).toMatch(/^HTTP\/1.1 422/);
  });

  test('a client that cannot read chunks is refused when the disk has no room for its answer', async () => {
    const { head } = await ask((await startService(NO_ROOM)).url, 'POST /v1/parse', numberedFile(200));
    expect(head).toMatch(/^HTTP\/1.1 507/);
  });
});

describe('a spooled upload', () => {
  test.each([
    ['auto', { via: '1.1 edge' }],
    ['auto', { 'x-forwarded-for': '127.0.0.1' }],
    ['always', {}],
  ] as const)('gets no answer and holds no parse until it is whole (%s, %o)', async (spoolUploads, headers) => {
    const { url } = await startService({ spoolUploads, maxParses: 1 });
    const client = openParse(url, LARGE.length, 'header=true&limit=5', headers);
    client.startReading();
    await client.send(LARGE.subarray(0, -1));
    expect((await postParse(url, 'a,b\n1,2\n')).status).toBe(200);
    expect(client.socket.bytesRead).toBe(0);
    await client.send('\n');
    expectNumberedRows(readRowStream((await client.response()).text).records, 5);
  });

  test('streams after all under spoolUploads=never', async () => {
    const { url } = await startService({ spoolUploads: 'never' });
    const client = openParse(url, MEDIUM.length + 1, 'header=true', { via: '1.1 edge' });
    client.startReading();
    await client.send(MEDIUM);
    await eventually(() => expect(client.received().status).toBe(200));
  });

  test.each([
    [{ maxUploadBytes: MEDIUM.length - 1 }, 413],
    [NO_ROOM, 507],
  ])('is refused past %o', async (settings, status) => {
    const { url } = await startService(settings);
    const headers = { via: '1.1 edge', 'transfer-encoding': 'chunked', connection: 'close' };
    const client = openRequest(url, '/v1/parse', headers);
    await client.send(Buffer.concat([chunkOf(MEDIUM), chunkOf('')]));
    expect((await client.response()).status).toBe(status);
  });
});
