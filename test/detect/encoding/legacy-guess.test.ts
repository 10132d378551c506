import { TextDecoder } from '@exodus/bytes/encoding.js';
import { expect, test } from 'vitest';
import { chooseEncoding } from '../../../src/detect/encoding/encoding.js';
import { familyOf } from '../../../src/plan/options/encodings.js';
import { encode } from '../../support/encode.js';
import { placeNames, tableOf, WRITTEN } from './languages.js';

const guess = (text, encoding) => chooseEncoding({ bytes: encode(text, encoding), endsFile: true }, {}).encoding;

test.each(WRITTEN)('tells $encoding from five cells in $locale', ({ encoding, cells }) => {
  expect(guess(tableOf(cells), encoding)).toBe(encoding);
  expect(guess(tableOf(cells).repeat(5000), encoding)).toBe(encoding);
});

test.each([
  ...['€5', '5 €', '12€', '£4.50', '£', '¥300', '50¢', '21°C', '45°', '52°N', '5 µg', 'µm', '10µL', 'm²', 'kg/m³'],
  ...['“fine”', 'it’s', 'O’Brien', 'l’eau', '‘a’', 'a – b', '9–5', 'yes—no', 'wait…', '• one', '«oui»', '„gut“'],
  ...['Acme®', 'Acme™', '© Acme', '§ 12', '±0.5', '½', '1½ cups', '3×4', 'Nº 5', '1ª', '1\xa0000', '5‰', '¿Qué?'],
  ...['café', 'CAFÉ', '«CAFÉ»', 'MÜLLER', 'Zoë', 'naïve', 'Ångström', 'Škoda', 'Œuvre', 'Ø 12', 'à', 'É', 'Åre'],
  ...['SÃO JOÃO', 'AÇÃO', 'Ærø', 'Tromsø', 'Göteborg', 'Peña', 'Gießen', 'Björk', 'Citroën', 'José|Ana', 'Nîmes'],
])('takes a lone %s for windows-1252', (cell) => {
  expect(guess(tableOf(['plain', cell]), 'windows-1252')).toBe('windows-1252');
});

test('takes names from all over western Europe in one table for windows-1252', () => {
  const cells = WRITTEN.filter(({ encoding }) => encoding === 'windows-1252').flatMap(({ cells }) => cells);
  for (const step of [1, 3, 7, 11, 13]) {
    for (const first of cells.keys()) {
      const mixed = [0, 1, 2, 3].map((index) => cells[(first + index * step) % cells.length]);
      expect(guess(tableOf(mixed), 'windows-1252'), mixed.join()).toBe('windows-1252');
    }
  }
});

test.each([
  ['gb18030', ['客户', '快递']],
  ['gb18030', ['谢谢', '重庆']],
  ['euc-kr', ['완료', '택배']],
  ['euc-kr', ['송장', '커피']],
  ['euc-jp', ['フランス', 'イタリア']],
])('tells %s from the two words %j', (encoding, cells) => {
  expect(guess(tableOf(cells), encoding)).toBe(encoding);
});

test('finds the only legacy words at the end of a long sample', () => {
  expect(guess(`${'1,plain\n'.repeat(130_000)}2,Иван Петров\n`, 'windows-1251')).toBe('windows-1251');
});

test('reads long cells that have no spaces', () => {
  const cell = 'ご注文の商品は本日発送しました。'.repeat(40);
  expect(guess(tableOf([cell, `A${cell}`]), 'shift_jis')).toBe('shift_jis');
});

test('reads 97 in 100 tables of five country or language names rightly', () => {
  const outcomes = WRITTEN.flatMap(({ encoding, locale }) => {
    const names = placeNames(locale, encoding);
    const tables = Math.min(20, Math.floor(names.length / 5));
    return Array.from({ length: tables }, (_, table) => {
      const text = tableOf([0, 1, 2, 3, 4].map((row) => names[table + row * Math.floor(names.length / 5)]));
      return {
        encoding,
        text,
        isRight: new TextDecoder(guess(text, encoding)).decode(encode(text, encoding)) === text,
      };
    });
  });
  const misses = outcomes.filter(({ isRight }) => !isRight);
  expect(outcomes.length).toBeGreaterThan(500);
  expect(misses.length).toBeLessThan(0.03 * outcomes.length);
  expect(misses.filter(({ encoding }) => encoding === 'windows-1252')).toEqual([]);
});

test.each([
  [['\x89\xdb\xa2 Open daily', 'The end.\x89\xdb\x9d ', 'Mon \x89\xdb\xd2 Fri']],
  [['Mon \x89\xdb\xd2 Fri']],
  [['don\x89\xdb\xaat go', 'it\x89\xdb\xaas late']],
  [['deli\x8f\xe1ery', 'pay\x9d\x81ent', 'or\x90er']],
])('does not take the damaged English %j for a multi-byte encoding', (cells) => {
  const bytes = Buffer.from(tableOf(cells), 'latin1');
  expect(familyOf(chooseEncoding({ bytes, endsFile: true }, {}).encoding)).toBe('single-byte');
});

test.each([
  ['shift_jis', '東京'],
  ['shift_jis', 'ﾔﾏﾀﾞ ﾀﾛｳ'],
  ['shift_jis', 'Tシャツ'],
  ['gb18030', '北京市'],
  ['euc-kr', '서울시'],
])('finds %s from the one cell %s among English ones', (encoding, cell) => {
  expect(guess(tableOf(['Open daily', cell, 'Closed on Sundays']), encoding)).toBe(encoding);
});
