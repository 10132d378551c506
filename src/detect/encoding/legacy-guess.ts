// Guesses a legacy encoding by decoding the same words in each candidate, and asking how surprising the result is.
//
// Surprise is a cost in bits, roughly -log2 of a probability, so one character of two bytes can be weighed against two
// of one. `Dvořák` in windows-1250 is cheap as Czech. The same bytes in windows-1252 are `Dvoøák`, which no one Western
// language spells, and in windows-1251 `Dvoшбk`, which changes script twice. The lowest cost wins.

import { encodingLibrary } from '../../plan/options/encodings.js';
import { CANDIDATES, type Candidate, type Language } from './legacy-languages.js';
import { countMatches, shapeBits, symbolBits } from './legacy-shapes.js';

/** About a hundred words. A dozen are nearly always enough. */
const SCORED_BYTES = 1024;

const UNLIKELY_SPELLING_BITS = 6;
const CAPITAL_BITS = 0.5;
const BORROWED_LETTER_BITS = 9.5;
const FOREIGN_LETTER_BITS = 13.5;

const CJK_BITS = { kana: 6.5, halfWidthKana: 7, commonest: 8, common: 10, everyday: 12.5, rare: 18 };

/** Any two stray bytes are likely to be some CJK character, so such a reading must also beat plain damage. */
const DAMAGE = { rarity: 10, bitsPerByte: 8 };

/** The words decoded in one encoding, and scored as one language. */
interface Decoding {
  candidate: Candidate;
  language: Language;
  text: string;
  /** The cost before any pattern is counted. */
  characterBits: number;
}

/** `words` hold one character for each byte. */
export function guessLegacyEncoding(words: string[]): string {
  const bytes = Buffer.from(` ${sampleEvenly([...new Set(words)]).join(' ')} `, 'latin1');
  const decodings = CANDIDATES.flatMap((candidate) => decodingsOf(bytes, candidate));

  // Patterns cost far more time than characters and only add bits, so most readings are never matched against them.
  let best: { text: string; bits: number; candidate?: Candidate } = { text: '', bits: Infinity };
  const shapes = new Map<Candidate, number>();
  for (const { candidate, language, text, characterBits } of decodings.toSorted(
    (a, b) => a.characterBits - b.characterBits,
  )) {
    if (characterBits >= best.bits) break;
    const shape = shapes.get(candidate) ?? shapeBits(text, candidate.script);
    shapes.set(candidate, shape);
    const unlikely = language.unlikely ? countMatches(text.toLowerCase(), language.unlikely) : 0;
    const bits = characterBits + shape + UNLIKELY_SPELLING_BITS * unlikely;
    if (bits < best.bits) best = { text, bits, candidate };
  }
  if (best.candidate?.script === 'cjk' && bitsAsDamagedText(bytes) < best.bits) return 'windows-1252';
  // GB18030 has kana where EUC-JP has them, but would garble the kanji that come later.
  if (best.candidate?.script === 'cjk') return best.candidate.encoding;
  // Of candidates that give the same text, the first is the commoner.
  return decodings.find(({ text }) => text === best.text)?.candidate.encoding ?? 'windows-1252';
}

/** The cost as ASCII text with random bytes in it. windows-1252 reads every byte, so no record is lost to them. */
function bitsAsDamagedText(bytes: Buffer): number {
  let bits = DAMAGE.rarity;
  for (const byte of bytes) bits += byte < 0x80 ? (symbolBits(String.fromCharCode(byte)) ?? 0) : DAMAGE.bitsPerByte;
  return bits;
}

function sampleEvenly(words: string[]): string[] {
  const step = Math.ceil(words.join('').length / SCORED_BYTES);
  return words.filter((_, index) => index % step === 0);
}

function decodingsOf(bytes: Buffer, candidate: Candidate): Decoding[] {
  const text = decode(bytes, candidate.encoding);
  return candidate.languages.map((language) => {
    const { known, costOf } = costsIn(candidate, language);
    let characterBits = candidate.rarity + (language.rarity ?? 0);
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      known[unit] ||= costOf(text.charAt(at));
      characterBits += known[unit] ?? 0;
    }
    return { candidate, language, text, characterBits };
  });
}

function decode(bytes: Uint8Array, encoding: string): string {
  return new (encodingLibrary().TextDecoder)(encoding).decode(bytes);
}

type CostOf = (character: string) => number;

interface Costs {
  costOf: CostOf;
  /** The answers so far, by UTF-16 unit. An alphabet touches only a few of its pages. */
  known: Float32Array;
}

const costsByLanguage = new Map<string, Costs>();

function costsIn(candidate: Candidate, language: Language): Costs {
  const key = candidate.encoding + language.letters;
  let costs = costsByLanguage.get(key);
  if (!costs) {
    const letterBits = candidate.everyday ? cjkCosts(candidate, language) : alphabetCosts(candidate, language);
    costs = { costOf: (character) => symbolBits(character) ?? letterBits(character), known: new Float32Array(0x10000) };
    costsByLanguage.set(key, costs);
  }
  return costs;
}

function alphabetCosts({ script, borrowed = '' }: Candidate, { letters }: Language): CostOf {
  return (letter) => {
    const small = letter === 'İ' ? letter : letter.toLowerCase();
    const capitalBits = small === letter ? 0 : CAPITAL_BITS;
    const rank = letters.indexOf(small);
    if (rank < 0) return capitalBits + (borrowed.includes(small) ? BORROWED_LETTER_BITS : FOREIGN_LETTER_BITS);
    // A language's commonest accent is one letter in thirty. A whole alphabet runs from one in ten to one in 500.
    return capitalBits + (script === 'latin' ? 5 + Math.log2(1 + rank / 2) : 3.4 + (5.5 * rank) / letters.length);
  };
}

function cjkCosts({ encoding, everyday: [first, last] = [0, 0] }: Candidate, { letters, common }: Language): CostOf {
  const pairs: number[] = [];
  // In the EUC encodings both bytes are high; the pairs between are later, rarer additions.
  const leastTrail = encoding === 'shift_jis' || encoding === 'big5' ? 0x40 : 0xa1;
  for (let pair = first; pair <= last; pair++) if ((pair & 0xff) >= leastTrail) pairs.push(pair >> 8, pair & 0xff);
  const everyday = new Set(decode(Uint8Array.from(pairs), encoding));
  const isJapanese = encoding === 'shift_jis' || encoding === 'euc-jp';
  return (letter) => {
    if (isJapanese && /[ぁ-ヶー々]/.test(letter)) return CJK_BITS.kana;
    if (/[ｦ-ﾟ]/.test(letter)) return encoding === 'shift_jis' ? CJK_BITS.halfWidthKana : CJK_BITS.everyday;
    if (letters.includes(letter)) return CJK_BITS.commonest;
    if (common?.includes(letter)) return CJK_BITS.common;
    return everyday.has(letter) ? CJK_BITS.everyday : CJK_BITS.rare;
  };
}
