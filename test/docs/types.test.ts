import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { codeBlocksOf } from '../support/page-examples.js';
import { bytesOf, COLUMN, columnFile, inspectionOf } from '../support/typed-reading.js';

test("the guide's schema gives the values that it shows", async () => {
  const [file, schema, values] = codeBlocksOf('docs/types.md')
    .filter(({ language }) => language !== 'console')
    .map(({ code }) => code);
  expect(String(await bytesOf(file, { schema, bare: true }))).toBe(values);
});

test("the guide's values are inferred as it says", async () => {
  const [, section] = readFileSync(new URL('../../docs/types.md', import.meta.url), 'utf8').split('## Inference');
  const [inference] = section.split('\n## ');
  const rows = [...inference.matchAll(/^\| `(.+?)` \| `(\w+)` \|/gm)];
  expect(rows.length).toBeGreaterThan(10);
  for (const [, values, type] of rows) {
    const { schema } = await inspectionOf(columnFile(values.split('`, `')), COLUMN);
    expect(schema.fields[1].type, values).toBe(type);
  }
});
