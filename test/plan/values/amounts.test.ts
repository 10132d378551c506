import fc from 'fast-check';
import { expect, test } from 'vitest';
import { typeReader } from '../../../src/plan/values/readers.js';
import { BadValue } from '../../../src/plan/values/value.js';
import { readColumn, schemaOf } from '../../support/typed-reading.js';

/** A bad value gives `!`. */
async function read(field, cells: string[]) {
  const values = await readColumn(cells, { schema: schemaOf({ type: 'number', bareNumber: false, ...field }) });
  return values.map((value) => (value.startsWith('!') ? '!' : value));
}

async function expectReadings(field, readings: Record<string, string>) {
  const cells = Object.keys(readings);
  const values = await read(field, cells);
  expect(Object.fromEntries(cells.map((cell, index) => [cell, values[index]]))).toEqual(readings);
}

test('bareNumber false drops what stands around a number', async () => {
  await expectReadings(
    {},
    { '95%': '95', '€95': '95', 'EUR 95': '95', '12 m²': '12', 'about 3.5 kg': '3.5', '30 dB': '30' },
  );
  await expectReadings(
    {},
    { '$.50': '0.50', 'Rs.50': '50', '12.': '12', '1e3 Pa': '1e3', '￥１２': '12', NaN: '"NaN"' },
  );
  await expectReadings({}, { '3 of 4': '!', none: '!', '1½': '!', '10³': '!', '$1,5': '!' });
  await expectReadings({ type: 'integer' }, { $3: '3', '$3.50': '!' });
});

test('a sign is never lost, and one in doubt is a bad value', async () => {
  const negatives = [
    '-$5',
    '$-5',
    '($5)',
    '$(5)',
    '(5) EUR',
    '5-',
    '5 € -',
    '−5%',
    '–5',
    '5 DR',
    '5Dr',
    'EUR-5',
    '－５',
  ];
  expect(await read({}, negatives)).toEqual(negatives.map(() => '-5'));
  const positives = ['+$5', '5+', '5 CR', '5.-', 'Fr. 5.–', '5,--'];
  expect(await read({}, positives)).toEqual(positives.map(() => '5'));
  const doubtful = [
    '(-5)',
    '-5-',
    '-5 CR',
    '(5',
    '5)',
    ')5(',
    '5 (est)',
    'SKU-5',
    '5 t-shirts',
    '5 S',
    '▲5',
    '±5',
    '—5',
  ];
  expect(await read({}, doubtful)).toEqual(doubtful.map(() => '!'));
});

test('affixes are the only ones allowed', async () => {
  await expectReadings(
    { affixes: ['$'] },
    { $5: '5', '(5)': '-5', '$ -': '0', '€5': '!', A$5: '!', '$5 CAD': '!', '5 DR': '!' },
  );
  expect(await readColumn(['€5'], { schema: schemaOf({ type: 'number', bareNumber: false, affixes: ['$'] }) })).toEqual(
    [expect.stringMatching(/has "€".*another currency/)],
  );
});

test('a bare number has no affix and no sign after it', async () => {
  await expectReadings({ bareNumber: true, groupChar: ',' }, { '-1,234': '-1234', $5: '!', '5-': '!', '(5)': '!' });
  await expectReadings({ type: 'year', groupChar: ',' }, { '2,024': '!', $2024: '!' });
});

test('the kernel and the host read every amount alike', async () => {
  const around = fc.array(
    fc.constantFrom(...'$ € EUR % kr. R$ - - − + ( ) ( ) CR DR e . ,'.split(' '), ' ', '\u00a0'),
    { maxLength: 2 },
  );
  const digits = fc.stringMatching(/^\d{1,4}([,.' \u00a0\u202f]\d{3}){0,2}([.,]\d{0,3})?$|^[1-9]\d{0,17}$/);
  const cell = fc.tuple(around, digits, around).map((parts) => parts.flat().join(''));
  const separators = fc.constantFrom(
    {},
    { groupChar: ',' },
    { groupChar: '.' },
    { groupChar: '’' },
    { decimalChar: ',', groupChar: ' ' },
  );
  const affixes = fc.constantFrom(
    {},
    { bareNumber: false },
    { bareNumber: false, affixes: ['$', 'kr.', '%', 'DR', 'e'] },
  );
  const type = fc.constantFrom('number' as const, 'integer' as const);
  let numbers = 0;
  const cells = fc.array(cell, { minLength: 150, maxLength: 150 });
  const property = fc.asyncProperty(
    type,
    separators,
    affixes,
    fc.boolean(),
    cells,
    async (type, marks, keys, strict, texts) => {
      const rule = { type, ...marks, ...keys, strict };
      const expected = texts
        .map(typeReader(rule))
        .map((value) => (value instanceof BadValue || !('text' in value) ? '!' : value.text));
      numbers += expected.filter((value) => value !== '!').length;
      const actual = await read({ bareNumber: true, ...rule }, texts);
      expect(texts.map((text, index) => [text, actual[index]])).toEqual(
        texts.map((text, index) => [text, expected[index]]),
      );
    },
  );
  await fc.assert(property, { seed: 13, numRuns: 100, endOnFailure: true });
  expect(numbers).toBeGreaterThan(1000);
});

test('a guarded string loses its guard, and any other formula stays', async () => {
  const cells = ['="00412"', '"=""007"""', '=""', 'plain', '="a"&"b"', '=1+1'];
  const values = await readColumn(cells, { schema: schemaOf({ type: 'string', format: 'guarded' }) });
  expect(values.map((value) => JSON.parse(value))).toEqual(['00412', '007', '', 'plain', '="a"&"b"', '=1+1']);
});
