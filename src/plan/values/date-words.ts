// The words in a date: the names of months and weekdays, the halves of the day, and the abbreviations of zones.

/** The names of the months, or of the weekdays. */
export interface DateNames {
  /** From a word as `foldWord` gives it, to its number from 0. */
  numbers: Map<string, number>;
  /** The words in all their spellings, as a regular expression that is to ignore case. */
  syntax: string;
}

type Part = 'month' | 'weekday';

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** Abbreviations that are no prefix of a name, and regional names. Intl has them in some versions or regions only. */
const OTHER_MONTH_NAMES: Partial<Record<string, Record<string, number>>> = {
  de: { jän: 0, jänner: 0, feber: 1, mrz: 2, maerz: 2 },
  es: { set: 8, setiembre: 8 },
  nl: { mrt: 2 },
  ru: { мая: 4 },
};

const SHORTEST_PREFIX = 3;

export const MORNING = ['AM', 'A.M.', 'A. M.', 'A.M', 'A', '上午', '午前', '오전', 'π.μ.', 'πμ', 'ÖÖ', 'vorm.', 'SA'];
export const AFTERNOON = [
  'PM',
  'P.M.',
  'P. M.',
  'P.M',
  'P',
  '下午',
  '午後',
  '오후',
  'μ.μ.',
  'μμ',
  'ÖS',
  'nachm.',
  'CH',
];

/**
 * Hours ahead of UTC. The North American names are those of RFC 5322, without `CST` and `CDT`, which China and Cuba
 * use too. `IST` and `BST` each stand for several zones.
 */
export const ZONE_HOURS = new Map(
  Object.entries({
    ...{ WET: 0, WEST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3, SAST: 2 },
    ...{ HKT: 8, SGT: 8, JST: 9, KST: 9, AWST: 8, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
    ...{ EST: -5, EDT: -4, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10 },
  }),
);

const withoutAccents = (word: string): string =>
  word
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize();

/** Exports drop accents and points, and write names in capitals. */
export function foldWord(word: string): string {
  return withoutAccents(word).toUpperCase().toLowerCase().replace(/\.$/, '');
}

type Spelling = [word: string, number: number];

const spellingsOf = (names: string[]): Spelling[] =>
  names.flatMap((name, number): Spelling[] => [
    [name.slice(0, 3), number],
    [name, number],
  ]);

const ENGLISH: Record<Part, Spelling[]> = {
  month: [...spellingsOf(MONTHS), ['Sept', 8]],
  weekday: [...spellingsOf(WEEKDAYS), ['Tues', 2], ['Thur', 4], ['Thurs', 4]],
};

const namesByLanguage = new Map<string, DateNames>();

/** The names in a locale's language, and in English. */
export function dateNamesOf(part: Part, locale = 'en'): DateNames {
  const [language = 'en'] = locale.toLowerCase().split('-');
  const key = `${part} ${language}`;
  let names = namesByLanguage.get(key);
  if (!names) {
    const spellings = [...localNames(language, part), ...ENGLISH[part]];
    const numbers = new Map(spellings.map(([word, number]) => [foldWord(word), number]));
    names = { numbers, syntax: syntaxOf(spellings) };
    namesByLanguage.set(key, names);
  }
  return names;
}

/**
 * Intl's abbreviations change between versions, and programs have their own, so every prefix that only one name has is
 * accepted too. A name is asked for alone and in a date, where many languages put it in the genitive.
 */
function localNames(language: string, part: Part): Spelling[] {
  if (language === 'en') return [];
  // 1 January 2023 was a Sunday.
  const dates = (part === 'month' ? MONTHS : WEEKDAYS).map((_, index) =>
    part === 'month' ? Date.UTC(2023, index) : Date.UTC(2023, 0, 1 + index),
  );
  const forms = ['long', 'short'].flatMap((width) => [{ [part]: width }, { [part]: width, day: 'numeric' as const }]);
  const names = forms
    .map((form) => new Intl.DateTimeFormat(language, { ...form, calendar: 'gregory', timeZone: 'UTC' }))
    .flatMap((format) =>
      dates.map((date, number): Spelling => {
        const name = format.formatToParts(date).find(({ type }) => type === part)?.value ?? '';
        return [name.replace(/^d(?:e |’)|\.$/g, ''), number];
      }),
    )
    .filter(([name]) => /^[\p{L}\p{M}]+(?:-\p{L}+)?$/u.test(name));
  if (part === 'month') names.push(...Object.entries(OTHER_MONTH_NAMES[language] ?? {}));
  return [...uniquePrefixes([...new Map(names)]), ...names];
}

function uniquePrefixes(names: Spelling[]): Spelling[] {
  const folded = names.map(([name, number]): Spelling => [foldWord(name), number]);
  return names
    .flatMap(([name, number]) =>
      Array.from(name.slice(SHORTEST_PREFIX), (_, more): Spelling => [name.slice(0, SHORTEST_PREFIX + more), number]),
    )
    .filter(([prefix, number]) => {
      const start = foldWord(prefix);
      return folded.every(([name, other]) => other === number || !name.startsWith(start));
    });
}

/** The longest first. The Turkish capital of `i` has a dot, which a regular expression does not fold. */
function syntaxOf(spellings: Spelling[]): string {
  const words = spellings.flatMap(([word]) => [word, withoutAccents(word)]);
  const all = new Set(words.flatMap((word) => [word.toLowerCase(), word.toUpperCase()]));
  const sorted = [...all].sort((one, other) => other.length - one.length);
  return `(?:${sorted.join('|').replaceAll('i', '[iİ]')})\\.?`;
}
