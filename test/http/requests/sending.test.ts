import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { expectNumberedRows, numberedFile, startOfRow } from '../../support/numbered-file.js';
import { openParse } from '../../support/raw-client.js';
import { postParse, readRowStream, runCommand, startService } from '../../support/service.js';

const SMALL = 'id;note\n1;é\n';
const LARGE = numberedFile(4000);

const textOf = async (response) => (await response).text();
const problemOf = async (response) => (await response).json();

function formOf(...parts) {
  const form = new FormData();
  for (const [name, value, filename] of parts) {
    if (filename === undefined) form.append(name, value);
    else form.append(name, new Blob([value]), filename);
  }
  return form;
}

describe('multipart', () => {
  test('gives what the raw body gives, with options in the query, before the file and after it', async () => {
    const { url } = await startService();
    const form = formOf(['column', 'nº'], ['upload', SMALL, 'ä "b".csv'], ['column', 'text'], ['shape', 'object']);
    const raw = await textOf(postParse(url, SMALL, 'header=true&column=nº&column=text'));
    expect(readRowStream(raw).records[0].data).toEqual({ nº: '1', text: 'é' });
    expect(await textOf(postParse(url, form, 'header=true'))).toBe(raw);
  });

  test('reads a file of many megabytes whole, gzip too', async () => {
    const { url } = await startService();
    for (const bytes of [LARGE, gzipSync(LARGE)]) {
      expectNumberedRows(readRowStream(await textOf(postParse(url, formOf(['file', bytes, 'a'])))).records, 4000);
    }
  });

  test('takes an option from a part with a file name, and the file from a part without one', async () => {
    const { url } = await startService();
    const form = formOf(['limit', '0', 'limit'], ['file', 'a,b']);
    const { meta, summary } = readRowStream(await textOf(postParse(url, form)));
    expect([meta.sourceColumns, summary.next]).toEqual([['a', 'b'], 0]);
  });

  test('keeps an option of several megabytes whole', async () => {
    const { url } = await startService();
    const name = 'n'.repeat(3_000_000);
    const { meta } = readRowStream(await textOf(postParse(url, formOf(['column', name], ['file', 'a\n', 'a']))));
    expect(meta.sourceColumns[0].length).toBe(name.length);
  });

  test('an empty file has no columns and no rows', async () => {
    const { url } = await startService();
    const { meta, summary } = readRowStream(await textOf(postParse(url, formOf(['file', '', 'empty.csv']))));
    expect([meta.columns, summary.rows, summary.done]).toEqual([[], 0, true]);
  });

  test.each([
    ['no file', formOf(['limit', '1']), 400, 'bad_multipart'],
    ['two files', formOf(['a', SMALL, 'a'], ['b', SMALL, 'b']), 400, 'bad_multipart'],
    ['a mistyped option', formOf(['file', SMALL, 'a'], ['delimeter', ';']), 400, 'unknown_option'],
    ['a file over the limit', formOf(['file', LARGE, 'a']), 413, 'upload_too_large'],
    ['options over the limit', formOf(['column', 'n'.repeat(34e6)], ['file', SMALL, 'a']), 413, 'options_too_large'],
  ])('refuses a form with %s', async (_, form, status, code) => {
    const { url } = await startService({ maxUploadBytes: 1_000_000 });
    expect(await problemOf(postParse(url, form))).toMatchObject({ status, code });
  });

  const OPENING = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\na,b\n1,2\n';

  test.each([
    ['no closing boundary', 'multipart/form-data; boundary=b', OPENING],
    ['no boundary in its type', 'multipart/form-data', `${OPENING}\r\n--b--\r\n`],
    ['another multipart type', 'multipart/mixed; boundary=b', `${OPENING}\r\n--b--\r\n`],
    ['a plain file for its body', 'multipart/form-data; boundary=b', 'a,b\n1,2\n'],
  ])('refuses a form with %s', async (_, type, body) => {
    const { url } = await startService();
    const response = fetch(`${url}/v1/parse`, { method: 'POST', body, headers: { 'content-type': type } });
    expect(await problemOf(response)).toMatchObject({ status: 400, code: 'bad_multipart' });
  });

  test('a form that breaks off is truncated', async () => {
    const { url } = await startService();
    const request = openParse(url, 1000, '', { 'content-type': 'multipart/form-data; boundary=b' });
    request.socket.end(OPENING);
    expect(JSON.parse((await request.response()).text)).toMatchObject({ status: 400, code: 'truncated' });
  });
});

describe('gzip', () => {
  test('offsets count decompressed bytes, across members that end inside records', async () => {
    const { url } = await startService();
    const file = Buffer.concat([LARGE.subarray(0, 1_500_001), LARGE.subarray(1_500_001)].map((part) => gzipSync(part)));
    const text = await textOf(postParse(url, file));
    expectNumberedRows(readRowStream(text).records, 4000);
    expect((await runCommand(['parse', '-'], file)).stdout === text).toBe(true);
  });

  test('the size limit counts after decompression', async () => {
    const { url } = await startService({ maxUploadBytes: 500_000 });
    expect(await problemOf(postParse(url, gzipSync(LARGE)))).toMatchObject({ status: 413, code: 'upload_too_large' });
  });

  test('a cut stream is a 422 within the sample, and past it a failure after whole rows', async () => {
    const { url } = await startService();
    expect(await problemOf(postParse(url, gzipSync(SMALL).subarray(0, -4)))).toMatchObject({ code: 'bad_gzip' });

    const cut = gzipSync(LARGE, { level: 0 }).subarray(0, 3_000_000);
    const request = openParse(url, cut.length);
    await request.send(cut);
    const { text, isComplete } = await request.response();
    const { records, fatal } = readRowStream(text);
    expect([isComplete, fatal.code, fatal.next]).toEqual([false, 'bad_gzip', startOfRow(records.length)]);
    expectNumberedRows(records, 2929);
  });

  test('another Content-Encoding is refused by name', async () => {
    const { url } = await startService();
    const response = fetch(`${url}/v1/parse`, { method: 'POST', body: 'x', headers: { 'content-encoding': 'br' } });
    expect(await problemOf(response)).toMatchObject({ status: 415, code: 'unsupported_format', format: 'br' });
  });
});
