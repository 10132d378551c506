// A short table may stand among more lines of legend, settings or prose than it has rows. Those lines are no evidence
// of its delimiter, so the table is scored without them.

import { countOf, type Excerpt, type ExcerptRecord } from '../sample/excerpt.js';
import { roleOf } from '../table/header.js';
import { isMostlySpaced } from './plausibility.js';

/** A header and two rows. */
const MIN_RECORDS = 3;

const KEY_AND_VALUE = /^[^:=\t]{1,80}(?::(?:\s|$)|=)/;
const FIELDS = /\t|[,;|:#]\S.*[,;|:#]\S/;
const ENOUGH_CHARACTERS = 200;

/** The indexes of a run of records, `end` excluded. */
export interface Block {
  start: number;
  end: number;
}

/** The longest run of records of one width, if it is clearly a table and the lines around it are notes. */
export function findTableAmongNotes(records: Excerpt): Block | undefined {
  const block = longestRun(records);
  const table = records.slice(block.start, block.end);
  const others = [...records.slice(0, block.start), ...records.slice(block.end)];
  if (table.length < MIN_RECORDS || others.length === 0) return undefined;
  if (5 * countOf(others, isNote) < 4 * others.length) return undefined;

  // A few lines of a list have equally many commas by chance, so it takes two more signs.
  const isSetOff = (block.start === 0 || table[0]?.followsBlank) && (records[block.end]?.followsBlank ?? true);
  const isDense = !isMostlySpaced(table);
  const signs = [isSetOff, roleOf(table, 0) === 'names', isDense && (table[0]?.width ?? 0) > 2];
  return countOf(signs, Boolean) >= 2 ? block : undefined;
}

function longestRun(records: Excerpt): Block {
  let longest = { start: 0, end: 0 };
  let start = 0;
  for (const [index, { width, followsBlank }] of records.entries()) {
    if (followsBlank || width !== records[start]?.width) start = index;
    if (width > 1 && index + 1 - start > longest.end - longest.start) longest = { start, end: index + 1 };
  }
  return longest;
}

/** A `key: value` line, or words that no delimiter splits into fields. */
function isNote({ text }: ExcerptRecord): boolean {
  const opening = text.slice(0, ENOUGH_CHARACTERS);
  if (KEY_AND_VALUE.test(opening)) return true;
  return !FIELDS.test(opening) && 3 * opening.replace(/\D/g, '').length < opening.length;
}
