import { expect, test } from 'vitest';
import { createJob, getJson, getRows, problemOf, putCheckpoint } from '../support/jobs.js';
import { numberedFile, startOfRow } from '../support/numbered-file.js';
import { startService } from '../support/service.js';

async function startWithJob() {
  const { url } = await startService();
  return createJob(url, numberedFile(30));
}

test('a consumer reads on from its checkpoint, which is 0 until it is set', async () => {
  const jobUrl = await startWithJob();
  const firstStart = async (query) => (await getRows(jobUrl, query)).records[0].start;
  expect(await getJson(`${jobUrl}/checkpoints/a`)).toEqual({ consumer: 'a', offset: 0, updatedAt: null });
  const set = await (await putCheckpoint(jobUrl, 'a', { offset: startOfRow(3) })).json();
  expect(set).toEqual({ consumer: 'a', offset: startOfRow(3), updatedAt: expect.stringMatching(/^\d{4}-.*Z$/) });
  expect(await getJson(`${jobUrl}/checkpoints`)).toEqual({ checkpoints: [set] });

  expect(await firstStart('consumer=a&limit=1')).toBe(startOfRow(3));
  expect(await firstStart('consumer=b')).toBe(startOfRow(0));
  expect(await firstStart('consumer=a&from=0')).toBe(startOfRow(0));
  expect(await getJson(`${jobUrl}/checkpoints/a`), 'reading moves nothing').toEqual(set);
});

test('moves back only with expected, and never off a boundary', async () => {
  const jobUrl = await startWithJob();
  const [back, offset, end] = [2, 5, 30].map(startOfRow);
  const put = (move) => putCheckpoint(jobUrl, 'a', move);
  const CONFLICT = { status: 409, code: 'checkpoint_conflict' };
  expect(await problemOf(put({ offset, expected: back }))).toMatchObject({ ...CONFLICT, offset: 0 });
  for (const move of [{ offset, expected: 0 }, { offset }]) expect((await put(move)).status).toBe(200);
  for (const move of [{ offset: back }, { offset: end, expected: 0 }, { offset: end, expected: back }]) {
    expect(await problemOf(put(move))).toMatchObject({ ...CONFLICT, offset });
  }
  expect(await problemOf(put({ offset: offset + 1 }))).toMatchObject({
    status: 422,
    previous: offset,
    next: startOfRow(6),
  });
  expect(await problemOf(put({ offset: end + 1 }))).toMatchObject({ status: 422, previous: end, next: null });
  expect(await (await put({ offset: 0, expected: offset })).json()).toMatchObject({ offset: 0 });
});

test('of workers that race from one offset, exactly one advances', async () => {
  const jobUrl = await startWithJob();
  let expected = 0;
  for (const first of [1, 11, 21]) {
    const offsets = Array.from({ length: 8 }, (_, worker) => startOfRow(first + worker));
    const answers = await Promise.all(offsets.map((offset) => putCheckpoint(jobUrl, 'shared', { offset, expected })));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(7).fill(409)]);
    expected = offsets[answers.findIndex(({ ok }) => ok)];
    expect(await getJson(`${jobUrl}/checkpoints/shared`)).toMatchObject({ offset: expected });
  }
});

test("a consumer's name is only text", async () => {
  const jobUrl = await startWithJob();
  for (const consumer of ['a/b?c#d%', "'; --", '__proto__', '😗'.repeat(200)]) {
    expect(await (await putCheckpoint(jobUrl, consumer, { offset: startOfRow(29) })).json()).toMatchObject({
      consumer,
    });
    expect((await getRows(jobUrl, `consumer=${encodeURIComponent(consumer)}`)).records).toHaveLength(1);
  }
  for (const consumer of ['a\0b', 'x'.repeat(201)])
    expect((await putCheckpoint(jobUrl, consumer, { offset: 0 })).status).toBe(400);
});

test('refuses a body that is no move', async () => {
  const jobUrl = await startWithJob();
  for (const body of [
    '',
    '8',
    '[]',
    '{}',
    '{"offset":-1}',
    '{"offset":1.5}',
    '{"offset":null}',
    '{"offset":8,"expect":0}',
  ]) {
    expect(await problemOf(fetch(`${jobUrl}/checkpoints/a`, { method: 'PUT', body })), body).toMatchObject({
      status: 400,
    });
  }
  expect(await getJson(`${jobUrl}/checkpoints`)).toEqual({ checkpoints: [] });
});
