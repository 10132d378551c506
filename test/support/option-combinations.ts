// Combinations of options, from the table that defines them.

import fc from 'fast-check';
import { OPTIONS, type OptionName } from '../../src/plan/options/options.js';
import { appliesTo, type Format } from '../../src/plan/output.js';

const schemaOf = (...fields: object[]) => JSON.stringify({ fields });

const SCHEMAS = [
  schemaOf(
    { name: 'id', type: 'integer' },
    { name: 'note', type: 'string', default: '→' },
    { name: 'total', type: 'number', default: '1e300' },
    { name: 'day', type: 'date', format: 'any' },
  ),
  schemaOf({ name: 'id', type: 'boolean' }, { name: 'day', type: 'datetime', format: 'any' }),
  schemaOf({ name: 'id', type: 'number' }, { name: 'absent→', type: 'year', default: 2024 }),
  schemaOf({ name: 'note', type: 'string', constraints: { required: true, pattern: '[a-z]+', maxLength: 3 } }),
  schemaOf({ name: 'id', type: 'datetime', format: 'unix' }, { name: 'at', type: 'time', default: '12:00:00' }),
  schemaOf(),
];

/** Each option takes those of these that its kind accepts. */
const TEXTS = [
  ...['', ' ', ',', ';', 'tab', '||', '"', "'", '\\', '\\N', '#', '-', '.', '1', 'a', '\0', '\x7f', 'none'],
  ...['é', '→', '😗', '¥', '\ufeff', 'id', 'note', 'total', 'column_1', '__proto__', '_start', 'é'.repeat(64)],
  ...['1,2', '3,10,8,999999999', 'de', 'fr', 'de-CH', 'ar-EG', 'en-IN', 'fa'],
  ...['utf-8', 'utf-16le', 'utf-16be', 'windows-1252', 'koi8-r', 'shift_jis', 'gb18030', 'big5', 'x-user-defined'],
  ...['plain', '#,##0.00', '0', `0.${'0'.repeat(100)}`, 'iso', 'ticks', 'unix', '%d.%m.%Y', '%Y年%m月%d日 %H:%M'],
  ...['{}', '{"a":"→"}', '{"a":"","é":"\\n"}', JSON.stringify({ a: 'b'.repeat(256), '"': ',' })],
  ...['all', 'header,rule', 'NTnd', '[]', '[["id","note"]]', 'UTC', 'Europe/Berlin'],
  ...SCHEMAS,
];

const NUMBERS = [0, 1, 2, 3, 4, 18, 46, 100, 100_000, 2 ** 31, 2 ** 32, 2 ** 52];

function valuesOf(name: OptionName): string[] {
  const { type: kind } = OPTIONS[name];
  const { enum: choices, type, maximum } = kind.schema ?? {};
  if (Array.isArray(choices)) return choices;
  const texts = type === 'boolean' ? ['true', 'false'] : type === 'integer' ? [...NUMBERS, maximum].map(String) : TEXTS;
  const accepted = texts.filter((text) => {
    try {
      return kind.read(text) !== undefined;
    } catch {
      return false;
    }
  });
  if (accepted.length < 2) throw new Error(`Add values for ${name} to TEXTS.`);
  // Few of the texts name a column.
  return name === 'select' ? [...accepted.slice(0, 3), 'id', 'note', 'total', 'day', 'column_1'] : accepted;
}

/** The text formats come up most, as most options are about them. */
export const FORMATS = [...valuesOf('format'), 'csv', 'csv', 'csv', 'tsv', 'tsv'] as Format[];

/** Pairs of name and value, each good by itself. Most suit the format, or few would get past the first check. */
export function optionCombinations(names: OptionName[], formats: Format[]): fc.Arbitrary<[string, string][]> {
  const pairOf = (name: OptionName) => fc.constantFrom(...valuesOf(name).map((value) => [name, value]));
  const pairs = new Map(names.map((name) => [name, pairOf(name)]));
  const some = (chosen: OptionName[], maxLength: number) =>
    fc.array(fc.oneof(...chosen.map((name) => pairs.get(name))), { maxLength });

  return fc.constantFrom(...formats).chain((format) => {
    const suited = names.filter((name) => name !== 'format' && appliesTo(name, format));
    const ofGroups = (...groups: string[]) => suited.filter((name) => groups.includes(OPTIONS[name].group));
    return fc
      .tuple(some(ofGroups('types'), 2), some(ofGroups('output', 'writing'), 5), some(suited, 3), some(names, 1))
      .map((lists) => {
        const all = [['format', format], ...lists.flat()];
        const isFirst = (name: string, index: number) => all.findIndex(([other]) => other === name) === index;
        return all.filter(([name], index) => 'repeatable' in OPTIONS[name] || isFirst(name, index));
      });
  });
}
