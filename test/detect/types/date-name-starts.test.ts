import { expect, test, vi } from 'vitest';
import { LANGUAGES, languagesOf } from '../../../src/detect/types/date-languages.js';
import { mayBeDateName } from '../../../src/detect/types/date-name-starts.js';
import { shapesOf } from '../../../src/detect/types/date-shapes.js';
import { dateNamesOf } from '../../../src/plan/values/date-words.js';

test('a word that starts like no date name loads no language', () => {
  const formats = vi.spyOn(Intl, 'DateTimeFormat');
  const shapes = ['Item 12 2020', 'Invoice 12/05/2031'].flatMap(shapesOf);
  expect(shapes.length).toBeGreaterThan(1);
  expect(shapes.flatMap((shape) => languagesOf(shape))).toEqual([]);
  expect(formats).not.toHaveBeenCalled();
  formats.mockRestore();
});

test.each(['month', 'weekday'] as const)('every name of a %s in every language passes', (part) => {
  const names = LANGUAGES.flatMap((language) => [...dateNamesOf(part, language).numbers.keys()]);
  expect(names.filter((name) => !mayBeDateName(part, name))).toEqual([]);
});
