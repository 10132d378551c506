import fc from 'fast-check';
import { expect, test } from 'vitest';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { engineParse, expectAgreement, STATED } from '../../support/engine.js';
import {
  anyFile,
  cuts,
  engineSettings,
  filesIn,
  holds,
  OTHER_ENCODINGS,
  outputOptions,
  smallLimitSettings,
} from '../../support/generators.js';
import { referenceParse } from '../../support/reference-parser.js';

const agrees = ({ file, output, settings, cuts }) =>
  expectAgreement(Buffer.from(file.hex, 'hex'), { ...file.options, ...output }, settings, cuts).then(() => {});

test('reads UTF-8 in any dialect as the reference does, however it is cut', () =>
  holds(250, { file: filesIn('utf-8'), settings: engineSettings, cuts }, agrees));

test('gives offsets in source bytes in every other encoding', () =>
  holds(200, { file: filesIn(...OTHER_ENCODINGS), settings: engineSettings, cuts }, agrees));

test('shapes the output and counts errors as the options say', () =>
  holds(200, { file: anyFile, output: outputOptions, settings: engineSettings }, agrees));

test('applies the record limit to the byte', () => {
  const file = anyFile.map(({ hex, options }) => ({ hex, options: { ...options, skipFooter: undefined } }));
  return holds(200, { file, settings: smallLimitSettings, cuts }, agrees);
});

test('keeps long parses apart while they share the heap and the workers', () => {
  const files = fc.array(anyFile, { minLength: 3, maxLength: 3 });
  const settings = fc.constantFrom({ workers: 2, chunkBytes: 9000 }, { workers: 1 });
  return holds(6, { files, settings }, async ({ files, settings }) => {
    const parses = files.map(async ({ hex, options }) => {
      const file = Buffer.alloc(24_000, hex || '0a', 'hex');
      expect(await engineParse(file, options, settings)).toEqual(referenceParse(file, options));
    });
    await Promise.all(parses);
    expect(heapBytesInUse()).toBe(0);
  });
});

test('repairs a header with a bad quote as one record, though its invalid byte is on a later line', async () => {
  const file = Buffer.concat([Buffer.from('"é\n","a"'), Buffer.from([0xe9])]);
  await expectAgreement(file, { ...STATED, invalidBytes: 'windows-1252' }, { workers: 1 });
});
