// Warnings about records. Each has a count and the first record's offset, for the window that was read.

import type { Occurrences } from '../../../workers/host/occurrences.js';
import type { Dialect, Warning } from '../../plan/layout.js';
import { type MidTableRule, withoutRule } from '../../plan/options/mid-table.js';

const turnedOffBy =
  (rule: MidTableRule, message: string) =>
  ({ midTable }: Dialect): string =>
    `${message} pass midTable=${withoutRule(midTable, rule)}.`;

/** The message of each code that `RowCounts.note` takes. It names the option that turns its rule off. */
const RECORD_WARNINGS = {
  repeated_header: turnedOffBy('header', 'Records that repeat the header were skipped. To get them as rows,'),
  drawn_rule: turnedOffBy('rule', 'Lines that only draw a rule were skipped. To read them as records,'),
  section_title: turnedOffBy('title', 'Titles between the rows were skipped. To read them as records,'),
  subtotal: turnedOffBy('subtotal', 'Totals between the rows were skipped. To get them as rows,'),
  header_changed: turnedOffBy(
    'changedHeader',
    'Another header stands within the table, so the rows below it may be under the wrong names. Read each part by itself, with to and skipLines. If it is a row,',
  ),
  possible_header: turnedOffBy(
    'changedHeader',
    'Rows that read like column names were kept. If one is the header of another table, the rows below it are under the wrong names: read each part by itself, with to and skipLines. If not,',
  ),
  possible_subtotal: turnedOffBy(
    'subtotal',
    'Rows that may be totals of other rows were kept. If they are, a sum counts their amounts twice. If not,',
  ),
  footer_skipped: () =>
    'The records below the table look like totals, notes or another table, and were set aside as its footer. To read them as records, pass skipFooter=0.',
  footer_suspected: () =>
    'The last row may be a totals line or a note, and was kept. To set it aside, pass skipFooter=1, or more if other records follow it; to keep it without this warning, pass skipFooter=0.',
} satisfies Record<string, (dialect: Dialect) => string>;

export type RecordWarningCode = keyof typeof RECORD_WARNINGS;

/** The counts behind the warnings. A job stores them as they are. */
export interface RecordOccurrences {
  blankRows: Occurrences;
  repairs: Occurrences;
  noted: Partial<Record<RecordWarningCode, Occurrences>>;
}

export function recordWarnings({ blankRows, repairs, noted }: Partial<RecordOccurrences>, dialect: Dialect): Warning[] {
  const message = 'Blank records were skipped. To get them as rows, pass blankRows=keep.';
  const warnings: Warning[] = [];
  if (blankRows?.count) warnings.push({ code: 'blank_rows', message, ...blankRows });
  if (repairs?.count) warnings.push({ code: 'invalid_bytes', message: describeRepair(dialect), ...repairs });
  for (const code of Object.keys(RECORD_WARNINGS) as RecordWarningCode[]) {
    if (noted?.[code]?.count) warnings.push({ code, message: RECORD_WARNINGS[code](dialect), ...noted[code] });
  }
  return warnings;
}

function describeRepair({ encoding, invalidBytes }: Dialect): string {
  const repair = invalidBytes === 'replace' ? 'had them replaced by U+FFFD' : 'were read as windows-1252';
  return `Records with bytes that are not valid ${encoding} ${repair}. If that is wrong, pass the file's real encoding.`;
}
