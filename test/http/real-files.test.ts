import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { postParse, readRowStream, startService } from '../support/service.js';

const FOLDER = new URL('../../node_modules/vega-datasets/data/', import.meta.url);
const NAMES = readdirSync(FOLDER).filter((name) => name.endsWith('.csv'));

test("vega-datasets' files have csv-parse's values, and each span is its record's own bytes", async () => {
  const { url } = await startService({ chunkBytes: 64 * 1024 });
  expect(NAMES).toContain('airports.csv');
  for (const name of NAMES) {
    const file = readFileSync(new URL(name, FOLDER));
    // `info.bytes` is how far csv-parse has read when a record ends.
    const [header, ...rows] = parse(file, { bom: true, info: true });
    const response = await postParse(url, file, 'header=true&padded=false&nulls=none&blankRows=keep&shape=array');
    const { meta, records, summary } = readRowStream(await response.text());

    expect(
      meta.columns.map(({ label }) => label),
      name,
    ).toEqual(header.record);
    expect(summary, name).toMatchObject({ rows: rows.length, errors: 0, next: file.length, done: true });
    rows.forEach(({ record, info }, index) => {
      const { start, end, data } = records[index];
      const found = JSON.stringify([start, end, data]);
      const expected = JSON.stringify([(rows[index - 1] ?? header).info.bytes, info.bytes, record]);
      if (found !== expected) expect(found, name).toBe(expected);
    });
  }
});
