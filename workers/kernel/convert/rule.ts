import { byteAt, Literals } from '../bytes';
import { Bits, DatePartOrder, FastPathKind, TemporalType, ValueKind } from '../codes';

/**
 * A column's fast path. The kernel can accept a cell but never reject one: a cell that does not fit this rule
 * goes to the host, which knows the column's full type and decides.
 */
@unmanaged
export class Rule {
  /** The host's number for it. */
  id: u32;
  fastPath: FastPathKind;
  bits: Bits;
  /** Text with nothing to check. */
  takesAnyText: bool;
  /** A number that is written as text, with no bounds to check. */
  takesAnyToken: bool;
  /** Null has a default, or is a bad value. */
  nullNeedsHost: bool;
  missingValues: Literals;
  /** Bit `n` is set if one of them ends in a byte whose low seven bits are `n`. Most cells need no search. */
  missingEnds: u64;
  moreMissingEnds: u64;
  /** A number, or a text's length in bytes, must lie strictly between these. */
  least: f64;
  most: f64;

  decimalByte: u32;
  keepsExponents: bool;
  /** A number past 2^53 is a bad value. */
  refusesUnsafe: bool;
  /** A number has only a leading minus and thousands separators. Otherwise it may have these `affixes` too. */
  isBare: bool;
  affixes: Literals;

  /** The texts for true; or those of an enum, if there are any. */
  accepted: Literals;
  falseValues: Literals;
  /** A byte for each byte value, set if text containing it must go to the host. Or 0. */
  hostBytes: usize;

  temporalType: TemporalType;
  /** Literal bytes and `DateToken`s, up to a zero. */
  steps: usize;
  minDigits: u32;
  /** A count has so many steps a second, and begins so many seconds before 1970. */
  countsPerSecond: i64;
  countZero: i64;
  /** The size of a time's unit in `bits`. */
  nanosPerUnit: u32;
  /** The first of the hundred years that two digits stand for. */
  firstYear: u32;
  /** For `timeZone`: pairs of `i64`s, a local time and the offset from then on. The last pair only ends the table. */
  zonePeriods: usize;
  zonePeriodCount: u32;

  /** For a notation. While a number's is not known, its `decimalByte` is `NO_BYTE`. */
  order: DatePartOrder;
  groupByte: u32;
  collectsEvidence: bool;

  /** False only if a cell that is not empty is none of `missingValues`. */
  @inline
  mayBeMissing(end: usize): bool {
    const last = <u64>byteAt(end - 1);
    return ((select<u64>(this.moreMissingEnds, this.missingEnds, (last & 64) !== 0) >> last) & 1) !== 0;
  }
}

/** The one cell that is on its way from `readValue` to an emitter. The host writes it too. */
@unmanaged
export class Value {
  kind: ValueKind;
  start: usize;
  end: usize;
  /** An `i64` or the bits of an `f64`. */
  bits: u64;

  /** Room for text that the kernel makes: a date, or a number with a new decimal point. */
  @inline
  get scratch(): usize {
    return changetype<usize>(this) + offsetof<Value>();
  }

  @inline
  setText(kind: ValueKind, start: usize, end: usize): void {
    this.kind = kind;
    this.start = start;
    this.end = end;
  }

  @inline
  setInteger(integer: i64): void {
    this.kind = ValueKind.Integer;
    this.bits = <u64>integer;
  }

  @inline
  setFloat(float: f64): void {
    this.kind = ValueKind.Float;
    this.bits = reinterpret<u64>(float);
  }
}

export function defineRule(
  rule: Rule,
  id: u32,
  fastPath: FastPathKind,
  bits: Bits,
  nullNeedsHost: bool,
  missingValues: Literals,
  least: f64,
  most: f64,
  decimalByte: u32,
  keepsExponents: bool,
  refusesUnsafe: bool,
  accepted: Literals,
  falseValues: Literals,
  hostBytes: usize,
): void {
  rule.id = id;
  rule.fastPath = fastPath;
  rule.bits = bits;
  rule.nullNeedsHost = nullNeedsHost;
  rule.missingValues = missingValues;
  noteMissingEnds(rule);
  rule.least = least;
  rule.most = most;
  rule.decimalByte = decimalByte;
  rule.keepsExponents = keepsExponents;
  rule.refusesUnsafe = refusesUnsafe;
  rule.accepted = accepted;
  rule.falseValues = falseValues;
  rule.hostBytes = hostBytes;
  const hasLists = missingValues.count !== 0 || accepted.count !== 0 || hostBytes !== 0;
  rule.takesAnyToken = bits === Bits.None && least === -Infinity && most === Infinity;
  rule.takesAnyText = fastPath === FastPathKind.Text && !hasLists && least < 0 && most === Infinity;
}

function noteMissingEnds(rule: Rule): void {
  rule.missingEnds = 0;
  rule.moreMissingEnds = 0;
  let literal = rule.missingValues.first;
  for (let left = rule.missingValues.count; left > 0; left--, literal = literal.next) {
    const last = <u64>byteAt(literal.start + literal.length - 1);
    if ((last & 64) === 0) rule.missingEnds |= 1 << last;
    else rule.moreMissingEnds |= 1 << last;
  }
}

export function defineAmount(rule: Rule, groupByte: u32, isBare: bool, affixes: Literals): void {
  rule.groupByte = groupByte;
  rule.isBare = isBare;
  rule.affixes = affixes;
}

export function defineNotation(
  rule: Rule,
  order: DatePartOrder,
  decimalByte: u32,
  groupByte: u32,
  collectsEvidence: bool,
): void {
  rule.order = order;
  rule.decimalByte = decimalByte;
  rule.groupByte = groupByte;
  rule.collectsEvidence = collectsEvidence;
}

export function defineTemporal(
  rule: Rule,
  temporalType: TemporalType,
  steps: usize,
  minDigits: u32,
  countsPerSecond: f64,
  countZero: f64,
  nanosPerUnit: u32,
  firstYear: u32,
  zonePeriods: usize,
  zonePeriodCount: u32,
): void {
  rule.temporalType = temporalType;
  rule.steps = steps;
  rule.minDigits = minDigits;
  rule.countsPerSecond = <i64>countsPerSecond;
  rule.countZero = <i64>countZero;
  rule.nanosPerUnit = nanosPerUnit;
  rule.firstYear = firstYear;
  rule.zonePeriods = zonePeriods;
  rule.zonePeriodCount = zonePeriodCount;
}
