// `escape=dump`: the text that PostgreSQL's COPY and MySQL's INTO OUTFILE write.

import { BACKSLASH, byteAt, CR, DOT, isLineEnd, LF, TAB } from '../bytes';
import { BLOCK_BYTES, matches } from './masks';

/** `\N` is no escape. It stays as written, and is then found among the null values. */
export const NULL_LETTER: u32 = 0x4e;

/** The byte that a backslash and this one stand for: itself, unless it is one of `0 b f n r t v Z`. */
export function unescaped(byte: u32): u32 {
  if (byte === 0x6e) return LF;
  if (byte === 0x74) return TAB;
  if (byte === 0x72) return CR;
  if (byte === 0x30) return 0;
  if (byte === 0x62) return 0x08;
  if (byte === 0x76) return 0x0b;
  if (byte === 0x66) return 0x0c;
  return byte === 0x5a ? 0x1a : byte;
}

/** Whether the line at `at` is `\.`, which ends PostgreSQL's data. */
export function isEndMarker(at: usize, end: usize): bool {
  if (at + 2 > end || byteAt(at) !== BACKSLASH || byteAt(at + 1) !== DOT) return false;
  return at + 2 === end || isLineEnd(byteAt(at + 2));
}

/** MySQL does not escape a CR, so one without its LF is text. */
export function isLoneCr(at: usize, end: usize): bool {
  return byteAt(at) === CR && (at + 1 === end || byteAt(at + 1) !== LF);
}

/** The escapes and lone CRs of a block. A record with only `\N` stays on the vector path. */
export function rareDumpBytes(block: usize): u64 {
  return notFollowedBy(block, BACKSLASH, NULL_LETTER) | notFollowedBy(block, CR, LF);
}

/** @inline */
function notFollowedBy(block: usize, byte: u32, next: u32): u64 {
  const beforeNext =
    (matches(block, i8x16.splat(<i8>next)) >> 1) | ((<u64>(byteAt(block + BLOCK_BYTES) === next)) << 63);
  return matches(block, i8x16.splat(<i8>byte)) & ~beforeNext;
}
