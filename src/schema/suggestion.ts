import { quoted } from './failure.js';

/** Longer texts are no typing slips, and comparing them would take quadratic time. */
const MAX_COMPARED_CHARACTERS = 64;

/** ` Did you mean "x"?` if one of `known` is close to `given`, else nothing. */
export function didYouMean(given: string, known: Iterable<string>): string {
  if (given.length > MAX_COMPARED_CHARACTERS) return '';
  let best: string | undefined;
  let fewestEdits = given.length > 4 ? 3 : 2;
  for (const name of known) {
    if (Math.abs(name.length - given.length) >= fewestEdits) continue;
    const edits = editDistance(given.toLowerCase(), name.toLowerCase());
    if (edits < fewestEdits) [best, fewestEdits] = [name, edits];
  }
  return best === undefined ? '' : ` Did you mean ${quoted(best)}?`;
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replaced = (above[column] ?? 0) + (from[row] === to[column] ? 0 : 1);
      current.push(Math.min(replaced, (above[column + 1] ?? 0) + 1, (current[column] ?? 0) + 1));
    }
    above = current;
  }
  return above[to.length] ?? 0;
}
