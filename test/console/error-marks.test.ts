// The console finds a fault with a small reader of its own, which must agree with the engine's verdict.

import { expect, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { marksOf } from '../../src/console/error-marks.js';
import { filesIn, holds } from '../support/generators.js';
import { startService } from '../support/service.js';

async function badRecordsOf(client: Client, file: string | Buffer, options) {
  const stream = await client.parse(Buffer.from(file), { ...options, onError: 'report' });
  const found = [];
  for await (const record of stream)
    if (record.error) found.push({ ...record.error, marks: marksOf(record, stream.meta) });
  return found;
}

test('in any dialect every bad record has a mark, and missing fields are counted as the engine counts them', async () => {
  const client = new Client((await startService()).url);
  const seen = new Set();
  await holds(150, { file: filesIn('utf-8') }, async ({ file: { hex, options } }) => {
    for (const { code, message, raw, marks } of await badRecordsOf(client, Buffer.from(hex, 'hex'), options)) {
      // One U+FFFD can stand for several bytes, so such a text no longer tells where its fixed widths end.
      if (options.widths && code === 'field_count' && raw.includes('\ufffd')) continue;
      seen.add(code);
      const [expected, found] = message.match(/\d+/g);
      const about = `${JSON.stringify(raw)}: ${message}`;
      expect(marks.length, about).toBeGreaterThan(0);
      if (code === 'bad_quote') expect(raw[marks[0].start], about).toBe(options.quote);
      if (code === 'field_count' && !options.columnGap)
        expect(Number.parseInt(marks[0].missing ?? '0', 10), about).toBe(Math.max(0, expected - found));
    }
  });
  expect(seen).toEqual(new Set(['bad_quote', 'field_count', 'bad_encoding']));
});

test.each([
  ['a,b,c\n"1,""2","3"4,5\n', {}, ['"3"4']],
  ['a,b\n"1,2",3,\n', {}, [',']],
  ['a,b\n1\\,2,3,4\n', { escape: 'backslash' }, [',4']],
  ['a,B \nx,x\n', { schema: { fields: [{ name: 'n', aliases: ['b'], type: 'integer' }] } }, ['x'], 2],
  ['a  b\n😗  x\n', { widths: '3,1', schema: { fields: [{ name: 'b', type: 'integer' }] } }, ['x']],
  ['a,b\n"1,""2,3"",4"\n', { quotedLines: true }, [',4"']],
  ['a   b\n12345\n', { widths: '4,1', columnGap: 2 }, ['1234']],
  [`a,b\n${'x'.repeat(5000)},1,2\n`, {}, []],
])('the mark lies on the fault: case %#', async (file, options, marked, start) => {
  const client = new Client((await startService()).url);
  const dialect = {
    header: true,
    skipLines: 0,
    trailingDelimiter: false,
    quote: options.widths ? undefined : '"',
    delimiter: options.widths ? undefined : ',',
  };
  const [{ raw, marks }] = await badRecordsOf(client, file, { ...dialect, ...options });
  expect(marks.map(({ start, end }) => raw.slice(start, end))).toEqual(marked);
  if (start) expect(marks[0].start).toBe(start);
});
