// Finds where the footer starts, in the tail of a file.
//
// Whether a footer starts at a boundary depends only on the profile and on what follows that boundary, and the earliest
// such boundary wins. So a read that starts anywhere above the footer finds the same one. The blank records before a
// footer are part of it, since they are among its signs.

import type { Address } from '../../../workers/memory/kernel-instance.js';
import type { HeapText } from '../../../workers/record-cursor.js';
import type { Dialect } from '../../plan/layout.js';
import type { SumCheck } from '../../plan/profile.js';
import type { Limits } from '../../plan/settings.js';
import { isTotalLabel } from '../../plan/total-words.js';
import { closingLineRule } from './closing-line.js';
import { notesRule } from './notes.js';
import { isFirstTablesRow, isOtherHeader, isRowUnder, repeatsHeader } from './second-table.js';
import { MIN_ROWS, mayBeSum } from './sum.js';
import { type Tail, withTail } from './tail.js';
import { type FooterRule, type Table, type TailRecord, tableOf, type Verdict } from './tail-record.js';
import { totalsRule } from './totals.js';

const FOOTER_RULES: readonly FooterRule[] = [closingLineRule, totalsRule, notesRule];

/** How many titles may stand between a blank record and a second table's header. */
const MAX_TITLES = 3;

export interface Unproven {
  /** Where the record ends. */
  end: Address;
  /** Whether it is set aside for its empty cells alone. If not, it is kept, with one sign of a total. */
  isSetAside: boolean;
}

export interface FooterFinding {
  /** Where the footer starts, with the blank records before it. */
  start?: Address;
  /** The last of the rows at the table's end that may be a footer too. */
  doubtful?: Address;
  /** The last row, if its only sign is a label such as `Total`. */
  labelled?: Address;
  /** Whether the last row has no sign, but amounts that could be a sum. */
  mayBeSum?: boolean;
  /** The record whose verdict the sum of the rows could change. */
  unproven?: Unproven;
}

/** `text` starts at a boundary, and ends the file. */
export function findFooter(text: HeapText, dialect: Dialect, table: Table, limits: Limits): FooterFinding {
  return withTail(text, dialect, table, limits, (tail) => {
    const count = tail.starts.length;
    const end = secondTableAt(tail, table, true) ?? count;
    let first = end;
    const earliest = runStart(tail, end, table);
    for (let index = earliest; index < end && first === end; index++) {
      if (opensFooter(tail, index, end, table)) first = index;
    }
    const start = first < count ? tail.gapStarts[first] : undefined;
    if (first === 0) return { start };
    const unproven = unprovenAt(tail, first, table);
    for (let index = first - 1; index >= earliest; index--) {
      const record = tail.at(index);
      const isRow = !record.isMisshapen && !record.hasBadQuote;
      if (isRow && verdictOf(record, table) === 'doubtful') return { start, unproven, doubtful: tail.starts[index] };
    }
    const last = tail.at(first - 1);
    if (last.isMisshapen || last.hasBadQuote) return { start, unproven };
    if (isLabelledTotal(last)) return { start, unproven, labelled: tail.starts[first - 1] };
    return { start, unproven, mayBeSum: first > MIN_ROWS && mayBeSum(last, () => tail.at(first - 2)) };
  });
}

/** For a text that the file continues: the boundary before which no footer can start, whatever follows. */
export function settledEnd(text: HeapText, dialect: Dialect, table: Table, limits: Limits): Address {
  return withTail(text, dialect, table, limits, (tail) => {
    const first = runStart(tail, secondTableAt(tail, table, false) ?? tail.starts.length, table);
    // A row that may be warned of waits too, so that the read which takes it has seen the file's end.
    const waits = first > 0 && isLabelledTotal(tail.at(first - 1));
    return tail.gapStarts[waits ? first - 1 : first] ?? text.end;
  });
}

/** A sample from the data's start, cut where its footer starts. */
export function withoutFooter(text: HeapText, dialect: Dialect, names: string[], limits: Limits): HeapText {
  const table = tableOf(dialect, names);
  if (!table) return text;
  // A file that ends just past the sample may have the start of its footer within it.
  const end = text.endsFile ? findFooter(text, dialect, table, limits).start : settledEnd(text, dialect, table, limits);
  return end === undefined || end === text.start ? text : { start: text.start, end, endsFile: text.endsFile };
}

function verdictOf(record: TailRecord, table: Table): Verdict {
  const verdicts = FOOTER_RULES.map((rule) => rule(record, table));
  return (['sure', 'doubtful', 'possible'] as const).find((verdict) => verdicts.includes(verdict));
}

/** Looks at the two records between which the footer starts. */
function unprovenAt(tail: Tail, first: number, table: Table): Unproven | undefined {
  const dependsOnSum = (index: number, sumCheck: SumCheck): boolean => {
    const record = tail.at(index);
    return (verdictOf(record, table) === 'sure') !== (verdictOf(record, { ...table, sumCheck }) === 'sure');
  };
  const [lastRowEnd = 0, footerRecordEnd] = tail.gapStarts.slice(first, first + 2);
  if (dependsOnSum(first - 1, 'sum')) return { end: lastRowEnd, isSetAside: false };
  return footerRecordEnd && dependsOnSum(first, 'nosum') ? { end: footerRecordEnd, isSetAside: true } : undefined;
}

function isLabelledTotal({ cells, filled, kinds }: TailRecord): boolean {
  const [first = 0] = filled;
  return kinds[first] === 'text' && kinds.includes('number') && isTotalLabel(cells[first] ?? '');
}

/** The first of the records before `end` among which none is plainly a row. */
function runStart(tail: Tail, end: number, table: Table): number {
  let first = end;
  while (first > 0 && verdictOf(tail.at(first - 1), table)) first--;
  return first;
}

/** A record that is set off and has no values needs no more than a sure one below it: `Notes`, and then the notes. */
function opensFooter(tail: Tail, index: number, end: number, table: Table): boolean {
  const record = tail.at(index);
  const verdict = verdictOf(record, table);
  if (verdict === 'sure') return true;
  const isSureBelow = index + 1 < end ? verdictOf(tail.at(index + 1), table) === 'sure' : end < tail.starts.length;
  if (record.isSetOff) return isSureBelow && record.filled.length <= 1;
  // A rule above a total is its second sign.
  return index + 1 < end && closingLineRule(record, table) !== undefined && isLabelledTotal(tail.at(index + 1));
}

/** The first record of a second table, its titles included. Unless the file ends here, of what may yet become one. */
function secondTableAt(tail: Tail, table: Table, endsFile: boolean): number | undefined {
  const count = tail.starts.length;
  let lastRepeat: number | undefined;
  return tail.setOff.find((first) => {
    for (let index = first; index < count && index <= first + MAX_TITLES; index++) {
      const record = tail.at(index);
      if (index > first && record.isSetOff) return false;
      if (isOtherHeader(record, table)) {
        if (index + 1 === count ? !endsFile : isRowUnder(record, tail.at(index + 1), table)) {
          if (endsFile && record.isMisshapen && isFirstTablesRow(tail.at(count - 1), table)) return false;
          lastRepeat ??= tail.starts.findLastIndex((_, at) => at > index && repeatsHeader(tail.at(at), table));
          return lastRepeat < index;
        }
      }
      if (!verdictOf(record, table)) return false;
    }
    return false;
  });
}
