// The words that people and their programs write for yes and no.

import type { FieldRule } from '../../plan/values/field.js';
import type { SampledColumn } from './sampled-columns.js';

/** `S` and `N` are left out, as they are also south and north. */
const YES_AND_NO = `true/false yes/no y/n t/f wahr/falsch ja/nein j/n vrai/faux oui/non verdadero/falso sí,si,sì/no
  vero/falso verdadeiro/falso sim/não,nao waar/onwaar ja/nee ja/nej ja/nei sant/falskt kyllä/ei tak/nie prawda/fałsz
  ano/ne igen/nem da/ne da/nu evet/hayır да/нет истина/ложь так/ні ναι/όχι はい/いいえ 是/否 예/아니요,아니오`;

const spellingsOf = (words = ''): string[] => [
  ...new Set(
    words.split(',').flatMap((word) => [word, word.charAt(0).toUpperCase() + word.slice(1), word.toUpperCase()]),
  ),
];

const BOOLEANS = YES_AND_NO.split(/\s+/).map((pair) => {
  const [yes, no] = pair.split('/');
  return { type: 'boolean', trueValues: spellingsOf(yes), falseValues: spellingsOf(no) } satisfies FieldRule;
});

const BOOLEAN_WORDS = new Set(BOOLEANS.flatMap(({ trueValues, falseValues }) => [...trueValues, ...falseValues]));

/** Words that mean yes or no even with no opposite beside them. `F` may be female, `NO` Norway and `Tak` a town. */
const PLAIN_ALONE = /^(?:true|false|yes|wahr|falsch|nein|vrai|faux|oui|verdadero|falso|não|нет)$/i;

export function guessBooleans(column: SampledColumn): FieldRule[] {
  if (!BOOLEAN_WORDS.has(column.first)) return [];
  const rule = BOOLEANS.find((each) => column.fits(each));
  if (!rule) return [];
  if (PLAIN_ALONE.test(column.first) || /^(?:[Nn]o|[Jj]a)$/.test(column.first)) return [rule];
  const hasBoth = [rule.trueValues, rule.falseValues].every((words) => column.some((text) => words.includes(text)));
  return hasBoth ? [rule] : [];
}
