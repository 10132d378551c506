// Small exports, each standing for a kind that programs write.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { render } from '../../src/engine/output/render.js';
import { checked, engineWith, sourceOf } from '../support/engine.js';

const reports = JSON.parse(readFileSync(new URL('../fixtures/reports.json', import.meta.url), 'utf8'));

/** The fixture says nothing of blanks around a cell, or of empty cells at the end. */
function tidy(cells) {
  const row = cells.map((cell) => (typeof cell === 'string' ? cell.trim() : (cell ?? '')));
  return row.slice(0, row.findLastIndex((cell) => cell !== '') + 1);
}

async function read(file, options, settings) {
  const parse = await engineWith(settings).open(sourceOf(file), checked({ ...options, shape: 'array' }));
  const parts = [];
  try {
    for await (const part of render(parse).parts) parts.push(Buffer.from(part));
  } finally {
    await parse.close();
  }
  const lines = Buffer.concat(parts)
    .toString()
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const [{ meta }, { summary }] = [lines[0], lines.at(-1)];
  return {
    labels: tidy(meta.columns.map(({ label }) => label)),
    rows: lines.filter(({ data }) => data).map(({ data }) => tidy(data)),
    bad: summary.errors,
    warns: meta.warnings.length + summary.warnings.length > 0,
  };
}

describe.each([{ workers: 1 }, { workers: 2, chunkBytes: 64 }])('with %o', (settings) => {
  test.each(reports)('$id is read as its reader would', async (report) => {
    const { text, bytes_base64, options, labels, rows, bad = 0, warns, or_told } = report;
    const found = await read(text ? Buffer.from(text) : Buffer.from(bytes_base64, 'base64'), options, settings);
    // Where a file cannot be read with certainty, a warning or a bad record is answer enough.
    if (or_told && (found.warns || found.bad > 0)) return;
    const expected = {
      labels: labels ? tidy(labels) : found.labels,
      rows: rows.map(tidy),
      bad,
      warns: warns ?? found.warns,
    };
    expect(found).toEqual(expected);
  });
});
