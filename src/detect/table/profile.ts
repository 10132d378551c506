// Finds the profile of the table's rows, from those of the first records that surely are rows.

import { type ColumnProfile, writeProfile } from '../../plan/profile.js';
import { hasTotalWord } from '../../plan/total-words.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { CellKind } from '../sample/cell-kind.js';
import { type Cell, type Excerpt, type ExcerptRecord, filledCells, MAX_CELLS, tableWidth } from '../sample/excerpt.js';
import { type ValueKind, valueKindOf } from '../sample/profile-breaks.js';
import { headerRowCountOf } from './header.js';

/** The share of a column's values that must be of one kind. */
const MIN_SHARE = 0.9;
const MAX_TRIES = 4;
/** With fewer values or rows, a sparse table would seem to have margins. */
const MIN_CORE_CELLS = 4;
const MIN_CORE_ROWS = 3;

export const profileRule: Rule<LayoutState> = {
  isOpen: ({ profile }) => profile === undefined,
  detect({ excerpt, dialect }) {
    if (excerpt.length === 0) return undefined;
    const records = firstTable(excerpt.slice(headerRowCountOf(dialect)));
    const headerWidth = excerpt[0]?.width ?? 0;
    const width = records.length === 0 || records[0]?.width === headerWidth ? headerWidth : tableWidth(records);
    const rows = withoutSubtotals(
      withoutLastTotals(withoutMargins(records.filter((record) => record.width === width))),
    );
    // A record of words among rows of values is a repeated header, a title or a row of units.
    const valued = rows.filter((kinds) => kinds.some(isValueKind));
    const typical = 2 * valued.length > rows.length ? valued : rows;
    const hasOpenEnd = dialect.trailingDelimiter && records.some((record) => record.width === width && record.endsOpen);
    const length = Math.min(MAX_CELLS, Math.max(1, width - (hasOpenEnd ? 1 : 0)));
    const columns: ColumnProfile[] = [];
    while (columns.length < length) columns.push(profileColumn(typical, columns.length));
    const profile = writeProfile(columns);
    return { change: { dialect: { ...dialect, profile } } };
  },
};

const isValueKind = (kind: ValueKind): boolean => kind === 'number' || kind === 'date';

/** An excerpt's cells have one character for each byte. */
function decoded({ text }: Cell): string {
  return /[\x80-\xff]/.test(text) ? Buffer.from(text, 'latin1').toString().trim() : text.trim();
}

/** `textCounts` has how many cells in a row of each column proved to be text. After a few, no more are tried as values. */
function kindsOf({ cells }: ExcerptRecord, textCounts: number[] = []): ValueKind[] {
  return cells.map((cell, place) => {
    const texts = textCounts[place] ?? 0;
    const isText = cell.kind === CellKind.Text;
    const kind = !isText ? valueKindOf(cell.text, cell.kind) : texts < MAX_TRIES ? valueKindOf(decoded(cell)) : 'text';
    textCounts[place] = kind === 'text' ? texts + 1 : kind === 'none' ? texts : 0;
    return kind;
  });
}

/** The records before the first that follows a blank line and is unlike the one above it. */
function firstTable(records: Excerpt): Excerpt {
  const end = records.findIndex((record, index) => {
    const above = record.followsBlank ? records[index - 1] : undefined;
    if (!above) return false;
    return record.width !== above.width || (kindsOf(above).some(isValueKind) && !kindsOf(record).some(isValueKind));
  });
  return end === -1 ? records : records.slice(0, end);
}

/** Leaves out the first and last records that fill none of the middle record's columns, such as a statement's balances. */
function withoutMargins(records: Excerpt): Excerpt {
  const core = records[(records.length - 1) >> 1];
  if (!core || filledCells(core) < MIN_CORE_CELLS) return records;
  const isRow = ({ cells }: ExcerptRecord): boolean => cells.some(({ text }, place) => text && core.cells[place]?.text);
  const rows = records.slice(records.findIndex(isRow), records.findLastIndex(isRow) + 1);
  return rows.length < MIN_CORE_ROWS ? records : rows;
}

/** Leaves out the last records while they may be totals or notes, which must not vouch for themselves. */
function withoutLastTotals(records: Excerpt): Excerpt {
  const hasTypedKey = records[0] !== undefined && isValueKind(kindsOf(records[0])[0] ?? 'none');
  let keyless = 0;
  const last = records.findLastIndex((record, index) => {
    const label = record.cells.find(({ kind }) => kind !== CellKind.Empty);
    if (index === 0) return true;
    if (!label) return false;
    if (label.kind === CellKind.Text && (filledCells(record) === 1 || hasTotalWord(decoded(label)))) return false;
    // As `VAT,,1.35` between two totals.
    const hasWordForKey = record.cells[0]?.kind === CellKind.Text && kindsOf(record)[0] === 'text' && hasTypedKey;
    if (hasWordForKey && filledCells(record) < record.cells.length) return false;
    // A second record without a key shows that rows may lack one.
    return label === record.cells[0] || ++keyless > 1;
  });
  return records.slice(0, last + 1);
}

/** The kinds in each record, but for rules, and for lines with a word for "total" that are unlike the first row. */
function withoutSubtotals(records: Excerpt): ValueKind[][] {
  const textCounts: number[] = [];
  const rows = records.map((record) => kindsOf(record, textCounts));
  const hasTotal = (kinds: ValueKind[], index: number): boolean => {
    const labelAt = kinds.findIndex((kind) => kind !== 'none');
    const label = records[index]?.cells[labelAt];
    return label !== undefined && kinds[labelAt] === 'text' && hasTotalWord(decoded(label));
  };
  // A report may give its total first.
  const first = rows.find((kinds, index) => kinds.some(isValueKind) && !hasTotal(kinds, index)) ?? rows[0] ?? [];
  return rows.filter(
    (kinds, index) =>
      kinds.some((kind) => kind !== 'none') &&
      (kinds.every((kind, place) => kind === first[place]) || !hasTotal(kinds, index)),
  );
}

function profileColumn(rows: ValueKind[][], place: number): ColumnProfile {
  let [numbers, dates, texts] = [0, 0, 0];
  for (const kinds of rows) {
    const kind = kinds[place];
    if (kind === 'number') numbers++;
    else if (kind === 'text') texts++;
    else if (kind === 'date') dates++;
  }
  const filled = numbers + dates + texts;
  const least = Math.max(1, MIN_SHARE * filled);
  const kind = numbers >= least ? 'number' : texts >= least ? 'text' : dates >= least ? 'date' : 'any';
  // One row says nothing of what others may lack.
  return { kind, isNeverEmpty: filled > 1 && filled === rows.length };
}
