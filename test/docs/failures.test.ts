import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FAILURE_STATUS } from '../../src/failures/failure.js';

test('docs/api.md lists every failure that a client can meet, with its status', () => {
  const rows = readFileSync('docs/api.md', 'utf8').matchAll(/^\| (\d[\d, ]+) \| ([^|]+) \|/gm);
  const listed = [...rows].flatMap(([, statusCell, codeCell]) => {
    const statuses = statusCell.split(', ').map(Number);
    return codeCell.match(/\w+/g).map((code, index) => [code, statuses[index] ?? statuses[0]]);
  });
  const { cancelled: _, ...visible } = FAILURE_STATUS;
  expect(Object.fromEntries(listed)).toEqual(visible);
});
