// Detection's rules, in the order in which they run. Each sees what those above it have found.

import { alignedColumnsRule } from './dialect/aligned-columns.js';
import { commentsRule } from './dialect/comments.js';
import { delimiterRule } from './dialect/delimiter.js';
import { drawnTableRule } from './dialect/drawn-table.js';
import { dumpRule } from './dialect/dump.js';
import { quotedLinesRule } from './dialect/quoted-lines.js';
import { quotingRule } from './dialect/quoting.js';
import { sepLineRule } from './dialect/sep-line.js';
import { tabsAfterQuotesRule } from './dialect/tabs-after-quotes.js';
import { trailingDelimiterRule } from './dialect/trailing-delimiter.js';
import type { Rule } from './rule/rule.js';
import type { LayoutState, RecordsState } from './rule/state.js';
import { columnLimitRule } from './table/column-limit.js';
import { commentHeaderRule } from './table/comment-header.js';
import { fieldCountRule } from './table/field-count.js';
import { headerRule } from './table/header.js';
import { mostlyBadRule } from './table/mostly-bad.js';
import { profileRule } from './table/profile.js';
import { rowNamesRule } from './table/row-names.js';
import { shortRecordsRule } from './table/short-records.js';
import { skipLinesRule } from './table/skip-lines.js';
import { titlesRule } from './table/titles.js';
import { keptUnitsRule, unitRowsRule } from './table/unit-rows.js';

/** Run before the header is read. None runs with `base`, or when the whole dialect is stated. */
export const LAYOUT_RULES: readonly Rule<LayoutState>[] = [
  sepLineRule,
  drawnTableRule,
  quotedLinesRule,
  tabsAfterQuotesRule,
  dumpRule,
  delimiterRule,
  commentsRule,
  quotingRule,
  alignedColumnsRule,
  commentHeaderRule,
  titlesRule,
  headerRule,
  unitRowsRule,
  keptUnitsRule,
  skipLinesRule,
  trailingDelimiterRule,
  rowNamesRule,
  profileRule,
];

/** Run after the header is read. */
export const RECORDS_RULES: readonly Rule<RecordsState>[] = [
  fieldCountRule,
  columnLimitRule,
  shortRecordsRule,
  mostlyBadRule,
];
