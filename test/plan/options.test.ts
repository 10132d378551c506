import { expect, test } from 'vitest';
import { nameColumns } from '../../src/plan/names.js';
import { readOptions } from '../../src/plan/options/options.js';

const read = (query) => readOptions(new URLSearchParams(query));

test('gives each option its type, and keeps repeats in order', () => {
  expect(read('delimiter=tab&header=False&from=5000000000&select=b&select=a')).toEqual({
    delimiter: '\t',
    header: false,
    from: 5_000_000_000,
    select: ['b', 'a'],
  });
});

test.each([
  ['UTF8', 'utf-8'],
  ['utf-8-sig', 'utf-8'],
  ['cp1252', 'windows-1252'],
  ['latin1', 'windows-1252'],
  ['cp932', 'shift_jis'],
  ['cp949', 'euc-kr'],
  ['mac_roman', 'macintosh'],
  ['utf_16_be', 'utf-16be'],
])('knows the encoding %s as %s', (label, name) => {
  expect(read(`encoding=${label}`).encoding).toBe(name);
});

test.each([
  ['limit=-1', 'limit'],
  ['limit=1e3', 'limit'],
  ['from=9007199254740993', 'from'],
  ['from=1&from=2', 'from'],
  ['delimiter=', 'delimiter'],
  ['delimiter=123456789', 'delimiter'],
  ['delimiter=%0A', 'delimiter'],
  ['quote=%C3%A9', 'quote'],
  ['delimiter=|&quote=|', 'quote'],
  ['encoding=iso-2022-jp', 'encoding'],
  ['widths=3,0', 'widths'],
  ['widths=3,4&delimiter=,', 'widths'],
  ['header=false&headerRows=2', 'headerRows'],
])('refuses %s and names the option', (query, option) => {
  expect(() => read(query)).toThrow(expect.objectContaining({ code: 'invalid_option', details: { option } }));
});

test('suggests the option that a mistyped one resembles', () => {
  expect(() => read('skip_lines=1')).toThrow('Did you mean "skipLines"?');
});

test('takes no name of an object member for an option', () => {
  expect(() => read('__proto__=1')).toThrow(expect.objectContaining({ code: 'unknown_option' }));
});

test('never gives a column a name that the header really has', () => {
  expect(nameColumns([' a ', 'a', 'a_2', '', 'column_4', 'a'], 7)).toEqual([
    'a',
    'a_3',
    'a_2',
    'column_4_2',
    'column_4',
    'a_4',
    'column_7',
  ]);
});
