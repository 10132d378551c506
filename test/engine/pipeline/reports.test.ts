// However a report is read, it gives the rows, the skipped records and the footer of a whole read.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SAMPLE_BYTES } from '../../../src/detect/detect.js';
import { holds } from '../../support/generators.js';
import { createJob, getJson, getRows } from '../../support/jobs.js';
import { reportsOf, writeReport } from '../../support/reports.js';
import { postParse, readRowStream, startService } from '../../support/service.js';

const queryOf = (options) =>
  new URLSearchParams(
    Object.entries(options).flatMap(([name, values]) => [values ?? []].flat().map((value) => [name, value])),
  ).toString();

async function parse(url, file, options = {}) {
  const response = await postParse(url, file, queryOf(options));
  const text = await response.text();
  expect(response.status, text.slice(0, 300)).toBe(200);
  return readRowStream(text);
}

/** What consecutive reads give together. */
function joined(...reads) {
  const setAside = {};
  for (const { code, count } of reads.flatMap(({ summary }) => summary.warnings)) {
    setAside[code] = (setAside[code] ?? 0) + count;
  }
  return {
    records: reads.flatMap(({ records }) => records),
    skipped: reads.reduce((sum, { summary }) => sum + summary.skipped, 0),
    footer: reads.flatMap(({ summary }) => summary.footer ?? []),
    setAside,
    done: reads.at(-1).summary.done,
  };
}

async function pagesOf(jobUrl, limit) {
  const pages = [await getRows(jobUrl, `limit=${limit}`)];
  while (!pages.at(-1).summary.done) {
    pages.push(await getRows(jobUrl, `limit=${limit}&from=${pages.at(-1).summary.next}`));
  }
  return pages;
}

/** Resumes at the end of each of the last `resumes` rows. Gives the codes of what was set aside. */
async function expectAgreement({ url, chunkedUrl }, { report, parts }, resumes) {
  const { file, ids } = writeReport(report);
  const whole = await parse(url, file);
  const expected = joined(whole);
  const { dialect, sourceColumns } = whole.meta;
  const values = new Set(whole.records.flatMap(({ data }) => Object.values(data ?? {})));
  expect(ids.filter((id) => !values.has(id))).toEqual([]);

  expect(joined(await parse(chunkedUrl, file)), 'small chunks').toEqual(expected);
  expect(joined(await parse(url, file, dialect)), 'the dialect sent back').toEqual(expected);

  const jobUrl = await createJob(chunkedUrl, file);
  const pages = await pagesOf(jobUrl, Math.ceil(whole.records.length / parts));
  expect(joined(...pages), 'pages').toEqual(expected);
  const { partitions } = await getJson(`${jobUrl}/partitions?count=${parts}`);
  const ranges = await Promise.all(partitions.map((range) => getRows(jobUrl, queryOf(range))));
  expect(joined(...ranges), 'partitions').toEqual(expected);

  for (const { end } of whole.records.slice(-resumes)) {
    const before = await parse(url, file, { to: end });
    expect(joined(before, await parse(url, file, { from: end })), `from=${end}`).toEqual(expected);
    const resumed = { ...dialect, column: sourceColumns, base: end, baseLine: before.summary.nextLine };
    expect(joined(before, await parse(url, file.subarray(end), resumed)), `base=${end}`).toEqual(expected);
  }
  return Object.keys(expected.setAside);
}

async function startServices(chunkBytes) {
  const [plain, chunked] = [await startService({ workers: 1 }), await startService({ chunkBytes })];
  return { url: plain.url, chunkedUrl: chunked.url };
}

const parts = fc.integer({ min: 2, max: 7 });

test('chunks, a dialect sent back, from, base, pages and partitions agree with a whole read of a report', async () => {
  const services = await startServices(64);
  const seen = new Set();
  await holds(12, { report: reportsOf(0), parts }, async (drawn) => {
    for (const code of await expectAgreement(services, drawn, Infinity)) seen.add(code);
  });
  expect([...seen]).toEqual(expect.arrayContaining(['repeated_header', 'subtotal', 'footer_skipped']));
});

test('they agree too when the report ends just past the sample, or far past it', async () => {
  const services = await startServices(20_000);
  const report = fc.oneof(reportsOf(SAMPLE_BYTES - 200), reportsOf(SAMPLE_BYTES + 100_000));
  await holds(3, { report, parts }, async (drawn) => void (await expectAgreement(services, drawn, 2)));
});
