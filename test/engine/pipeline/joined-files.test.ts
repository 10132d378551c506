import { test } from 'vitest';
import { expectAgreement } from '../../support/engine.js';
import { cuts, engineSettings, filesIn, holds } from '../../support/generators.js';

test('skips a BOM before any record as the reference does, in any dialect', () =>
  holds(100, { file: filesIn('utf-8'), settings: engineSettings, cuts }, async ({ file, settings, cuts }) => {
    const text = Buffer.from(file.hex, 'hex').toString('latin1').replaceAll('\n', '\n\xef\xbb\xbf');
    await expectAgreement(Buffer.from(text, 'latin1'), { ...file.options, midTable: 'bom' }, settings, cuts);
  }));
