import { expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { problemOf } from '../../support/jobs.js';
import { openParse } from '../../support/raw-client.js';
import { eventually, postParse, startService } from '../../support/service.js';

const queryOf = (options: Record<string, string>) => String(new URLSearchParams({ header: 'true', ...options }));
const REPLACING = { format: 'csv', outReplace: JSON.stringify({ a: 'b'.repeat(256) }) };
const cellOf = (length: number) => `text\n${'a'.repeat(length)}\n`;
const TOO_LARGE = { status: 413, code: 'output_too_large' };

test.each([596_800, 700_000])('refuses replacements that blow up a cell of %i characters', async (length) => {
  const { url } = await startService();
  const problem = await problemOf(postParse(url, cellOf(length), queryOf(REPLACING)));
  expect(problem).toMatchObject({ ...TOO_LARGE, line: 2, start: 5, column: 'text' });
});

test('counts growth over all cells of a record, and anew for each record', async () => {
  const { url } = await startService({ maxRecordBytes: 255 * 400 });
  const row = (extra = '') => `${'a'.repeat(200)},${'a'.repeat(200)}${extra}\n`;
  const written = await (await postParse(url, `x,y\n${row().repeat(5)}`, queryOf(REPLACING))).text();
  expect(written === `x,y\n${row().replaceAll('a', 'b'.repeat(256)).repeat(5)}`).toBe(true);
  const problem = await problemOf(postParse(url, `x,y\n${row('a')}`, queryOf({ ...REPLACING, onError: 'skip' })));
  expect(problem).toMatchObject({ ...TOO_LARGE, column: 'y' });
});

test.each([
  ['an exponent', '1e999', { type: 'number' }, {}],
  ['a number pattern', '1', { type: 'number' }, { outNumbers: `0.${'0'.repeat(100)}` }],
  ['a date pattern', '2024-03-04', { type: 'date' }, { outDates: `%Y-%m-%d${'x'.repeat(40)}` }],
  ['a default', '', { type: 'string', default: 'x'.repeat(100) }, {}],
])('refuses a record that %s makes grow past the limit', async (_, cell, field, options) => {
  const { url } = await startService({ maxRecordBytes: 200 });
  const names = [...'abcdefgh'];
  const schema = JSON.stringify({ fields: names.map((name) => ({ name, ...field })) });
  const file = `id,${names}\n1,${names.map(() => cell)}\n`;
  const problem = await problemOf(postParse(url, file, queryOf({ format: 'csv', schema, ...options })));
  expect(problem).toMatchObject({ ...TOO_LARGE, line: 2 });
});

test('names the place in JSON input', async () => {
  const { url } = await startService({ maxRecordBytes: 1000 });
  const body = '{"text":"x"}\n\n{"text":"aaaaa"}\n';
  const written = fetch(`${url}/v1/write?${new URLSearchParams(REPLACING)}`, { method: 'POST', body });
  expect(await problemOf(written)).toMatchObject({ ...TOO_LARGE, line: 3, start: 14 });
});

test('does not fill the disk with an array of cells that the file lacks', async () => {
  const { url } = await startService();
  const file = `${Array.from({ length: 20_000 }, (_, index) => `c${index}`)}\n${'1\n'.repeat(100_000)}`;
  const query = queryOf({ format: 'npy', ragged: 'allow', delimiter: ',', fieldCount: '20000' });
  expect(await problemOf(postParse(url, file, query))).toMatchObject(TOO_LARGE);
});

test('serves huge records while more clients than there are turns do not read theirs', async () => {
  const { url } = await startService();
  const file = cellOf(40_000);
  const query = queryOf({ ...REPLACING, outEncoding: 'utf-16le' });
  const idle = Array.from({ length: 7 }, () => openParse(url, file.length, query));
  await Promise.all(idle.map(({ send }) => send(file)));
  await eventually(() => expect(heapBytesInUse()).toBeGreaterThan(100 * MiB));

  const served = await (await postParse(url, file, query)).arrayBuffer();
  expect(served.byteLength).toBe(2 * (6 + 256 * 40_000));
  // Each is left with its 20 MB of output, and not the room that it was written in.
  await eventually(() => expect(heapBytesInUse()).toBeLessThan(200 * MiB));
  for (const { socket } of idle) socket.destroy();
  await eventually(() => expect(heapBytesInUse()).toBe(0));
});

test.each(['outDelimiter', 'outNull'])('an %s that the encoding lacks is refused by name', async (option) => {
  const { url } = await startService();
  const query = queryOf({ format: 'csv', outEncoding: 'windows-1252', onError: 'fail', [option]: '→' });
  expect(await problemOf(postParse(url, 'a,b\n1,\n', query))).toMatchObject({ status: 400, option });
});
