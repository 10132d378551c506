// From the time on a zone's clocks to an instant. Intl is slow, so it is asked only where the clocks change.
//
// A time that the clocks skip has the offset from before the change, and one that they repeat has the offset from
// after it, as in PostgreSQL. Both follow from one rule: an offset holds from the first time that the clocks show in it.

import { modulo, SECOND, temporalOf } from './calendar.js';
import type { TemporalValue } from './value.js';

/** From the local time `since` on, the clocks are `offset` ahead of UTC. Both are in seconds. */
export interface ZonePeriod {
  since: number;
  offset: number;
}

const DAY_SECONDS = 86_400;

/** No zone has changed its clocks twice within this long. */
const SPAN_SECONDS = 4 * DAY_SECONDS;

/** No clocks changed before 1800. From 2100 on they follow fixed rules, which repeat with the calendar. */
const FIRST_CHANGE = Date.UTC(1800, 0) / 1000;
const FIXED_RULES = Date.UTC(2100, 0) / 1000;
const CALENDAR_CYCLE = 146_097 * DAY_SECONDS;

/** The years that the kernel gets a table for. The host converts the others. */
const COMMON_YEARS = { start: Date.UTC(1990, 0) / 1000, end: Date.UTC(2040, 0) / 1000 };

/** Intl knows other three-letter names, but not as people mean them: its `BST` is in Bangladesh. */
const THREE_LETTER_NAMES = /^(?:UTC|UCT|GMT|CET|EET|MET|WET|EST|MST|HST|PRC|ROC|ROK)$/i;

export function isTimeZone(name: string): boolean {
  if (!/^[a-z][\w/+-]{1,63}$/i.test(name) || (/^[a-z]{3}$/i.test(name) && !THREE_LETTER_NAMES.test(name))) return false;
  try {
    return Boolean(timeZoneNamed(name));
  } catch {
    return false;
  }
}

/** A zone's cache can reach a few megabytes, and any request may name a new zone. */
const MAX_CACHED_ZONES = 16;
const zones = new Map<string, TimeZone>();

export function timeZoneNamed(name: string): TimeZone {
  const zone = zones.get(name) ?? new TimeZone(name);
  if (!zones.has(name) && zones.size >= MAX_CACHED_ZONES) zones.clear();
  zones.set(name, zone);
  return zone;
}

class TimeZone {
  readonly #format: Intl.DateTimeFormat;
  /** By a span's number: the offset at its start, and the change within it. */
  readonly #offsets = new Map<number, number>();
  readonly #changes = new Map<number, ZonePeriod>();

  constructor(timeZone: string) {
    this.#format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset', year: 'numeric' });
  }

  /** A value that has a zone is kept. Returns `undefined` if the instant is outside the years 1 to 9999. */
  toInstant(value: TemporalValue): TemporalValue | undefined {
    if (value.isUtc) return value;
    const seconds = Number((value.nanos - modulo(value.nanos, SECOND)) / SECOND);
    return temporalOf(value.type, value.nanos - BigInt(this.#offsetOfLocal(seconds)) * SECOND, true);
  }

  /** In order. The last only marks where the one before it ends. */
  commonPeriods(): ZonePeriod[] {
    const { start, end } = COMMON_YEARS;
    const changes: ZonePeriod[] = [];
    for (let span = spanOf(start - DAY_SECONDS); span <= spanOf(end + DAY_SECONDS); span++) {
      const change = this.#changeIn(span);
      if (change && change.since > start && change.since < end) changes.push(change);
    }
    return [{ since: start, offset: this.#offsetOfLocal(start) }, ...changes, { since: end, offset: 0 }];
  }

  #offsetOfLocal(seconds: number): number {
    const local =
      seconds > FIXED_RULES
        ? FIXED_RULES + ((seconds - FIXED_RULES) % CALENDAR_CYCLE)
        : Math.max(seconds, FIRST_CHANGE);
    // No offset reaches a day, so the instant is in one of these two spans.
    const [first, last] = [spanOf(local - DAY_SECONDS), spanOf(local + DAY_SECONDS)];
    for (let span = last; span >= first; span--) {
      const change = this.#changeIn(span);
      if (change && local >= change.since) return change.offset;
    }
    return this.#offsetAtStartOf(first);
  }

  #changeIn(span: number): ZonePeriod | undefined {
    const offset = this.#offsetAtStartOf(span + 1);
    if (offset === this.#offsetAtStartOf(span)) return undefined;
    const known = this.#changes.get(span);
    if (known) return known;
    let [before, after] = [span * SPAN_SECONDS, (span + 1) * SPAN_SECONDS];
    while (after - before > 1) {
      const middle = Math.floor((before + after) / 2);
      if (this.#askOffset(middle) === offset) after = middle;
      else before = middle;
    }
    const change = { since: after + offset, offset };
    this.#changes.set(span, change);
    return change;
  }

  #offsetAtStartOf(span: number): number {
    let offset = this.#offsets.get(span);
    if (offset === undefined) {
      offset = this.#askOffset(span * SPAN_SECONDS);
      this.#offsets.set(span, offset);
    }
    return offset;
  }

  #askOffset(instant: number): number {
    const [, sign = '+', hours = 0, minutes = 0, seconds = 0] =
      /GMT([-+−])(\d\d):(\d\d)(?::(\d\d))?/.exec(this.#format.format(1000 * instant)) ?? [];
    return (sign === '+' ? 1 : -1) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
  }
}

function spanOf(seconds: number): number {
  return Math.floor(seconds / SPAN_SECONDS);
}
