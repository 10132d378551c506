import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createJob, getText, problemOf } from '../../support/jobs.js';
import { postParse, startService } from '../../support/service.js';

const postWrite = (url: string, body, query = '', headers = {}) =>
  fetch(`${url}/v1/write?${query}`, { method: 'POST', body, headers });

test('POST /v1/write takes JSON as a body, in gzip or in a form', async () => {
  const { url } = await startService();
  const json = '[{"id":9007199254740993,"note":"a,b"}]';
  const response = await postWrite(url, json, '', { 'content-type': 'application/json' });
  expect(response.headers.get('content-type')).toBe('text/csv; charset=utf-8');
  expect(await response.text()).toBe('id,note\n9007199254740993,"a,b"\n');
  expect(await (await postWrite(url, gzipSync(json), 'format=tsv')).text()).toBe('id\tnote\n9007199254740993\ta,b\n');

  const form = new FormData();
  form.append('file', new Blob([json]), 'rows.json');
  form.append('select', 'note');
  expect(await (await postWrite(url, form)).text()).toBe('note\n"a,b"\n');
});

test('a large row stream comes back as the file that it was', async () => {
  const { url } = await startService();
  const file = `id,note\n${Array.from({ length: 60_000 }, (_, id) => `${id},"é\n""${id}"""\n`).join('')}`;
  const stream = await (await postParse(url, file)).text();
  expect((await (await postWrite(url, stream)).text()) === file).toBe(true);
});

test('an early failure is a status, and a late one breaks the response', async () => {
  const { url } = await startService();
  expect(await problemOf(postWrite(url, '{"a":1}\n{a}\n'))).toMatchObject({ status: 422, code: 'bad_json', line: 2 });
  expect(await problemOf(postWrite(url, '[]', 'format=arrow'))).toMatchObject({ status: 400, option: 'format' });

  const late = await postWrite(url, `${`{"a":"${'x'.repeat(100)}"}\n`.repeat(30_000)}{"b":1}\n`);
  expect(late.status).toBe(200);
  await expect(late.text()).rejects.toThrow();
});

test('warns of a format for numbers or dates that no column takes', async () => {
  const { url } = await startService();
  const schema = JSON.stringify({ fields: [{ name: 'a', type: 'number' }] });
  const warningsOf = async (query: string) =>
    (await postParse(url, 'a,b\n1,2\n', `format=csv&${query}`)).headers.get('rowmark-warnings');
  expect(await warningsOf('outNumbers=0.0')).toBe('option_unused');
  expect(await warningsOf(`outDates=unix&schema=${schema}`)).toBe('option_unused');
  expect(await warningsOf(`outNumbers=0.0&schema=${schema}`)).toBe(null);
});

test("a job's rows are written as a parse's are", async () => {
  const { url } = await startService();
  const file = '\ufeffid;note\r\n1;=x\r\n2;""\r\n3;\r\n';
  const jobUrl = await createJob(url, file, 'format=csv&outNull=NULL');
  expect(await getText(`${jobUrl}/rows`)).toBe(`id,note\n1,'=x\n2,""\n3,NULL\n`);
  expect(await getText(`${jobUrl}/rows?from=18&limit=1&bare=false`)).toBe('_start,_end,_line,id,note\n18,24,3,2,""\n');
  expect(await getText(`${jobUrl}/rows?format=ndjson&bare=true&limit=1`)).toBe('{"id":"1","note":"=x"}\n');

  const copy = await fetch(`${jobUrl}/rows?outDialect=source&outFormulas=keep&outNull=`);
  expect(Buffer.from(await copy.arrayBuffer()).toString()).toBe(file);
});

test('a schema is held to the limit of columns, on every route that takes one', async () => {
  const { url } = await startService({ maxColumns: 2 });
  const post = (path: string, body: string) => fetch(`${url}${path}`, { method: 'POST', body });
  const job = (await post('/v1/jobs', 'a\n1\n')).headers.get('location');
  await fetch(`${url}${job}?wait=10`);
  const answersFor = (names: string[]) => {
    const query = new URLSearchParams({ schema: JSON.stringify({ fields: names.map((name) => ({ name })) }) });
    const answers = [
      post(`/v1/parse?${query}`, 'a\n1\n'),
      post(`/v1/write?${query}`, '{"a":1}'),
      post(`/v1/jobs?${query}`, 'a\n1\n'),
      fetch(`${url}${job}/rows?${query}`),
    ];
    return Promise.all(answers.map((sent) => sent.then(async (answer) => answer.ok || (await answer.json()).code)));
  };
  expect(await answersFor(['a', 'b'])).toEqual(Array(4).fill(true));
  expect(await answersFor(['a', 'b', 'c'])).toEqual(Array(4).fill('too_many_columns'));
});
