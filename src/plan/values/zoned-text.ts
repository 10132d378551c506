// For a load under `timeZone`: turns a timestamp that has no schema into UTC, so that it gets the instant that a parse
// would give it, whatever zone the database is set to.

import { writeIso } from './calendar.js';
import { patternReader } from './date-pattern.js';
import { timeZoneNamed } from './time-zones.js';
import { BadValue } from './value.js';

/** A date whose order matters has been rewritten to the first of these. */
const DATES = ['%Y-%m-%d', '%Y/%m/%d', '%Y.%m.%d', '%Y%m%d', '%d %b %Y', '%d-%b-%Y', '%b %d%[,%] %Y'];
const CLOCKS = ['%[%[,%]%~%H:%M%[:%S%]%[ %]%?%]', '%[,%] %I:%M%[:%S%]%[ %]%p'];
const PATTERNS = [
  ...DATES.flatMap((date) => CLOCKS.map((clock) => date + clock)),
  '%Y%m%d%[%~%]%H%M%S%?',
  '%b %d %H:%M:%S %Y',
];

const WEEKDAY = /\b(?:sun|mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?)(?:day)?\b,?/i;

/** An offset, or a word other than AM, PM or an era, after the time. */
const STATES_ZONE = /:\d\d(?:\.\d+)?(?: ?[AP]M)? ?(?:[-+]\d|(?![AP]M\b|BC\b|AD\b)[a-z])/i;
const SAME_IN_EVERY_ZONE = /^(?:[-+]?infinity|epoch|now)$/i;

const UNREADABLE = new BadValue(
  'is not a real datetime in a form that can be read in the timeZone. Correct it, or pass a schema that gives the field the format that it has.',
);

export function utcRewriter(timeZone: string): (text: string) => string | BadValue {
  const zone = timeZoneNamed(timeZone);
  const readers = PATTERNS.map((pattern) => patternReader(pattern, 'datetime'));
  return (written) => {
    const text = written.replace(WEEKDAY, '').trim();
    for (const read of readers) {
      const value = read(text);
      const instant = value && zone.toInstant(value);
      if (instant) return writeIso(instant);
    }
    return STATES_ZONE.test(text) || SAME_IN_EVERY_ZONE.test(text) ? written : UNREADABLE;
  };
}
