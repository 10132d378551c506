// Dates and times by strptime patterns, which is what Table Schema uses.

import { EPOCH_FORMATS, SECOND, splitSeconds, temporalOf } from './calendar.js';
import {
  AFTERNOON,
  type DateNames,
  dateNamesOf,
  foldWord,
  MONTHS,
  MORNING,
  WEEKDAYS,
  ZONE_HOURS,
} from './date-words.js';
import { escapeRegExp } from './decimal.js';
import type { TemporalValue } from './value.js';

/** A directive such as `%Y`, or the text between two. */
export type Token = { letter: string; flag: string } | { literal: string };

/** `%~` is `T` or a space, and `%?` a zone that may be missing. Only these patterns have them. */
export const ISO_PATTERNS = {
  date: ['%Y-%m-%d'],
  time: ['%H:%M:%S%?', '%H:%M%?'],
  datetime: ['%Y-%m-%d%~%H:%M:%S%?', '%Y-%m-%d%~%H:%M%?'],
};

/** Two-digit years run from 1969 to 2068, as in POSIX, unless the field has a `firstYear`. */
export const DEFAULT_FIRST_YEAR = 1969;

/** Each optional part can double the time that a bad value takes. */
const MAX_OPTIONAL_PARTS = 6;

const ZONE = 'Z|[-+]\\d\\d(?::?\\d\\d)?';
const SHORT_NUMBERS = 'mdHIMS';

/** A space also matches the no-break spaces that .NET and Java write on some systems, and the padding in `Jan  5`. */
const literalSyntax = (text: string): string =>
  escapeRegExp(text).replace(/[ \u00a0\u202f]+/g, (spaces) => `[ \\u00a0\\u202f]{1,${spaces.length + 1}}`);

export const HALF_DAY_SYNTAX = [...MORNING, ...AFTERNOON]
  .sort((one, other) => other.length - one.length)
  .map(literalSyntax)
  .join('|');
export const ZONE_NAME_SYNTAX = `(?:UTC|GMT)(?:[-+]\\d\\d?(?::?\\d\\d)?)?|Z|${[...ZONE_HOURS.keys()].join('|')}`;
export const ORDINAL_SYNTAX = 'st|nd|rd|th|er|\\.?[º°]';

const SYNTAX: Record<string, string> = {
  Y: '\\d{4}',
  y: '\\d\\d',
  j: '\\d{1,3}',
  f: '\\d{1,9}',
  o: `${ORDINAL_SYNTAX}|`,
  p: HALF_DAY_SYNTAX,
  z: ZONE,
  Z: ZONE_NAME_SYNTAX,
  '?': `${ZONE}|`,
};

/** The directives that have no value. What is between `%[` and `%]` may be missing. */
const STRUCTURE: Partial<Record<string, string>> = { '~': '[T ]', '[': '(?:', ']': ')?' };

const AFTERNOON_WORDS = new Set(AFTERNOON.map((word) => word.toUpperCase().replace(/[.\s]/g, '')));

/** The letters of .NET, Java and spreadsheets, as in `dd.MM.yyyy`. */
const LETTER_RUNS = new Map(
  Object.entries({
    ...{ yyyy: '%Y', YYYY: '%Y', yy: '%y', YY: '%y', MMMM: '%B', MMM: '%b', MM: '%m', M: '%-m' },
    ...{ dddd: '%A', ddd: '%a', dd: '%d', DD: '%d', d: '%-d', HH: '%H', H: '%-H', hh: '%I', h: '%-I' },
    ...{ mm: '%M', ss: '%S', tt: '%p', zzz: '%:z', T: 'T', Z: 'Z' },
  }),
);

function toDirectives(pattern: string): string {
  const spelled = pattern.includes('%')
    ? pattern
    : pattern.replace(/'([^']*)'|([a-z])\2*/gi, (run, quotedText?: string) => {
        return quotedText ?? (/^(f|S){1,9}$/.test(run) ? `%${run.length}f` : (LETTER_RUNS.get(run) ?? '%!'));
      });
  return spelled.replace(/%[FT%]/g, (short) => ({ '%F': '%Y-%m-%d', '%T': '%H:%M:%S' })[short] ?? short);
}

export function tokensOf(pattern: string): Token[] {
  const tokens = [...toDirectives(pattern).matchAll(/%([-1-9]|:(?=z)|)(.?)|[^%]+/gs)].map(
    ([text, flag = '', letter]): Token =>
      letter === undefined || letter === '%' ? { literal: letter ?? text } : { letter, flag },
  );
  // `%H:%M:%SZ` commonly means a time in UTC, so that `Z` is a zone, not a literal.
  const last = tokens.at(-1);
  const endsInZone = last && 'literal' in last && last.literal === 'Z' && /^[^zZ]*[MSf]$/.test(lettersOf(tokens));
  return endsInZone ? [...tokens.slice(0, -1), { letter: 'z', flag: 'Z' }] : tokens;
}

/** The directives' letters, without the brackets of optional parts. */
export function lettersOf(tokens: Token[]): string {
  return outlineOf(tokens).replace(/[ [\]]/g, '');
}

/** A letter for each directive, and a space for each literal. */
function outlineOf(tokens: Token[]): string {
  return tokens.map((token) => ('letter' in token ? token.letter || '!' : ' ')).join('');
}

/** Whether a datetime field gives instants. Table Schema's default is in UTC, and a pattern without a zone is local. */
export function givesInstants({ format = 'default', timeZone }: { format?: string; timeZone?: string }): boolean {
  if (timeZone || format === 'default' || format === 'any' || EPOCH_FORMATS.has(format)) return true;
  return /z/i.test(lettersOf(tokensOf(format)));
}

/** Common mistakes in a letter's case. Each would silently read or write the wrong day or time. */
const CASE_MISTAKES: [RegExp, string][] = [
  [/^(?=.*[YymdjbB]).*(?<![HI])M/, 'has minutes with no hour before them (the month is MM or %m)'],
  [/^[^M]*[HI]m[^M]*$/, 'has a month in place of minutes (minutes are mm or %M)'],
  [/^[^S]*f[^S]*$/, 'has a fraction with no seconds (seconds are ss or %S)'],
  [/^[^p]*I[^p]*$/, 'has a 12-hour clock with no tt or %p (24 hours are HH or %H)'],
];

/** What is wrong with a pattern, if anything. With `type` it is for reading, and needs each part exactly once. */
export function datePatternError(pattern: string, type?: TemporalValue['type']): string | undefined {
  const letters = lettersOf(tokensOf(pattern));
  if (pattern.length > 200) return 'is longer than 200 characters';
  if (!/^[YymdojHIMSfbBaApzZ]+$/.test(letters)) {
    return 'needs directives, and only these: %Y %y %m %b %B %d %o %j %a %A %H %I %p %M %S %f %z %Z';
  }
  const outline = outlineOf(tokensOf(pattern));
  if (type === undefined && /[o[\]]/.test(outline)) return 'has %o, %[ or %], which are only for reading';
  const misplaced = optionalPartError(outline);
  if (misplaced) return misplaced;
  const mistake = CASE_MISTAKES.find(([syntax]) => syntax.test(letters));
  if (mistake || type === undefined) return mistake?.[1];
  if (new Set(letters).size < letters.length) return 'has a directive twice';
  if (letters.includes('p') && !letters.includes('I'))
    return 'has AM or PM with a 24-hour clock (12 hours are hh or %I)';
  return type === 'time' || /[Yy]/.test(letters) ? undefined : 'has no year';
}

function optionalPartError(outline: string): string | undefined {
  if (outline.split('[').length - 1 > MAX_OPTIONAL_PARTS) return `has more than ${MAX_OPTIONAL_PARTS} optional parts`;
  let depth = 0;
  for (const letter of outline) {
    depth += Number(letter === '[') - Number(letter === ']');
    if (depth < 0) break;
    if (depth > 0 && 'YymdjbB'.includes(letter)) return 'has its year, month or day between %[ and %]';
  }
  return depth === 0 ? undefined : 'has a %[ and a %] that do not pair up';
}

/** Adjacent numbers, as in `%Y%m%d`, can only be split by their width. */
export function hasTouchingNumbers(tokens: Token[]): boolean {
  return /[YyjfmdHIMS]{2}/.test(outlineOf(tokens).replace(/[[\]]/g, ''));
}

export function patternReader(
  pattern: string,
  type: TemporalValue['type'],
  { dateLocale, firstYear = DEFAULT_FIRST_YEAR }: { dateLocale?: string; firstYear?: number } = {},
): (text: string) => TemporalValue | undefined {
  const tokens = tokensOf(pattern);
  const shortNumber = hasTouchingNumbers(tokens) ? '\\d\\d' : '\\d\\d?';
  const mayHaveFraction = !lettersOf(tokens).includes('f');
  const letters = lettersOf(tokens);
  const months = dateNamesOf('month', /b/i.test(letters) ? dateLocale : undefined);
  const [b, a] = [months.syntax, dateNamesOf('weekday', /a/i.test(letters) ? dateLocale : undefined).syntax];
  const syntaxes: Record<string, string> = { ...SYNTAX, b, B: b, a, A: a };
  const source = tokens.map((token) => {
    if ('literal' in token) return literalSyntax(token.literal);
    const { letter } = token;
    if (letter in STRUCTURE) return STRUCTURE[letter];
    const syntax = SHORT_NUMBERS.includes(letter) ? shortNumber : syntaxes[letter];
    const group = `(?<${letter === '?' ? 'z' : letter}>${syntax})`;
    return letter === 'S' && mayHaveFraction ? `${group}(?:\\.(?<f>${SYNTAX.f}))?` : group;
  });
  const syntax = new RegExp(`^${source.join('')}$`, 'i');
  return (text) => {
    const parts = syntax.exec(text)?.groups;
    return parts && assemble(type, parts, months, firstYear);
  };
}

function assemble(
  type: TemporalValue['type'],
  parts: Partial<Record<string, string>>,
  { numbers: months }: DateNames,
  firstYear: number,
): TemporalValue | undefined {
  const { Y, y, m = '1', d = '1', j, H = '0', I, p, M = '0', S = '0', f = '', z, Z } = parts;
  const monthName = parts.b ?? parts.B;
  const year = y === undefined ? Number(Y ?? 1970) : firstYear + ((Number(y) + 100 - (firstYear % 100)) % 100);
  const month = monthName ? (months.get(monthName.toLowerCase()) ?? months.get(foldWord(monthName))) : Number(m) - 1;
  const isAfternoon = p !== undefined && AFTERNOON_WORDS.has(p.toUpperCase().replace(/[.\s]/g, ''));
  const hour = I === undefined ? Number(H) : (Number(I) % 12) + (isAfternoon ? 12 : 0);
  const zoneMinutes = minutesAheadOfUtc(z || Z);

  const date = new Date(0);
  date.setUTCFullYear(year, j ? 0 : month, Number(j ?? d));
  const isDay = year > 0 && date.getUTCFullYear() === year && (j !== undefined || date.getUTCMonth() === month);
  const isTime = hour < 24 && Number(I ?? 1) <= 12 && Number(M) < 60 && Number(S) < 60;
  if (!isDay || !isTime || (I === undefined) !== (p === undefined) || zoneMinutes === undefined) return undefined;

  // A date is kept as written: its zone is ignored.
  const offset = type === 'date' ? 0 : zoneMinutes;
  const seconds = date.getTime() / 1000 + 60 * (60 * hour + Number(M) - offset) + Number(S);
  return temporalOf(type, BigInt(seconds) * SECOND + BigInt(f.padEnd(9, '0')), Boolean(z || Z));
}

function minutesAheadOfUtc(zone: string | undefined): number | undefined {
  if (!zone) return 0;
  const [, sign, hours, minutes = 0] = /([-+])(\d\d?):?(\d\d)?$/.exec(zone) ?? [];
  if (!sign) return 60 * (ZONE_HOURS.get(zone.toUpperCase()) ?? 0);
  if (Number(hours) > 23 || Number(minutes) > 59) return undefined;
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
}

export function patternWriter(pattern: string): (temporal: TemporalValue) => string {
  const tokens = tokensOf(pattern);
  return (temporal) => {
    const { date, fraction } = splitSeconds(temporal);
    const write = (letter: string, flag: string): string => {
      const padded = (value: number, digits = 2): string => String(value).padStart(flag === '-' ? 0 : digits, '0');
      const named = (name = ''): string => (letter === letter.toLowerCase() ? name.slice(0, 3) : name);
      switch (letter) {
        case 'Y':
          return padded(date.getUTCFullYear(), 4);
        case 'y':
          return padded(date.getUTCFullYear() % 100);
        case 'm':
          return padded(date.getUTCMonth() + 1);
        case 'd':
          return padded(date.getUTCDate());
        case 'j':
          return padded((date.getTime() - new Date(date).setUTCMonth(0, 0)) / 86_400_000, 3);
        case 'H':
          return padded(date.getUTCHours());
        case 'I':
          return padded(date.getUTCHours() % 12 || 12);
        case 'p':
          return date.getUTCHours() < 12 ? 'AM' : 'PM';
        case 'M':
          return padded(date.getUTCMinutes());
        case 'S':
          return padded(date.getUTCSeconds());
        case 'f':
          return fraction.slice(0, Number(flag) || 6);
        case 'z':
          return flag === 'Z' ? flag : temporal.isUtc ? `+00${flag === ':' ? flag : ''}00` : '';
        case 'Z':
          return temporal.isUtc ? 'UTC' : '';
        default:
          return named(/b/i.test(letter) ? MONTHS[date.getUTCMonth()] : WEEKDAYS[date.getUTCDay()]);
      }
    };
    return tokens.map((token) => ('literal' in token ? token.literal : write(token.letter, token.flag))).join('');
  };
}
