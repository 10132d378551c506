import { test } from 'vitest';
import { expectAgreement } from '../support/engine.js';
import {
  anyFile,
  cuts,
  engineSettings,
  filesIn,
  holds,
  OTHER_ENCODINGS,
  outputOptions,
  smallLimitSettings,
} from '../support/generators.js';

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
