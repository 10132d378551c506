// The part of a text's cost that is the same in every language: its symbols, its case and its changes of script.

import type { Script } from './legacy-languages.js';

const ASCII_BITS = 4.5;

/** These are often the second byte of a CJK character, and seldom next to an accent. */
const ASCII_SYMBOL_BITS = 8;

const SYMBOL_BITS: [symbols: RegExp, bits: number][] = [
  [/[€£°’–—\xa0、。，（）：・،]/, 6],
  [/[“”‘…«»„•§©®™±µ²³½¼¾×·´ºª¥¢¿¡№\u3000-\u301f\uff01-\uff5e؛؟]/, 9],
  // Half of a character beyond the first plane, which is no likelier than a rare one within it.
  [/\p{Cs}/u, 10],
  [/[\p{Cc}\p{Co}\ufffd]/u, 30],
];
const RARE_SYMBOL_BITS = 15;

/** `µ`, `º` and `ª` are letters to Unicode, but are used as symbols. */
const LETTER = String.raw`[[\p{L}\p{M}]--[µºªƒˆˇ]]`;
const SYMBOL = String.raw`[^\0-\x7f${LETTER}]`;
const NATIVE_LETTER = String.raw`[${LETTER}--[\0-\x7f]]`;

/** The bits that a text costs under one rule. */
type Rule = (text: string) => number;

/** Unicode classes take milliseconds to build, and most files need none, so the pattern is made on first use. */
function rule(source: string, bits: number): Rule {
  let pattern: RegExp | undefined;
  return (text) => {
    pattern ??= new RegExp(source, 'gv');
    return bits * countMatches(text, pattern);
  };
}

// A look-behind follows its rare character, so that it is not tried at every position.
const ALPHABET_RULES = [
  rule(String.raw`[\p{Ll}--[µß]]\p{Lu}`, 8),
  rule(String.raw`\p{Lu}\p{Lu}[\p{Ll}--[µß]]`, 6),
  rule(String.raw`\p{Lu}{2,}`, 2),
  // Symbols that do not end a word, those that do not start one, and those that do not stand inside one.
  rule(String.raw`[${SYMBOL}--[’”“»«…®™©°ºª²³´·–—\xa0€،؛؟]](?<=${LETTER}.)`, 7),
  rule(String.raw`[${SYMBOL}--[‘’“”„«»¿¡°ºµ´·–—…•©\xa0€]](?=${LETTER})`, 7),
  rule(String.raw`[${SYMBOL}--[’´\xa0]](?<=${LETTER}.)(?=\p{Ll})`, 5),
  rule(String.raw`[’´](?<=\p{L}{2}.)(?<!qu.|ll.)(?!(?:s|t|d|m|ll|re|ve) )\p{Ll}`, 4),
  rule(String.raw`[²³](?<=\p{L}{2}.)(?<!(?: m| [kcm]m|ft|in).)`, 5),
  rule(String.raw`©\p{Ll}|[–—](?<=\p{L}.)\p{Ll} `, 6),
  rule(`${SYMBOL}(?=${SYMBOL})`, 3),
  rule(String.raw`\d(?=${NATIVE_LETTER})|${NATIVE_LETTER}(?=\d)`, 4),
];

const RULES: Record<Script, Rule[]> = {
  latin: [
    ...ALPHABET_RULES,
    rule(`${NATIVE_LETTER}(?=${NATIVE_LETTER}{2})`, 3),
    rule(String.raw`(?<!\p{L})[${NATIVE_LETTER}--[àèéåÀÈÉáíį]]+(?![\p{L}\p{M}])`, 4),
  ],
  'other-alphabet': [
    ...ALPHABET_RULES,
    rule(`[a-zA-Z](?=${NATIVE_LETTER})|${NATIVE_LETTER}(?=[a-zA-Z])`, 10),
    rule(String.raw`(?<!\p{L})${NATIVE_LETTER}(?![\p{L}\p{M}])`, 4),
  ],
  cjk: [
    rule(String.raw`[a-zA-Z](?=[^\0-\x7f])|[^\0-\x7f](?=[a-zA-Z])`, 5),
    // Half-width katakana are single bytes, which other text falls into at random.
    rule(String.raw`[ｦ-ﾟ](?=\p{Script=Han})|\p{Script=Han}(?=[ｦ-ﾟ])|(?<![ｦ-ﾟ])[ｦ-ﾟ](?![ｦ-ﾟ])|(?<![ｳｶ-ﾄﾊ-ﾎ])[ﾞﾟ]`, 6),
  ],
};

const IS_LETTER = new RegExp(LETTER, 'v');

/** The cost of a character that is the same in every language. A letter beyond ASCII has none. */
export function symbolBits(character: string): number | undefined {
  if (character < '\x80') return /[\w ']/.test(character) ? ASCII_BITS : ASCII_SYMBOL_BITS;
  if (IS_LETTER.test(character) && !/[Ａ-ｚ]/.test(character)) return undefined;
  return SYMBOL_BITS.find(([symbols]) => symbols.test(character))?.[1] ?? RARE_SYMBOL_BITS;
}

export function shapeBits(text: string, script: Script): number {
  return RULES[script].reduce((sum, bitsOf) => sum + bitsOf(text), 0);
}

export function countMatches(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}
