// Numbers that are not bare: `-$1,259.59`, `(85.00)`, `14.75-`, `12,50 EUR`, `87%`. This takes one apart into its
// digits, its sign and the words around it, which are its affixes.

import { isCurrency } from './currencies.js';

export interface Amount {
  /** Unsigned, with its separators and exponent as written. */
  digits: string;
  isNegative: boolean;
  /** What gave the sign: `-`, `+`, `()`, or a word such as `CR`. Empty if nothing did. */
  sign: string;
  isSignLast: boolean;
  /** Those before the digits, and then those after. A word that gave the sign is among them. */
  affixes: string[];
}

/** As on a bank statement: a credit adds to the account. */
export const CREDIT = /^(?:CR|Cr|cr|CREDIT|Credit)\.?$/;
export const DEBIT = /^(?:DR|Dr|dr|DB|DEBIT|Debit)\.?$/;

/** Words that some files write for a sign, and others for something else. To drop one could lose a sign. */
const MAY_BE_SIGN = /^(?:[DS]|Db|debit|Soll|Af|neg\.?|minus)$|[▲△▼▽↓±\p{Pd}]/u;

/** More than any affixes need. It bounds the work on a long text. */
const MAX_AFFIX_LENGTH = 100;

const FULL_WIDTH_SIGNS: Record<string, string> = { '￠': '¢', '￡': '£', '￥': '¥', '￦': '₩' };
const FULL_WIDTH_SHIFT = 0xff01 - 0x21;

const PARTS = /^(\D*)(\d(?:.*\d)?)(\D*)$/s;
const TOKEN = /[-+()]|[^-+()\s]+/g;

/** Not NFKC, which would also make `m²` end in a digit. */
function inPlainCharacters(text: string): string {
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - FULL_WIDTH_SHIFT))
    .replace(/[￠￡￥￦]/g, (wide) => FULL_WIDTH_SIGNS[wide] ?? wide)
    .replace(/[−–‐‑‒]/g, '-')
    .replace(/[\u200e\u200f]/g, '');
}

/** The words of a text, as `splitAmount` gives them. */
export function wordsOf(text: string): string[] {
  return inPlainCharacters(text).match(TOKEN) ?? [];
}

/** Returns `undefined` if the text has no number, or if its sign is in doubt. */
export function splitAmount(written: string): Amount | undefined {
  const text = /[^ -~]/.test(written) ? inPlainCharacters(written) : written;
  let [, before = '', digits, after = ''] = PARTS.exec(withAccountingZero(text)) ?? [];
  if (digits === undefined || before.length + after.length > MAX_AFFIX_LENGTH) return undefined;
  // The point of `$.50` is the number's, and that of `Rs.50` the currency's.
  if (/[.,]$/.test(before) && !isCurrency(before.match(TOKEN)?.at(-1) ?? '')) {
    [before, digits] = [before.slice(0, -1), before.slice(-1) + digits];
  }
  // `12,-` is twelve and no cents.
  after = after.replace(/^[.,](?:--?|—)/, ' ');

  const [leading, trailing] = [before.match(TOKEN) ?? [], after.match(TOKEN) ?? []] as [string[], string[]];
  const tokens = [...leading, ...trailing];
  const signs = tokens.filter((token) => '-+('.includes(token) || CREDIT.test(token) || DEBIT.test(token));
  const [sign = ''] = signs;
  const closings = tokens.filter((token) => token === ')').length;
  const isPaired = sign === '(' ? closings === 1 && leading.includes('(') && trailing.includes(')') : closings === 0;
  if (signs.length > 1 || !isPaired || hasHyphen(before) || hasHyphen(after)) return undefined;
  return {
    digits,
    isNegative: sign === '-' || sign === '(' || DEBIT.test(sign),
    sign: sign === '(' ? '()' : sign,
    isSignLast: trailing.includes(sign),
    affixes: tokens.filter((token) => !'-+()'.includes(token)),
  };
}

/** A spreadsheet's accounting format writes zero as `$ -` or `- €`. */
function withAccountingZero(text: string): string {
  return /^\s*(?:\p{Sc}\s*-|-\s*\p{Sc})\s*$/u.test(text) ? text.replace('-', '0') : text;
}

/** In `SKU-12` and `5 t-shirts`, unlike in `EUR-12`, the dash is no minus. */
function hasHyphen(side: string): boolean {
  if (!side.includes('-')) return false;
  const [, left, right] = /([^-+()\s]*)-([^-+()\s]*)/.exec(side) ?? [];
  return [left, right].some((word) => word && word !== '%' && !isCurrency(word));
}

/** Without a list, any word will do but one that may be a sign, or that has a digit of another script. */
export function affixCheck(affixes?: string[]): (word: string) => boolean {
  if (!affixes) return (word) => !MAY_BE_SIGN.test(word) && !/[\p{Nd}¼-¾⅐-⅞]|^[²³¹⁰-⁻]/u.test(word);
  const known = new Set(affixes.flatMap(wordsOf));
  return (word) => known.has(word);
}
