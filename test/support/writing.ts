// What the real engine writes, from a delimited file or from JSON.

import { openFormat } from '../../src/engine/open-format.js';
import { render } from '../../src/engine/output/render.js';
import type { Parse } from '../../src/engine/pipeline/parse.js';
import { checked, engineWith, sourceOf } from './engine.js';

export const SMALL_CHUNKS = { workers: 2, chunkBytes: 64 };
const USUAL = { workers: 2 };

async function outputOf(parse: Parse) {
  try {
    const { parts, lateWarnings } = render(parse);
    const copies = [];
    for await (const part of parts) copies.push(Buffer.from(part));
    const bytes = Buffer.concat(copies);
    const counts = Object.fromEntries(lateWarnings().map(({ code, count }) => [code, count]));
    return { bytes, text: bytes.toString(), counts };
  } finally {
    await parse.close();
  }
}

export async function fromFile(file: string | Buffer, options = {}, settings: object = USUAL) {
  const source = sourceOf(Buffer.from(file));
  return outputOf(await engineWith(settings).open(source, checked({ format: 'csv', ...options })));
}

export async function fromJson(json: string | Buffer, options = {}, settings: object = USUAL, cuts?: number[]) {
  return outputOf(
    await openFormat(engineWith(settings), sourceOf(Buffer.from(json), cuts), {
      inputFormat: 'json',
      options: checked(options),
    }),
  );
}

export const jsonLines = (values: unknown[]) => values.map((value) => `${JSON.stringify(value)}\n`).join('');
