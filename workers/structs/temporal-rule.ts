// The part of the kernel's `Rule` that is for dates and times.

import { EPOCH_FORMATS, SECOND } from '../../src/plan/values/calendar.js';
import {
  DEFAULT_FIRST_YEAR,
  hasTouchingNumbers,
  ISO_PATTERNS,
  lettersOf,
  type Token,
  tokensOf,
} from '../../src/plan/values/date-pattern.js';
import { timeZoneNamed } from '../../src/plan/values/time-zones.js';
import type { TemporalValue } from '../../src/plan/values/value.js';
import { type Conversion, nanosPerUnit } from '../host/conversions.js';
import { DateToken, TemporalType } from '../kernel/codes.js';
import { kernel } from '../memory/heap.js';
import type { Address } from '../memory/kernel-instance.js';
import type { BlockLayout, Place } from './block-layout.js';

const STEPS: Partial<Record<string, DateToken>> = {
  ...{ Y: DateToken.Year, y: DateToken.ShortYear, d: DateToken.Day },
  ...{ m: DateToken.Month, b: DateToken.MonthName, B: DateToken.MonthName },
  ...{ H: DateToken.Hour, I: DateToken.Hour12, p: DateToken.HalfDay },
  ...{ M: DateToken.Minute, S: DateToken.Second, f: DateToken.Fraction },
  ...{ z: DateToken.Zone, Z: DateToken.UtcName, '?': DateToken.OptionalZone, '~': DateToken.DateTimeGap },
  ...{ '[': DateToken.OptionalStart, ']': DateToken.OptionalEnd },
};

const TEMPORAL_TYPES = { date: TemporalType.Date, time: TemporalType.Time, datetime: TemporalType.DateTime };

export interface PatternSteps {
  steps: string;
  minDigits: number;
}

/** Returns `undefined` for a format that only the host can read. */
export function patternSteps(type: TemporalValue['type'], format: string): PatternSteps | undefined {
  const tokens = tokensOf(format === 'default' ? (ISO_PATTERNS[type][0] ?? '') : format);
  const letters = lettersOf(tokens);
  // A part that is given twice, in two ways, has an order of precedence on the host.
  if ([/[Yy].*[Yy]/, /[mbB].*[mbB]/, /[HI].*[HI]/, /z.*z/i].some((twice) => twice.test(letters))) return undefined;
  const secondsEnd = letters.includes('f') ? '' : String.fromCharCode(DateToken.OptionalFraction);
  let steps = '';
  for (const [index, token] of tokens.entries()) {
    const step = 'letter' in token ? STEPS[token.letter] : undefined;
    if (step === DateToken.OptionalStart && !startsWithSeparator(tokens[index + 1])) return undefined;
    if (step) steps += String.fromCharCode(step) + (step === DateToken.Second ? secondsEnd : '');
    else if ('literal' in token && !/\p{Cc}/u.test(token.literal)) steps += token.literal;
    else return undefined;
  }
  return { steps, minDigits: hasTouchingNumbers(tokens) ? 2 : 1 };
}

/** The kernel tells by one byte whether an optional part is there. */
function startsWithSeparator(token: Token | undefined): boolean {
  return token !== undefined && 'literal' in token && /^[ ,.:T]/.test(token.literal);
}

/** Returns what fills in the rule once the layout is stored. */
export function layOutTemporal(
  layout: BlockLayout,
  type: TemporalValue['type'],
  conversion: Conversion,
  { steps = '', minDigits = 1 }: Partial<PatternSteps>,
): (rule: Address, at: (place: Place) => Address) => void {
  const { format = '', firstYear = DEFAULT_FIRST_YEAR, timeZone } = conversion;
  const { step = SECOND, zero = 0n } = EPOCH_FORMATS.get(format) ?? {};
  const stepsPlace = layout.literal(`${steps}\0`) + 4;
  const periods = steps && timeZone ? timeZoneNamed(timeZone).commonPeriods() : [];
  const table = BigInt64Array.from(periods.flatMap(({ since, offset }) => [BigInt(since), BigInt(offset)]));
  const tablePlace = layout.room(table.byteLength);

  return (rule, at) => {
    if (periods.length > 0) kernel.write(new Uint8Array(table.buffer), at(tablePlace));
    kernel.exports.defineTemporal(
      rule,
      TEMPORAL_TYPES[type],
      at(stepsPlace),
      minDigits,
      Number(SECOND / step),
      Number(-zero / SECOND),
      nanosPerUnit(conversion),
      firstYear,
      at(tablePlace),
      periods.length,
    );
  };
}
