// A job is held to /v1/parse, which test/engine holds to the reference parser.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { indexJob } from '../../src/jobs/indexer.js';
import { anyFile, holds, outputOptions } from '../support/generators.js';
import { beginUpload, createJob, getJson, getRows, idOf, problemOf, putCheckpoint } from '../support/jobs.js';
import { readRecords } from '../support/reference-records.js';
import { postParse, readRowStream, startService } from '../support/service.js';

const pick = fc.nat(1000);
const pieceSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 5, max: 150 })), {
  minLength: 1,
  maxLength: 25,
  size: 'max',
});

const queryOf = (options) =>
  new URLSearchParams(
    Object.entries(options).flatMap(([name, values]) => [values ?? []].flat().map((value) => [name, value])),
  ).toString();

/** The ranges of pieces of these sizes, and then of the rest. */
function piecesOf(file, sizes) {
  const pieces = [];
  for (let start = 0; start < file.length; start = pieces.at(-1).end) {
    pieces.push({ start, end: Math.min(file.length, start + (sizes[pieces.length] ?? Infinity)) });
  }
  return pieces;
}

function boundariesOf(file, options) {
  const { records, firstOffset } = readRecords(file, options, Infinity);
  return [0, firstOffset, ...records.map(({ end }) => end), file.length];
}

async function answerOf(request) {
  const response = await request;
  return { status: response.status, text: await response.text() };
}

const SETTINGS = [{ chunkBytes: 64 }, { chunkBytes: 300, workers: 1 }, {}];

test.each(SETTINGS)('a job sent whole or in pieces answers any window as a parse does, with %j', async (settings) => {
  const { url } = await startService(settings);
  const window = fc.record({ from: pick, to: pick, output: outputOptions });
  const arbitraries = {
    file: anyFile,
    sizes: fc.option(pieceSizes, { freq: 2 }),
    windows: fc.tuple(window, window, window),
  };
  await holds(25, arbitraries, async ({ file: { hex, options }, sizes, windows }) => {
    const file = Buffer.from(hex, 'hex');
    const upload = sizes && (await beginUpload(url, file.length, options));
    for (const { start, end } of upload ? piecesOf(file, sizes) : [])
      await upload.send(start, file.subarray(start, end));
    const jobUrl = upload?.jobUrl ?? (await createJob(url, file, queryOf(options)));

    const whole = await answerOf(postParse(url, file, queryOf(options)));
    const { meta, summary } = readRowStream(whole.text);
    expect(await getJson(`${jobUrl}?wait=30`)).toMatchObject({
      ...meta,
      state: 'ready',
      size: file.length,
      indexed: file.length,
      rows: summary.rows,
      errors: summary.errors,
      warnings: [...meta.warnings, ...summary.warnings],
    });
    expect(await answerOf(fetch(`${jobUrl}/rows`))).toEqual(whole);

    const boundaries = boundariesOf(file, options);
    const offsetFor = (picked) => (picked % 5 ? boundaries[picked % boundaries.length] : picked % (file.length + 3));
    for (const { from, to, output } of windows) {
      const asked = {
        ...output,
        column: undefined,
        select: undefined,
        from: offsetFor(from),
        to: to % 2 ? offsetFor(to) : undefined,
      };
      expect(await answerOf(fetch(`${jobUrl}/rows?${queryOf(asked)}`))).toEqual(
        await answerOf(postParse(url, file, queryOf({ ...options, ...asked }))),
      );
    }
  });
});

test.each(SETTINGS)('rows read while the upload runs are the final ones, with %j', async (settings) => {
  const { url, jobs } = await startService(settings);
  let earlyRecords = 0;
  await holds(15, { file: anyFile, sizes: pieceSizes }, async ({ file: { hex, options }, sizes }) => {
    const file = Buffer.from(hex, 'hex');
    const twinUrl = await createJob(url, file, queryOf(options));
    const expected = await getRows(twinUrl);
    const { layout } = await jobs.get(idOf(twinUrl));
    const upload = await beginUpload(url, undefined, options);

    const records = [];
    let from = 0;
    for (const { start, end } of piecesOf(file, sizes)) {
      await upload.send(start, file.subarray(start, end));
      if (end < layout.dataStart.offset) continue;
      // Stands for a sample of 1 MiB, so that small files can be cut everywhere.
      await jobs.context.store.pinLayout(upload.id, layout);
      // Beside the pass that the piece has started.
      await indexJob(jobs.context, upload.id, new AbortController().signal);
      const page = await getRows(upload.jobUrl, `from=${from}`);
      expect(page.summary.done).toBe(false);
      records.push(...page.records);
      from = page.summary.next;
      expect((await putCheckpoint(upload.jobUrl, 'early', { offset: from })).status).toBe(200);
      expect(await problemOf(fetch(`${upload.jobUrl}/rows?from=${end + 1}`))).toMatchObject({ code: 'not_ready' });
    }
    earlyRecords += records.length;

    await upload.send(file.length, '', { 'upload-length': file.length });
    const { rows, errors } = expected.summary;
    expect(await upload.ended()).toMatchObject({ state: 'ready', rows, errors });
    const rest = await getRows(upload.jobUrl, `from=${from}`);
    expect([...records, ...rest.records]).toEqual(expected.records);
    expect(rest.summary).toMatchObject({ next: file.length, done: true });
  });
  expect(earlyRecords).toBeGreaterThan(20);
});

test('any number of partitions cover every record once', async () => {
  const { url } = await startService({ chunkBytes: 64 });
  await holds(
    30,
    { file: anyFile, count: fc.integer({ min: 1, max: 9 }) },
    async ({ file: { hex, options }, count }) => {
      const file = Buffer.from(hex, 'hex');
      const jobUrl = await createJob(url, file, queryOf(options));
      const { partitions } = await getJson(`${jobUrl}/partitions?count=${count}`);
      expect(partitions).toHaveLength(count);
      expect([...partitions.map(({ from }) => from), file.length]).toEqual([0, ...partitions.map(({ to }) => to)]);
      const parts = await Promise.all(partitions.map((range) => getRows(jobUrl, queryOf(range))));
      expect(parts.flatMap(({ records }) => records)).toEqual((await getRows(jobUrl)).records);
      expect(parts.filter(({ summary }) => !summary.done)).toEqual([]);
    },
  );
});
