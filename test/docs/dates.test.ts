import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readColumn } from '../support/typed-reading.js';

test("the guide's dates are read as it says", async () => {
  const [, section] = readFileSync(new URL('../../docs/dates.md', import.meta.url), 'utf8').split('## Dates under');
  const rows = [...section.matchAll(/^\| `(.+?)` \| `([^`]+)` \|$/gm)];
  expect(rows.length).toBeGreaterThan(5);
  for (const [, values, first] of rows) {
    expect((await readColumn(values.split('`, `'), { types: 'human' }))[0], values).toBe(`"${first}"`);
  }
});
