import { quoted } from './failure.js';

/** A longer text is unlikely to be a typo. */
const MAX_COMPARED_CHARACTERS = 64;

/** ` Did you mean "x"?` if one of `known` is close to `given`, else nothing. */
export function didYouMean(given: string, known: Iterable<string>): string {
  if (given.length > MAX_COMPARED_CHARACTERS) return '';
  const lowered = given.toLowerCase();
  let best: string | undefined;
  let fewestEdits = given.length > 4 ? 3 : 2;
  for (const name of known) {
    if (Math.abs(name.length - given.length) >= fewestEdits) continue;
    const edits = editDistance(lowered, name.toLowerCase(), fewestEdits);
    if (edits < fewestEdits) [best, fewestEdits] = [name, edits];
  }
  return best === undefined ? '' : ` Did you mean ${quoted(best)}?`;
}

/** Levenshtein distance, capped at a small `most` because there may be 100,000 names to compare. */
function editDistance(from: string, to: string, most: number, fromAt = 0, toAt = 0): number {
  let [one, other] = [fromAt, toAt];
  for (; one < from.length && from[one] === to[other]; other++) one++;
  if (one === from.length || other === to.length) return Math.min(most, from.length - one + to.length - other);
  if (most <= 1) return most;
  const replaced = editDistance(from, to, most - 1, one + 1, other + 1);
  const removed = editDistance(from, to, most - 1, one + 1, other);
  return 1 + Math.min(replaced, removed, editDistance(from, to, most - 1, one, other + 1));
}
