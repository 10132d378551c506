// Each format by way of /v1/parse, a job's rows and the command line.

import { spawnSync } from 'node:child_process';
import { constants, gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { outputOf, readArrow, readNpy } from '../../support/formats.js';
import { beginUpload, createJob, getJson, problemOf } from '../../support/jobs.js';
import { openParse } from '../../support/raw-client.js';
import { eventually, MAIN, postParse, startService } from '../../support/service.js';

const ROWS = 3000;

/** Longer than the sample. */
const FILE = `id,x\n${Array.from({ length: ROWS }, (_, index) => `${index},0.${'5'.padEnd(500, '0')}\n`).join('')}`;

const CONTENT_TYPES = {
  json: 'application/json',
  arrow: 'application/vnd.apache.arrow.stream',
  npy: 'application/octet-stream',
};

const COUNT_ROWS = {
  json: (bytes) => JSON.parse(bytes).records.length,
  arrow: (bytes) => readArrow(bytes).rows.length,
  npy: (bytes) => readNpy(bytes).shape[0],
};

const bytesOf = async (response: Response) => Buffer.from(await response.arrayBuffer());

const runParse = (flags: string[], input: string) =>
  spawnSync(process.execPath, [MAIN, 'parse', '-', ...flags], { input, maxBuffer: 16 * MiB });

async function rawParse(url: string, file: string, query: string) {
  const client = openParse(url, file.length, query);
  await client.send(file);
  return client.response();
}

/** What a reader that does not mind a missing trailer gets. */
const inflateCut = (bytes: Buffer) => gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH });

test.each(Object.keys(CONTENT_TYPES))('%s is the same from the route, a job and the command line', async (format) => {
  const { url } = await startService();
  const read = { json: JSON.parse, arrow: (bytes) => readArrow(bytes).rows, npy: readNpy }[format];
  const bytes = await outputOf(FILE, { format });
  expect(COUNT_ROWS[format](bytes)).toBe(ROWS);
  const expected = read(bytes);

  const jobUrl = await createJob(url, FILE, `format=${format}`);
  const responses = [
    await postParse(url, FILE, `format=${format}`),
    await postParse(url, FILE, `format=${format}&compress=gzip`),
    await fetch(`${jobUrl}/rows`),
    await fetch(`${jobUrl}/rows?compress=gzip`),
  ];
  for (const [index, response] of responses.entries()) {
    expect(response.headers.get('content-type')).toBe(CONTENT_TYPES[format]);
    expect(response.headers.get('content-encoding')).toBe(index % 2 ? 'gzip' : null);
    expect(read(await bytesOf(response))).toEqual(expected);
  }
  const { status, stdout } = runParse(['--format', format, '--compress', 'gzip'], FILE);
  expect([status, read(gunzipSync(stdout))]).toEqual([0, expected]);
});

test('gzip is one member, even of nothing, and Accept-Encoding alone compresses nothing', async () => {
  const { url } = await startService();
  const { bytes } = await rawParse(url, FILE, 'compress=gzip');
  expect(bytes.readUInt32LE(bytes.length - 4)).toBe(gunzipSync(bytes).length);
  expect(gunzipSync((await rawParse(url, '', 'compress=gzip&bare=true')).bytes)).toHaveLength(0);
  const plain = await fetch(`${url}/v1/parse`, { method: 'POST', body: 'a\n', headers: { 'accept-encoding': 'gzip' } });
  expect(plain.headers.get('content-encoding')).toBeNull();
});

test('formats with no place for warnings list them in a header, or on standard error', async () => {
  const { url } = await startService();
  const file = '1,2\n3,4\n,\n5,6\n7\n8,9\n';
  const codes = ['header_not_found', 'blank_rows', 'bad_records_skipped'];
  const headerOf = async (query) =>
    (await postParse(url, file, `delimiter=,&onError=skip&${query}`)).headers.get('rowmark-warnings');
  for (const query of ['format=arrow', 'format=npy', 'format=json&bare=true', 'format=npy&compress=gzip']) {
    expect(await headerOf(query), query).toBe(codes.join(', '));
  }
  expect(await headerOf('format=json')).toBeNull();
  const { stderr } = runParse(['--delimiter=,', '--format=arrow', '--on-error=skip'], file);
  expect(String(stderr).match(/(?<=\()[a-z_]+(?=(: \d+)?\)$)/gm)).toEqual(codes);
});

describe('a failure after the sample', () => {
  const BAD_FILE = `${FILE}short\n1,2\n`;
  const fatal = { code: 'field_count', next: FILE.length, nextLine: ROWS + 2 };

  /** What HTTP and the command line give, once each has failed in its own way too. */
  async function cutOutputs(options: Record<string, string>) {
    const { url } = await startService();
    const response = await rawParse(url, BAD_FILE, `onError=fail&${new URLSearchParams(options)}`);
    expect([response.status, response.isComplete]).toEqual([200, false]);
    const flags = Object.entries(options).map(([name, value]) => `--${name}=${value}`);
    const { status, stdout, stderr } = runParse(['--on-error=fail', ...flags], BAD_FILE);
    expect([status, String(stderr)]).toEqual([1, expect.stringContaining('(field_count)')]);
    return [response.bytes, stdout];
  }
  const lastLineOf = (bytes: Buffer) => String(bytes).split('\n').at(-2);

  test('leaves JSON open, after the cause', async () => {
    for (const bytes of await cutOutputs({ format: 'json' })) {
      expect(() => JSON.parse(bytes)).toThrow(SyntaxError);
      expect(JSON.parse(`${bytes}}`)).toMatchObject({ records: { length: ROWS }, fatal });
    }
    for (const bytes of await cutOutputs({ format: 'json', bare: 'true' })) {
      expect(() => JSON.parse(bytes)).toThrow(SyntaxError);
    }
  });

  test('ends Arrow inside a message that holds the cause', async () => {
    for (const bytes of await cutOutputs({ format: 'arrow' })) {
      expect(() => readArrow(bytes)).toThrow(/Expected to read \d+ metadata bytes/);
      expect(JSON.parse(lastLineOf(bytes))).toMatchObject({ fatal });
    }
  });

  test.each(['ndjson', 'arrow'])('leaves gzip around %s without its trailer', async (format) => {
    for (const bytes of await cutOutputs({ format, compress: 'gzip' })) {
      expect(() => gunzipSync(bytes)).toThrow('unexpected end of file');
      expect(JSON.parse(lastLineOf(inflateCut(bytes)))).toMatchObject({ fatal });
    }
  });

  test.each([[[]], [['gzip']]])('is a status for npy, which has sent nothing (compress: %j)', async (compress) => {
    const { url } = await startService();
    const query = ['format=npy', ...compress.map((name) => `compress=${name}`)];
    expect(await problemOf(postParse(url, BAD_FILE, query.join('&')))).toMatchObject({ status: 422, line: ROWS + 2 });
    const { status, stdout } = runParse(
      query.map((option) => `--${option}`),
      BAD_FILE,
    );
    expect([status, stdout.length]).toEqual([1, 0]);
  });
});

test('a table of an unfinished job needs a to, as it cannot say that more is to come', async () => {
  const { url } = await startService();
  const upload = await beginUpload(url, FILE.length + 1);
  await upload.send(0, FILE);
  const { indexed, rows } = await eventually(async () => {
    const job = await getJson(upload.jobUrl);
    expect(job.rows).toBeGreaterThan(0);
    return job;
  });
  for (const query of ['format=arrow', 'format=npy', 'format=npy&bare=false', 'format=csv&bare=false']) {
    expect(await problemOf(fetch(`${upload.jobUrl}/rows?${query}`)), query).toMatchObject({ code: 'not_ready' });
  }
  const arrow = await bytesOf(await fetch(`${upload.jobUrl}/rows?format=arrow&to=${indexed}`));
  expect(readArrow(arrow).rows).toHaveLength(rows);
  expect((await getJson(`${upload.jobUrl}/rows?format=json`)).summary.done).toBe(false);
});
