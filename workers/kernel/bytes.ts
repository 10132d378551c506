export const TAB: u32 = 0x09;
export const LF: u32 = 0x0a;
export const CR: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const DOUBLE_QUOTE: u32 = 0x22;
export const COMMA: u32 = 0x2c;
export const BACKSLASH: u32 = 0x5c;

export function byteAt(at: usize): u32 {
  return <u32>load<u8>(at);
}

export function isLineEnd(byte: u32): bool {
  return byte === LF || byte === CR;
}

/**
 * Copies in steps of 32 bytes and may write as many too far: short copies cost no branch, and no call to memmove.
 * @inline
 */
export function copy(out: usize, from: usize, length: usize): usize {
  v128.store(out, v128.load(from));
  v128.store(out, v128.load(from, 16), 16);
  for (let done: usize = 32; done < length; done += 32) {
    v128.store(out + done, v128.load(from + done));
    v128.store(out + done, v128.load(from + done, 16), 16);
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

  /** An empty literal stands nowhere. */
  @inline
  standsAt(at: usize, end: usize): bool {
    const length = <usize>this.length;
    if (length === 0 || at + length > end) return false;
    let matched: usize = 0;
    while (matched < length && load<u8>(at + matched) === load<u8>(this.start + matched)) matched++;
    return matched === length;
  }
}
