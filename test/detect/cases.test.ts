import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { engineParse } from '../support/engine.js';

const cases = JSON.parse(readFileSync(new URL('../fixtures/cases.json', import.meta.url), 'utf8'));
const spansOf = (records) => records.map(({ start, end }) => [start, end]);

describe.each([{ workers: 1 }, { workers: 2, chunkBytes: 64 }])('with %o', (settings) => {
  test.each(cases)('$id has its values and spans', async ({ bytes_base64, options, ...expected }) => {
    const file = Buffer.from(bytes_base64, 'base64');
    const { lines, failure } = await engineParse(file, { ...options, shape: 'array' }, settings);
    const rows = lines.filter(({ data }) => data);

    expect(failure).toBeUndefined();
    expect(lines[0].meta.columns.map(({ label }) => label)).toEqual(expected.labels);
    expect(rows.map(({ data }) => data.map((value) => value ?? ''))).toEqual(expected.rows);
    expect(spansOf(rows)).toEqual(expected.spans);
    expect(spansOf(lines.filter(({ error }) => error))).toEqual(expected.bad_spans);
  });
});
