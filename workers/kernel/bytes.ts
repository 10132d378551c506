export const TAB: u32 = 0x09;
export const LF: u32 = 0x0a;
export const CR: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const DOUBLE_QUOTE: u32 = 0x22;
export const PLUS: u32 = 0x2b;
export const COMMA: u32 = 0x2c;
export const MINUS: u32 = 0x2d;
export const DOT: u32 = 0x2e;
export const ZERO: u32 = 0x30;
export const COLON: u32 = 0x3a;
export const BACKSLASH: u32 = 0x5c;

// Short texts as little-endian numbers, so that each is one store.
export const TRUE: u64 = 0x65757274;
export const FALSE: u64 = 0x65736c6166;

export function byteAt(at: usize): u32 {
  return <u32>load<u8>(at);
}

/** @inline */
export function isDigit(byte: u32): bool {
  return byte - ZERO < 10;
}

export function isLineEnd(byte: u32): bool {
  return byte === LF || byte === CR;
}

/**
 * Copies whole vectors, and may write up to 32 bytes too far: a short copy is one load and one store.
 * @inline
 */
export function copy(out: usize, from: usize, length: usize): usize {
  v128.store(out, v128.load(from));
  // Not a `for`: V8 checks the stack at the head of every loop, even of one that is not entered.
  if (length > 16) {
    let done: usize = 16;
    do {
      v128.store(out + done, v128.load(from + done));
      v128.store(out + done, v128.load(from + done, 16), 16);
      done += 32;
    } while (done < length);
  }
  return out + length;
}

export function put(out: usize, byte: u32): usize {
  store<u8>(out, byte);
  return out + 1;
}

/** A piece of text that the host stored: its length in four bytes, then its bytes. */
@unmanaged
export class Literal {
  length: u32;

  @inline
  get start(): usize {
    return changetype<usize>(this) + 4;
  }

  /** The one stored right after this one. */
  @inline
  get next(): Literal {
    return changetype<Literal>(this.start + this.length);
  }

  @inline
  writeTo(out: usize): usize {
    return copy(out, this.start, this.length);
  }

  /** An empty literal never matches. */
  @inline
  standsAt(at: usize, end: usize): bool {
    const length = <usize>this.length;
    if (length === 0 || at + length > end) return false;
    let matched: usize = 0;
    while (matched < length && load<u8>(at + matched) === load<u8>(this.start + matched)) matched++;
    return matched === length;
  }

  @inline
  equals(start: usize, end: usize): bool {
    return <usize>this.length === end - start && (start === end || this.standsAt(start, end));
  }
}

/** `hasText` is asked once for each column, so it gives up on a longer list. */
const MAX_SURVEYED_LITERALS: u32 = 64;

/** As in workers/structs/literal-index.ts. */
const MAX_UNINDEXED_LITERALS: u32 = 32;

/**
 * A list that the host stored: its length in four bytes, then that many `Literal`s. A long one has a hash table just
 * before it, which workers/structs/literal-index.ts describes.
 */
@unmanaged
export class Literals {
  count: u32;

  @inline
  get first(): Literal {
    return changetype<Literal>(changetype<usize>(this) + 4);
  }

  /** Whether any may be more than empty. With `asNumber`, only those count that end in a digit. */
  hasText(asNumber: bool): bool {
    if (this.count > MAX_SURVEYED_LITERALS) return true;
    let literal = this.first;
    for (let left = this.count; left > 0; left--, literal = literal.next) {
      if (literal.length !== 0 && (!asNumber || isDigit(byteAt(literal.start + literal.length - 1)))) return true;
    }
    return false;
  }

  has(start: usize, end: usize): bool {
    if (this.count > MAX_UNINDEXED_LITERALS) return this.isInIndex(start, end);
    let literal = this.first;
    for (let left = this.count; left > 0; left--, literal = literal.next) if (literal.equals(start, end)) return true;
    return false;
  }

  private isInIndex(start: usize, end: usize): bool {
    const list = changetype<usize>(this);
    const slotCount = load<u32>(list - 8);
    const slots = list - 8 - 4 * <usize>slotCount;
    let hash = load<u32>(list - 4);
    for (let at = start; at < end; at++) {
      hash = (hash ^ byteAt(at)) * 0x5bd1e995;
      hash ^= hash >> 15;
    }
    let distance = load<u32>(slots + 4 * <usize>(hash & (slotCount - 1)));
    while (distance !== 0) {
      if (changetype<Literal>(list + distance).equals(start, end)) return true;
      hash++;
      distance = load<u32>(slots + 4 * <usize>(hash & (slotCount - 1)));
    }
    return false;
  }
}
