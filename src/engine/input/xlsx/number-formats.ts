// What a number format says of a cell's value: that it is a date, a time, a duration or a code with leading zeros.
// The rest of a format is display, and is ignored.

import * as numfmt from 'numfmt';
import type { CellStyle } from './sheet-text.js';

export const GENERAL: CellStyle = { kind: 'general' };

/**
 * The formats that a workbook uses without defining them (ECMA-376, part 1, 18.8.30). 27 to 58 are East Asian, and 71 to
 * 81 Thai. 34, 35, 52, 53, 55 and 56 are dates in some of those languages and times in others.
 */
const BUILT_IN: [Exclude<CellStyle['kind'], 'zeros'>, number[]][] = [
  ['date', [14, 15, 16, 17, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 81]],
  ['time', [18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80]],
  ['datetime', [22, 77]],
  ['duration', [46, 79]],
];

export function builtInStyles(): Map<number, CellStyle> {
  return new Map(BUILT_IN.flatMap(([kind, ids]) => ids.map((id): [number, CellStyle] => [id, { kind }])));
}

/** Excel's own limit. */
const MAX_FORMAT_CHARACTERS = 255;

type Token = ReturnType<typeof numfmt.tokenize>[number];

const DIGITS: string[] = [numfmt.TOKEN_ZERO, numfmt.TOKEN_HASH, numfmt.TOKEN_QMARK, numfmt.TOKEN_GENERAL];

/** With one of these, zeros pad a quantity and not a code. */
const ARITHMETIC: string[] = [
  numfmt.TOKEN_POINT,
  numfmt.TOKEN_GROUP,
  numfmt.TOKEN_SCALE,
  numfmt.TOKEN_PERCENT,
  numfmt.TOKEN_EXP,
  numfmt.TOKEN_SLASH,
  numfmt.TOKEN_CURRENCY,
];

/** Goes by numfmt's tokens, since its summaries take `[h]:mm` for a time of day, and the `mm` of `mm:ss` for a month. */
export function styleOfFormat(format: string): CellStyle {
  const tokens = firstSectionOf(format);
  const has = (types: string[]): boolean => tokens.some(({ type }) => types.includes(type));
  if (has([numfmt.TOKEN_DURATION])) return { kind: 'duration' };
  // The letters of `0.0 m` or `0 USD` are a unit that lacks its quotes. Only a second's fraction has digits in a date.
  const firstDigit = tokens.findIndex(({ type }) => DIGITS.includes(type));
  const temporal = firstDigit === -1 || followsSeconds(tokens, firstDigit) ? temporalStyleOf(tokens) : undefined;
  if (temporal) return temporal;
  const digits = tokens.filter(({ type }) => type === numfmt.TOKEN_ZERO).length;
  return digits > 1 && !has(ARITHMETIC) ? { kind: 'zeros', digits } : GENERAL;
}

/** The section for positive numbers. */
function firstSectionOf(format: string): Token[] {
  try {
    const tokens = numfmt.tokenize(format.slice(0, MAX_FORMAT_CHARACTERS));
    const end = tokens.findIndex(({ type }) => type === numfmt.TOKEN_BREAK);
    return end === -1 ? tokens : tokens.slice(0, end);
  } catch {
    return [];
  }
}

function followsSeconds(tokens: Token[], index: number): boolean {
  return letterOf(tokens[index - 2]) === 's';
}

function letterOf(token: Token | undefined): string {
  return token?.type === numfmt.TOKEN_DATETIME ? String(token.value).charAt(0).toLowerCase() : '';
}

function temporalStyleOf(tokens: Token[]): CellStyle | undefined {
  const letters = tokens.map(letterOf).join('');
  const hasTime = /[hs]/.test(letters) || tokens.some(({ type }) => type === numfmt.TOKEN_AMPM);
  // After hours or before seconds, `m` is minutes.
  const hasDate = letters.replace(/hm|ms|h|s/g, '') !== '';
  if (hasDate) return { kind: hasTime ? 'datetime' : 'date' };
  return hasTime ? { kind: 'time' } : undefined;
}
