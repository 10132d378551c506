import { expect, test } from 'vitest';
import { parse } from '../../src/index.js';
import { heapBytesInUse } from '../../workers/memory/heap.js';
import { anyFile, engineSettings, holds, outputOptions } from '../support/generators.js';
import { referenceParse } from '../support/reference-parser.js';

test("gives the reference parser's records in every dialect and encoding", () =>
  holds(300, { file: anyFile, output: outputOptions, settings: engineSettings }, async ({ file, output, settings }) => {
    const bytes = Buffer.from(file.hex, 'hex');
    const { format: _, bare: __, ...options } = { ...file.options, ...output };
    const { lines, failure } = referenceParse(bytes, options, settings);
    const records = [];
    const reading = async () => {
      for await (const batch of parse(bytes, { ...options, ...settings }).batches()) {
        expect(batch).not.toEqual([]);
        for (const record of batch) delete record.error?.message;
        records.push(...batch);
      }
    };
    if (failure) await expect(reading()).rejects.toMatchObject({ code: failure.code });
    else await reading().then(() => expect(records).toEqual(lines.slice(1, -1)));
    expect(heapBytesInUse()).toBe(0);
  }));
