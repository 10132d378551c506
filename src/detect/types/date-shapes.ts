// From one written date to the patterns that it may have been written with.

import type { DateOrder } from '../../plan/values/common-dates.js';
import { HALF_DAY_SYNTAX, ORDINAL_SYNTAX, ZONE_NAME_SYNTAX } from '../../plan/values/date-pattern.js';

export interface DateShape {
  type: 'date' | 'time' | 'datetime';
  format: string;
  /** The same, for a column in which the time or its seconds may be missing. */
  looseFormat: string;
  /** The words that would have to be a month's name and a weekday's. */
  month?: string;
  weekday?: string;
}

const MAX_LENGTH = 80;

const GAP = String.raw`^|(?<=\d)(?:T|[:;_-](?=\d\d[:.]\d\d[:.]\d\d))|(?<=[日)])|,? +(?:(?:at|um|à|a las|às|alle|om|kl\.?|klo|o|в|[-–@]) )?`;
const CLOCK_FORMS = [
  // SQL Server puts a colon before the milliseconds. Two digits there would be a timecode's frames.
  String.raw`\d\d?:\d\d(?::\d\d(?:[.,]\d{1,9}|:\d{3}(?!\d))?)?`,
  // Points, as Oracle, Db2 and Finnish have them, make a time only after a date.
  String.raw`(?<=\d.*\d.*[ -])\d\d?(?:\.\d\d(?:\.\d\d(?:[.,]\d{1,9})?)?|h\d\d)(?![.\d])`,
  String.raw`(?<=\d,? )\d\d?(?= ?[AP]M$)`,
  String.raw`\d\d?[時时시] ?\d\d?[分분](?: ?\d\d?[秒초])?`,
];
const WORD_END = String.raw`(?![\p{L}\d])`;
const CLOCK = new RegExp(
  `(?<gap>${GAP})(?<lead>(?:[上下]午|午[前後]|오[전후]) ?)?(?<digits>${CLOCK_FORMS.join('|')})` +
    String.raw`(?<half>\s?(?:${HALF_DAY_SYNTAX})${WORD_END})?(?<unit> (?:Uhr|uur|hrs)${WORD_END})?` +
    String.raw`(?<offset> ?(?:Z|[-+]\d\d(?::?\d\d)?)${WORD_END})?(?<zone> (?:${ZONE_NAME_SYNTAX})${WORD_END})?`,
  'iu',
);

/** A number with its ordinal's ending or its East Asian unit, a word with its point, or anything else. */
const DATE_PART = new RegExp(
  String.raw`(?<number>\d+)(?:(?<ordinal>(?:${ORDINAL_SYNTAX})(?!\p{L}))|(?<unit> ?[年月日년월일]))?` +
    String.raw`|(?<word>[\p{L}\p{M}]+(?:-feira)?)(?:\.(?!\d))?|.`,
  'gisu',
);
const FILLER = /^(?:de|del|of|the|le|den|г|года|р|року|r|roku)$/i;
const PUNCTUATION = /^[\s.,:/'’()（）-]$/;

/** Where a date's own parts go in its pattern. No cell that has one of these is a date. */
const [NUMBER, WORD, TIME] = ['#', '$', '&'];

export function shapesOf(text: string): DateShape[] {
  if (text.length > MAX_LENGTH || !/\d/.test(text) || /[#$&%]/.test(text)) return [];
  const found = CLOCK.exec(text);
  const clock = found?.groups && clockPatterns(found.groups);
  if (clock && found[0] === text) return [{ type: 'time', format: clock.exact, looseFormat: clock.loose }];

  const rest = found ? text.replace(CLOCK, TIME) : text;
  // A date alone has no zone, and a column must not mix instants with local times.
  const mayLackTime = clock && rest.endsWith(TIME) && !/%z/i.test(clock.exact);
  return datePatterns(rest).map(({ format, ...words }) => ({
    type: clock ? 'datetime' : 'date',
    format: format.replace(TIME, clock?.exact ?? ''),
    looseFormat: format.replace(TIME, mayLackTime ? `%[${clock.loose}%]` : (clock?.loose ?? '')),
    ...words,
  }));
}

function clockPatterns(parts: Partial<Record<string, string>>): { exact: string; loose: string } {
  const { gap = '', lead = '', digits = '', half = '', unit = '', offset = '', zone = '' } = parts;
  const letters = [lead || half ? '%I' : '%H', '%M', '%S', '%f'];
  // `%S` reads a fraction after a point.
  const numbers = digits.replace(/\d+/g, () => letters.shift() ?? '').replace('.%f', '');
  const as = (part: string, directive: string): string => part.replace(/\S(?:.*\S)?/, directive);
  const exact = gap + as(lead, '%p') + numbers + as(half, '%p') + unit + as(offset, '%z') + as(zone, '%Z');
  return { exact, loose: exact.replace(/:%S(?:[,:]%f)?/, '%[$&%]') };
}

type DatePattern = Pick<DateShape, 'format' | 'month' | 'weekday'>;

function datePatterns(text: string): DatePattern[] {
  const [numbers, words]: [string[], string[]] = [[], []];
  let outline = '';
  for (const { 0: part, groups: { number, ordinal, unit = '', word } = {} } of text.matchAll(DATE_PART)) {
    if (number) {
      numbers.push(number);
      outline += NUMBER + (ordinal ? '%o' : unit);
    } else if (word && !FILLER.test(word)) {
      words.push(word);
      outline += WORD;
    } else if (word || part === TIME || PUNCTUATION.test(part)) outline += part;
    else return [];
  }
  if (!numbers.every((number) => number.length <= 2 || isLikelyYear(number))) return [];

  const fill = (numberDirectives: string[], wordDirectives: string[]): DatePattern => {
    const left = { [NUMBER]: [...numberDirectives], [WORD]: [...wordDirectives] };
    return {
      format: outline.replace(/[#$]/g, (place) => left[place]?.shift() ?? ''),
      month: words[wordDirectives.indexOf('%b')],
      weekday: words[wordDirectives.indexOf('%a')],
    };
  };
  if (numbers.length === 3 && words.length <= 1) {
    // The `v` of a version is also Hungarian for Sunday.
    if (/^[a-z]$/i.test(words[0] ?? '') || outline.includes(WORD + NUMBER)) return [];
    return numericOrders(numbers, outline).map((directives) => fill(directives, ['%a']));
  }
  if (numbers.length !== 2 || words.length < 1 || words.length > 2) return [];
  if (words.every(({ length }) => length < 3) || numbers.every(({ length }) => length < 2)) return [];
  // `mar` is March, and in several languages Tuesday.
  const roles =
    words.length === 1
      ? [['%b']]
      : [
          ['%a', '%b'],
          ['%b', '%a'],
        ];
  const patterns = roles.flatMap((role) => daysAndYears(numbers).map((directives) => fill(directives, role)));
  return patterns.filter(({ format }) => orderOf(format));
}

/** 2567 is a year of the Buddhist calendar, or no year. The years 1 and 9999 stand for "never". */
function isLikelyYear(number: string): boolean {
  return /^(?:1[5-9]\d\d|2[0-3]\d\d|0001|2999|9999)$/.test(number);
}

function daysAndYears([first = '', last = '']: string[]): string[][] {
  if (first.length === 4) return [['%Y', '%d']];
  return last.length === 4
    ? [['%d', '%Y']]
    : [
        ['%d', '%y'],
        ['%y', '%d'],
      ];
}

function numericOrders(numbers: string[], outline: string): string[][] {
  const [first = '', , last = ''] = numbers;
  // A short year before 年 may count from the start of an era.
  if (/[年년]/.test(outline))
    return first.length === 4 && /#.*[年년].*[月월].*[日일]/.test(outline) ? [['%Y', '%m', '%d']] : [];
  const isFull = first.length === 4 || last.length === 4;
  if (!(isFull ? /#([-/.]|(?= )) ?#\1 ?#|^#:#:#&/ : /#([-/.]) ?#\1 ?#/).test(outline)) return [];
  if (first.length === 4) return [['%Y', '%m', '%d']];
  const year = isFull ? '%Y' : '%y';
  return [['%d', '%m', year], ['%m', '%d', year], ...(isFull ? [] : [['%y', '%m', '%d']])];
}

/** The order of a pattern's date, if it has one. */
export function orderOf(format = ''): DateOrder | undefined {
  const letters = (format.match(/(?<=%)[Yymbd]/g) ?? []).join('').toLowerCase().replace('b', 'm');
  return (['dmy', 'mdy', 'ymd'] as const).find((order) => order === letters);
}
