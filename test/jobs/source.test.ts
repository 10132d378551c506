import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parse as parseDisposition } from 'content-disposition';
import { expect, test } from 'vitest';
import { beginUpload, createJob, getJson, idOf, problemOf } from '../support/jobs.js';
import { numberedFile } from '../support/numbered-file.js';
import { eventually, startService, temporaryFolder } from '../support/service.js';

const SMALL = 'id,note\n1,a\n2,b\n';

async function download(jobUrl, headers = {}) {
  const response = await fetch(`${jobUrl}/source`, { headers });
  return [response.status, response.headers.get('content-range'), await response.text()];
}

test('serves any range, across segments', async () => {
  const { url } = await startService();
  const { send, ended, jobUrl } = await beginUpload(url, SMALL.length);
  for (let offset = 0; offset < SMALL.length; offset += 4) await send(offset, SMALL.slice(offset, offset + 4));
  await ended();
  expect(await download(jobUrl, { range: 'bytes=3-9' })).toEqual([206, 'bytes 3-9/16', 'note\n1,']);
  expect(await download(jobUrl, { range: 'bytes=12-' })).toEqual([206, 'bytes 12-15/16', '2,b\n']);
  expect(await download(jobUrl, { range: 'bytes=-2' })).toEqual([206, 'bytes 14-15/16', 'b\n']);
  expect(await download(jobUrl, { range: 'bytes=15-99' })).toEqual([206, 'bytes 15-15/16', '\n']);
  expect(await download(jobUrl, { range: 'bytes=16-' })).toEqual([
    416,
    'bytes */16',
    expect.stringContaining('bad_range'),
  ]);
  for (const headers of [
    {},
    { range: 'bytes=0-1,8-9' },
    { range: 'rows=0-1' },
    { range: 'bytes=0-1', 'if-range': '"other"' },
  ]) {
    expect(await download(jobUrl, headers)).toEqual([200, null, SMALL]);
  }
  expect((await fetch(`${jobUrl}/source`, { method: 'HEAD' })).headers.get('content-length')).toBe('16');
});

test('serves a gzip upload decompressed', async () => {
  const { url } = await startService();
  const file = numberedFile(1000);
  const response = await fetch(`${await createJob(url, gzipSync(file), 'filename=a.csv.gz')}/source`);
  expect(response.headers.get('content-disposition')).toMatch(/^attachment; filename="?a.csv"?$/);
  expect(file.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
});

test('serves only a closed range of an unfinished file', async () => {
  const { url } = await startService();
  const { send, jobUrl } = await beginUpload(url, 100);
  await send(0, SMALL);
  await eventually(async () =>
    expect(await download(jobUrl, { range: 'bytes=8-11' })).toEqual([206, 'bytes 8-11/*', '1,a\n']),
  );
  for (const headers of [{}, { range: 'bytes=8-' }, { range: 'bytes=-4' }, { range: 'bytes=20-30' }]) {
    expect(await problemOf(fetch(`${jobUrl}/source`, { headers }))).toMatchObject({ code: 'not_ready' });
  }
});

test("a file's name is only text", async () => {
  const dataDir = temporaryFolder();
  const { url } = await startService({ dataDir });
  for (const [filename, offered] of [
    ['../../up.csv', 'up.csv'],
    ['C:\\data\\a.csv', 'a.csv'],
    ['a\r\nx-extra: 1\0.csv', 'a__x-extra: 1_.csv'],
    ['größe "😗"; 100%25.csv'],
    ['<b>.html'],
    ['/', 'ID.csv'],
  ]) {
    const jobUrl = await createJob(url, SMALL, `filename=${encodeURIComponent(filename)}`);
    expect(await getJson(jobUrl)).toMatchObject({ filename });
    const { headers } = await fetch(`${jobUrl}/source`);
    expect(headers.get('content-type')).toBe('application/octet-stream');
    expect(parseDisposition(headers.get('content-disposition'))).toMatchObject({
      type: 'attachment',
      parameters: { filename: offered?.replace('ID', idOf(jobUrl)) ?? filename },
    });
  }
  for (const name of readdirSync(join(dataDir, 'blobs'), { recursive: true })) expect(name).toMatch(/^[0-9a-f/\\-]+$/);
});

test('takes the name from a form or from Content-Disposition', async () => {
  const { url } = await startService();
  const nameOf = async (body, headers = {}) =>
    (await (await fetch(`${url}/v1/jobs`, { method: 'POST', body, headers })).json()).filename;
  const form = new FormData();
  form.append('file', new Blob([SMALL]), 'größe.csv');
  expect(await nameOf(form)).toBe('größe.csv');
  expect(await nameOf(SMALL, { 'content-disposition': "attachment; filename*=UTF-8''gr%C3%B6%C3%9Fe.csv" })).toBe(
    'größe.csv',
  );
  expect(await nameOf(SMALL, { 'content-disposition': ';;="' })).toBeNull();
  expect(await nameOf(SMALL)).toBeNull();
});
