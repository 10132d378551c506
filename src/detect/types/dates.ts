import { commonPatterns, type DateOrder } from '../../plan/values/common-dates.js';
import type { FieldRule } from '../../plan/values/field.js';
import type { SampledColumn } from './sampled-columns.js';

const DATE = String.raw`\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?[- ][a-z]{3,9}[- ]\d{4}|[a-z]{3,9} \d\d?,? \d{4}`;
const CLOCK = String.raw`\d\d?:\d\d(?<seconds>:\d\d(?:\.\d{1,9})?)?(?<half>[ \u202f]?[AP]M)?(?<zone> ?(?:Z|[-+][\d:]{2,5})| UTC| GMT)?`;

/** Takes a column's first value apart, so that only the few patterns of its shape are tried. */
const SHAPE = new RegExp(`^(?<date>${DATE})?(?<gap>T|,? )?(?<clock>${CLOCK})?$`, 'i');

type Shape = Partial<Record<'date' | 'gap' | 'clock' | 'seconds' | 'half' | 'zone', string>>;

/** `2024.1.2` and `1.2.10` are versions, and `3:45` is a duration or a score. */
const LOOKALIKES: Record<string, RegExp> = {
  '%Y.%m.%d': /\.\d\b/,
  '%d.%m.%y': /\b\d\b/,
  '%m.%d.%y': /\b\d\b/,
  '%y.%m.%d': /\b\d\b/,
  '%H:%M': /\b\d\b/,
};

/** A span of hours ends like an offset. ISO 8601's `T`, or seconds, show that it is one, if any zone is that far west. */
const SPANS = [
  String.raw`(?<![T:\d])\d\d?[:.h]\d\d(?:\s?[AP]M)?-\d\d(?::\d\d)?$`,
  String.raw`^\d\d?:\d\d(?:\s?[AP]M)? -\d\d(?::\d\d)?$`,
  String.raw`-(?:1[3-9]|2\d)(?::?\d\d)?$`,
];
const SPAN = new RegExp(SPANS.join('|'), 'i');

/** The date and time rules that fit a column. A stated order is tried first, and resolves ambiguity. */
export function guessTemporals(column: SampledColumn, order?: DateOrder): FieldRule[] {
  const shape: Shape | undefined = SHAPE.exec(column.first)?.groups;
  if (!shape || Boolean(shape.gap) !== Boolean(shape.date && shape.clock)) return [];
  const clock = clockPattern(shape);
  if (!shape.date) return plainRule(column, 'time', clock);

  const outline = outlineOf(shape.date);
  const rulesIn = (each?: DateOrder): FieldRule[] =>
    patternsOf(outline, each).flatMap((date) =>
      plainRule(column, clock ? 'datetime' : 'date', date + (shape.gap ?? '') + clock),
    );
  const stated = order ? rulesIn(order) : [];
  if (stated.length > 0) return stated;
  if (order || outline.includes('Y')) return rulesIn();
  // Any two digits can be a year, so only a stated order says which are.
  const isDate = (['dmy', 'mdy', 'ymd'] as const).some((each) => rulesIn(each).length > 0);
  return isDate ? [{ type: 'date' }, { type: 'string' }] : [];
}

/** What a date and its pattern have in common: the punctuation, and where a full year stands. */
function outlineOf(dateOrPattern: string): string {
  return dateOrPattern.replace(/%?\w+/g, (part) => (part === '%Y' || /^\d{4}$/.test(part) ? 'Y' : ''));
}

/** There are few outlines, and a file may have very many columns. */
const patternsByOutline = new Map<string, string[]>();

function patternsOf(outline: string, order?: DateOrder): string[] {
  const key = `${order} ${outline}`;
  const patterns =
    patternsByOutline.get(key) ?? commonPatterns('date', order).filter((pattern) => outlineOf(pattern) === outline);
  patternsByOutline.set(key, patterns);
  return patterns;
}

/** A zone is required only if the first value has one, so that no column mixes instants with local times. */
function clockPattern({ clock, seconds, half = '', zone = '' }: Shape): string {
  if (!clock) return '';
  const zonePattern = zone.replace(/\S+/, /UTC|GMT/i.test(zone) ? '%Z' : '%z');
  return `${half ? '%I' : '%H'}:%M${seconds ? ':%S' : ''}${half.replace(/\S+/, '%p')}${zonePattern}`;
}

/** The rule for a format if all of the column fits it, and it holds no spans of hours. */
export function fittingRule(
  column: SampledColumn,
  type: 'date' | 'time' | 'datetime',
  format: string,
  dateLocale?: string,
): FieldRule[] {
  const rule: FieldRule = format === '%Y-%m-%d' ? { type } : { type, format, ...(dateLocale && { dateLocale }) };
  const rules: FieldRule[] = format.includes('%S') ? [rule, { ...rule, unit: 'ns' }] : [rule];
  const fitting = rules.find((each) => column.fits(each));
  return !fitting || (format.endsWith('%z') && column.some((text) => SPAN.test(text))) ? [] : [fitting];
}

function plainRule(column: SampledColumn, type: 'date' | 'time' | 'datetime', format: string): FieldRule[] {
  const rules = fittingRule(column, type, format);
  const lookalike = LOOKALIKES[format];
  return rules.length > 0 && lookalike && column.some((text) => lookalike.test(text)) ? [] : rules;
}
