// What may take long is kept off the main thread on every way in. bench/suites/stalls.ts measures how long.

import { afterEach, expect, test, vi } from 'vitest';
import { Pool } from '../../src/engine/runtime/pool.js';
import { postParse, startService } from '../support/service.js';

afterEach(() => vi.restoreAllMocks());

const schemaWith = (pattern: string) => JSON.stringify({ fields: [{ name: 'a', constraints: { pattern } }] });

test("a worker compiles the patterns in an upload's query and in tus metadata", async () => {
  const service = await startService();
  const prepare = vi.spyOn(Pool.prototype, 'runBundle');
  const answer = await postParse(service.url, 'a\nx\n', `schema=${encodeURIComponent(schemaWith('x+'))}`);
  expect(await answer.text()).toContain('"data":{"a":"x"}');
  const create = (pattern: string) =>
    fetch(`${service.url}/v1/uploads`, {
      method: 'POST',
      headers: {
        'tus-resumable': '1.0.0',
        'upload-length': '4',
        'upload-metadata': `schema ${btoa(schemaWith(pattern))}`,
      },
    });
  expect((await create('x+')).status).toBe(201);
  expect((await create('(')).status).toBe(400);
  expect(prepare.mock.calls.map(([, { name }]) => name)).toEqual(['readOptions', 'readOptions', 'readOptions']);
});

test("the nested values in a row stream's summary, error and later meta are never built", async () => {
  const { url } = await startService();
  const write = (lines: string[]) =>
    fetch(`${url}/v1/write`, { method: 'POST', body: `${lines.join('\n')}\n` }).then((answer) => answer.text());
  const parse = vi.spyOn(JSON, 'parse');
  const filler = `"filler":[${'{},'.repeat(1000)}{}]`;
  const meta = (name: string, more = '"x":0') =>
    `{"meta":{${more},"dialect":{},"columns":[{${more},"name":"${name}"}]}}`;
  const page = [meta('a'), '{"data":{"a":1}}', `{"summary":{${filler}}}`];
  expect(await write([...page, meta('\\u0061', filler), ...page.slice(1)])).toMatch(/^a\r?\n1\r?\n1\r?\n$/);
  expect(await write([...page.slice(0, 1), '{"summary":{}}', meta('b', filler)])).toContain('with other columns');
  const error = `{"line":7,"error":{${filler},"code":"bad_value","message":"No."}}`;
  expect(await write([meta('a'), error, '{"summary":{}}'])).toContain(
    'from line 7 of the parsed file: \\"No.\\" (bad_value)',
  );
  expect(parse.mock.calls.filter(([text]) => text.includes('filler'))).toEqual([]);
});
