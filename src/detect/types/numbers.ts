import type { Separators } from '../../plan/values/decimal.js';
import type { FieldRule } from '../../plan/values/field.js';
import type { SampledColumn } from './sampled-columns.js';

/** A quick check of the first value, so that no rule is tried on a text column. */
const MAY_BE_NUMBER = /^[-+−]?(?:[\d.,][-+\d.,'’\se]*|nan|inf|infinity)$/i;

const SHOWS_FRACTION = /[.,]|e[-+]/i;
const IP_ADDRESS = /^(?:(?:1?\d?\d|2[0-4]\d|25[0-5])(?:\.(?!$)|$)){4}$/;

/** The plainest first. */
const RULES: FieldRule[] = [
  ruleOf('integer', {}),
  ruleOf('number', {}),
  ruleOf('number', { decimalChar: ',' }),
  ...[',', '.', "'", ' '].map((groupChar) => ruleOf('integer', { groupChar })),
  ...[',', "'", ' '].map((groupChar) => ruleOf('number', { decimalChar: '.', groupChar })),
  ...['.', "'", ' '].map((groupChar) => ruleOf('number', { decimalChar: ',', groupChar })),
];

function ruleOf(type: 'integer' | 'number', separators: Partial<Separators>, keys?: Partial<FieldRule>): FieldRule {
  return { type, ...separators, strict: true, ...keys };
}

/** A file may have very many columns, and they have few currencies. */
const rulesByKeys = new Map<string, FieldRule[]>();
const MAX_CACHED_KEYS = 256;

function rulesWith(keys: Partial<FieldRule>): FieldRule[] {
  if (rulesByKeys.size > MAX_CACHED_KEYS) rulesByKeys.clear();
  const id = JSON.stringify(keys);
  const rules = rulesByKeys.get(id) ?? RULES.map((rule) => ({ ...rule, ...keys }));
  rulesByKeys.set(id, rules);
  return rules;
}

/** The number rules that fit a column. A locale's separators are tried first, and resolve ambiguity. */
export function guessNumbers(column: SampledColumn, locale?: Separators): FieldRule[] {
  if (!MAY_BE_NUMBER.test(column.first)) return [];
  const rules = guessSeparators(column, locale);
  return locale && rules[1]?.type === 'string' ? [] : rules;
}

/** `keys` are added to each rule that is tried. */
export function guessSeparators(column: SampledColumn, locale?: Separators, keys?: Partial<FieldRule>): FieldRule[] {
  const rules = keys ? rulesWith(keys) : RULES;
  const fits = (rule: FieldRule): boolean => column.fits(rule) && !holdsCodes(column, rule);
  const local = locale && [ruleOf('integer', locale, keys), ruleOf('number', locale, keys)].find(fits);
  if (local) return [local];

  const rule = rules.find(fits);
  if (!rule) return [];
  const { type, decimalChar = '.', groupChar } = rule;
  // `612 345 678` could just as well be a phone number.
  if (type === 'integer' && groupChar === ' ') return [rule, { type: 'string' }];
  const alternative = type === 'number' && !groupChar && rules.find((other) => other.groupChar === decimalChar);
  // Where commas mark thousands, `1,3` is a list.
  if (decimalChar === ',' && !groupChar && locale?.groupChar === ',') return [];
  // A field that names no separator would follow the locale.
  const chosen = locale && !groupChar ? { ...rule, decimalChar } : rule;
  return alternative && column.fits(alternative) ? [chosen, alternative] : [chosen];
}

/** The decimal separator that the values of a column prove, given the one rule that fits them. */
export function decimalCharOf(
  column: SampledColumn,
  { type, decimalChar = '.', groupChar }: FieldRule,
): string | undefined {
  if (type !== 'integer' && type !== 'number') return undefined;
  if (type === 'number' && column.some((text) => text.includes(decimalChar))) return decimalChar;
  return groupChar === '.' ? ',' : groupChar === ',' ? '.' : undefined;
}

/** Codes that parse as numbers: `192.168.100.200`, `12E34` with no fraction beside it, or only `Nan`. */
function holdsCodes(column: SampledColumn, { type, groupChar }: FieldRule): boolean {
  if (groupChar === '.' && !column.some((text) => !IP_ADDRESS.test(text))) return true;
  if (type === 'integer' || column.some((text) => SHOWS_FRACTION.test(text))) return false;
  return column.some((text) => /\de\d/i.test(text)) || !column.some((text) => /\d/.test(text));
}
