// The least and the greatest of PLAIN values, for a column's statistics. Each function takes at least one value, and
// stores the addresses of the two at `bounds`.

import { byteAt } from '../bytes';
import { commonPrefix, loadUpTo } from './plain';

export function findIntegerBounds(at: usize, end: usize, width: usize, bounds: usize): void {
  const unusedBits = <i64>(64 - 8 * width);
  let least = i64.MAX_VALUE;
  let most = i64.MIN_VALUE;
  let leastAt = at;
  let mostAt = at;
  for (; at < end; at += width) {
    const value = load<i64>(at) << unusedBits;
    if (value < least) {
      least = value;
      leastAt = at;
    }
    if (value > most) {
      most = value;
      mostAt = at;
    }
  }
  store<usize>(bounds, leastAt);
  store<usize>(bounds, mostAt, 4);
}

/** If there is a NaN, it is both. */
export function findDoubleBounds(at: usize, end: usize, bounds: usize): void {
  let least = load<f64>(at);
  let most = least;
  let leastAt = at;
  let mostAt = at;
  for (; at < end; at += 8) {
    const value = load<f64>(at);
    if (value >= least && value <= most) continue;
    if (value < least) {
      least = value;
      leastAt = at;
    } else if (value > most) {
      most = value;
      mostAt = at;
    } else {
      leastAt = at;
      mostAt = at;
      break;
    }
  }
  store<usize>(bounds, leastAt);
  store<usize>(bounds, mostAt, 4);
}

export function findTextBounds(at: usize, end: usize, bounds: usize): void {
  let leastAt = at;
  let mostAt = at;
  let leastKey = sortKey(at);
  let mostKey = leastKey;
  for (; at < end; at += 4 + load<u32>(at)) {
    const key = sortKey(at);
    if (key <= leastKey && isBefore(at, leastAt)) {
      leastAt = at;
      leastKey = key;
    } else if (key >= mostKey && isBefore(mostAt, at)) {
      mostAt = at;
      mostKey = key;
    }
  }
  store<usize>(bounds, leastAt);
  store<usize>(bounds, mostAt, 4);
}

/**
 * A text's first eight bytes as a number, padded with zeros. Texts with different keys sort as their keys do.
 * @inline
 */
function sortKey(text: usize): u64 {
  const bytes = loadUpTo(text + 4, load<u32>(text));
  return i64x2.extract_lane(i8x16.shuffle(bytes, bytes, 7, 6, 5, 4, 3, 2, 1, 0, 7, 6, 5, 4, 3, 2, 1, 0), 0);
}

/**
 * Parquet orders text by its bytes, unsigned.
 * @inline
 */
function isBefore(first: usize, second: usize): bool {
  const shorter = min(load<u32>(first), load<u32>(second));
  const shared = commonPrefix(first + 4, second + 4, shorter);
  if (shared === shorter) return load<u32>(first) < load<u32>(second);
  return byteAt(first + 4 + shared) < byteAt(second + 4 + shared);
}
