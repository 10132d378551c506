// Dates and times by strptime patterns, which is what Table Schema uses.

import { SECOND, splitSeconds, temporalOf } from './calendar.js';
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

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const namesSyntax = (names: string[]): string =>
  names.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join('|');
const ZONE = 'Z|[-+]\\d\\d(?::?\\d\\d)?';
const SHORT_NUMBERS = 'mdHIMS';

const SYNTAX: Record<string, string> = {
  Y: '\\d{4}',
  y: '\\d\\d',
  j: '\\d{1,3}',
  f: '\\d{1,9}',
  b: namesSyntax(MONTHS),
  B: namesSyntax(MONTHS),
  a: namesSyntax(WEEKDAYS),
  A: namesSyntax(WEEKDAYS),
  p: '[AP]M',
  z: ZONE,
  Z: 'UTC|GMT|Z',
  '?': `${ZONE}|`,
  '~': '[T ]',
};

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

export function lettersOf(tokens: Token[]): string {
  return tokens.map((token) => ('letter' in token ? token.letter || '!' : '')).join('');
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
  if (!/^[YymdjHIMSfbBaApzZ]+$/.test(letters)) {
    return 'needs directives, and only these: %Y %y %m %b %B %d %j %a %A %H %I %p %M %S %f %z %Z';
  }
  const mistake = CASE_MISTAKES.find(([syntax]) => syntax.test(letters));
  if (mistake || type === undefined) return mistake?.[1];
  if (new Set(letters).size < letters.length) return 'has a directive twice';
  if (letters.includes('p') && !letters.includes('I'))
    return 'has AM or PM with a 24-hour clock (12 hours are hh or %I)';
  return type === 'time' || /[Yy]/.test(letters) ? undefined : 'has no year';
}

/** Adjacent numbers, as in `%Y%m%d`, can only be split by their width. */
export function hasTouchingNumbers(tokens: Token[]): boolean {
  return /[YyjfmdHIMS]{2}/.test(tokens.map((token) => ('letter' in token ? token.letter : ' ')).join(''));
}

export function patternReader(
  pattern: string,
  type: TemporalValue['type'],
): (text: string) => TemporalValue | undefined {
  const tokens = tokensOf(pattern);
  const shortNumber = hasTouchingNumbers(tokens) ? '\\d\\d' : '\\d\\d?';
  const mayHaveFraction = !lettersOf(tokens).includes('f');
  const source = tokens.map((token) => {
    // .NET and Java put a narrow space before AM and PM on some systems, and a plain one on others.
    if ('literal' in token) return escapeRegExp(token.literal).replace(/[ \u202f]/g, '[ \\u202f]');
    const { letter } = token;
    const syntax = SHORT_NUMBERS.includes(letter) ? shortNumber : SYNTAX[letter];
    if (letter === '~') return syntax;
    const group = `(?<${letter === '?' ? 'z' : letter}>${syntax})`;
    return letter === 'S' && mayHaveFraction ? `${group}(?:\\.(?<f>${SYNTAX.f}))?` : group;
  });
  const syntax = new RegExp(`^${source.join('')}$`, 'i');
  return (text) => {
    const parts = syntax.exec(text)?.groups;
    return parts && assemble(type, parts);
  };
}

function assemble(type: TemporalValue['type'], parts: Partial<Record<string, string>>): TemporalValue | undefined {
  const { Y, y, m = '1', d = '1', j, H = '0', I, p, M = '0', S = '0', f = '', z = '', Z } = parts;
  const monthName = (parts.b ?? parts.B)?.slice(0, 3).toLowerCase();
  // Two-digit years run from 1969 to 2068, as in POSIX.
  const year = y === undefined ? Number(Y ?? 1970) : Number(y) + (Number(y) < 69 ? 2000 : 1900);
  const month = monthName ? MONTHS.findIndex((name) => name.toLowerCase().startsWith(monthName)) : Number(m) - 1;
  const hour = I === undefined ? Number(H) : (Number(I) % 12) + (p?.toUpperCase() === 'PM' ? 12 : 0);
  const [zoneHours, zoneMinutes] = [Number(z.slice(1, 3)), z.length > 3 ? Number(z.slice(-2)) : 0];

  const date = new Date(0);
  date.setUTCFullYear(year, j ? 0 : month, Number(j ?? d));
  const isDay = year > 0 && date.getUTCFullYear() === year && (j !== undefined || date.getUTCMonth() === month);
  const isTime = hour < 24 && Number(I ?? 1) <= 12 && Number(M) < 60 && Number(S) < 60;
  if (!isDay || !isTime || zoneHours > 23 || zoneMinutes > 59) return undefined;

  // A date is kept as written: its zone is ignored.
  const offset = type === 'date' ? 0 : (z.startsWith('-') ? -1 : 1) * (60 * zoneHours + zoneMinutes);
  const seconds = date.getTime() / 1000 + 60 * (60 * hour + Number(M) - offset) + Number(S);
  return temporalOf(type, BigInt(seconds) * SECOND + BigInt(f.padEnd(9, '0')), Boolean(z || Z));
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
