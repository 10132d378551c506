// What the footer's rules are given: one record near the file's end, and what is known of the table.

import type { Dialect } from '../../plan/layout.js';
import { recordsIn } from '../../plan/options/mid-table.js';
import { type Profile, readProfile, type SumCheck, sumCheckOf } from '../../plan/profile.js';
import { MAX_CELLS } from '../sample/excerpt.js';
import { type ProfileBreaks, profileBreaks, type ValueKind, valueKindOf } from '../sample/profile-breaks.js';

const CELL_END_LENGTH = 100;

export interface Table {
  profile: Profile;
  sumCheck: SumCheck | undefined;
  width: number;
  delimiter: string;
  allowsRagged: boolean;
  /** The column names, and the header's records where they differ from those. */
  headers: string[][];
}

export interface TailRecord extends ProfileBreaks {
  /** Trimmed. A long cell has lost its middle. */
  cells: string[];
  kinds: ValueKind[];
  /** The places of the cells that have a value. */
  filled: number[];
  /** Whether it has a number of fields that would make it a bad record. */
  isMisshapen: boolean;
  hasBadQuote: boolean;
  hasLineEnd: boolean;
  /** Whether a blank record comes right before it. */
  isSetOff: boolean;
}

/**
 * What a rule makes of a record. `sure` may start a footer. `possible` belongs to a footer that another record proves.
 * `doubtful` is the same, but is warned of if it stays a row.
 */
export type Verdict = 'sure' | 'doubtful' | 'possible' | undefined;

export type FooterRule = (record: TailRecord, table: Table) => Verdict;

/** Undefined if no footer is to be detected. */
export function tableOf(dialect: Dialect, names: string[]): Table | undefined {
  const { profile, skipFooter, fieldCount, delimiter, ragged } = dialect;
  if (!profile || skipFooter !== undefined) return undefined;
  const columns = readProfile(profile);
  // Before the width is known, the profile gives it, unless the table is too wide for one.
  if (fieldCount === undefined && columns.length === MAX_CELLS) return undefined;
  const width = fieldCount ?? columns.length;
  const headers = [names, ...recordsIn(dialect.headerRecords).filter((cells) => cells.length > 1)];
  return {
    profile: columns,
    sumCheck: sumCheckOf(profile),
    width,
    delimiter,
    allowsRagged: ragged === 'allow',
    headers,
  };
}

export function describeRecord(
  values: string[],
  { hasBadQuote, hasLineEnd, isSetOff }: Pick<TailRecord, 'hasBadQuote' | 'hasLineEnd' | 'isSetOff'>,
  table: Table,
): TailRecord {
  const cells = values.map((value) => shorten(value.trim()));
  const kinds = cells.map((cell) => valueKindOf(cell));
  const filled: number[] = [];
  for (const [place, kind] of kinds.entries()) if (kind !== 'none') filled.push(place);
  const { misplaced, emptied } = profileBreaks(kinds, table.profile);
  const isMisshapen = cells.length !== table.width && !table.allowsRagged;
  return { cells, kinds, filled, misplaced, emptied, isMisshapen, hasBadQuote, hasLineEnd, isSetOff };
}

/** More of a cell would add little evidence, and could make a pattern slow. */
function shorten(cell: string): string {
  return cell.length > 2 * CELL_END_LENGTH ? cell.slice(0, CELL_END_LENGTH) + cell.slice(-CELL_END_LENGTH) : cell;
}

export function hasValues({ kinds }: TailRecord): boolean {
  return kinds.includes('number') || kinds.includes('date');
}
