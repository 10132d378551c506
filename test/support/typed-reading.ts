// The real engine, with types.

import { inspect } from '../../src/engine/inspection.js';
import { render } from '../../src/engine/output/render.js';
import { checked, engineWith, sourceOf } from './engine.js';
import { readRowStream } from './service.js';

const SETTINGS = { workers: 2 };

export async function bytesOf(file, options, settings = {}) {
  const parse = await engineWith({ ...SETTINGS, ...settings }).open(sourceOf(Buffer.from(file)), checked(options));
  try {
    const parts = [];
    for await (const part of render(parse).parts) parts.push(Buffer.from(part));
    return Buffer.concat(parts);
  } finally {
    await parse.close();
  }
}

export const streamOf = async (file, options, settings?) =>
  readRowStream(String(await bytesOf(file, options, settings)));

export const inspectionOf = async (file, options = {}) =>
  JSON.parse(await inspect(engineWith(SETTINGS), sourceOf(Buffer.from(file)), checked(options)));

/** The dialect of `columnFile`. */
export const COLUMN = { delimiter: '|', quote: '"', header: true, padded: false, comment: '', skipLines: 0 };

/** The cells as column `v`, after another that leaves no record blank, and sends a long column to the workers. */
export const columnFile = (cells: string[]) => `k|v\n${cells.map((cell) => `filler words|${cell}\n`).join('')}`;

/** Each cell's JSON as it was written, since `JSON.parse` would round it. A misfit gives `!` and its message. */
export async function readColumn(cells: string[], options, settings?) {
  const all = { ...COLUMN, select: 'v', shape: 'array', onError: 'report', ...options };
  const lines = String(await bytesOf(columnFile(cells), all, settings)).split('\n');
  return lines.slice(1, -2).map((line) => /"data":\[(.*)\]\}$/.exec(line)?.[1] ?? `!${JSON.parse(line).error.message}`);
}

export const schemaOf = (field) => ({ fields: [{ name: 'v', ...field }] });
