// Records within a table that are not rows. Each verdict depends only on one record and the dialect, so it is the same
// in every window. The kernel's screen.ts chooses which records get here.

import { hasRule, type MidTableRule } from '../../../src/plan/options/mid-table.js';
import { Verdict } from '../../kernel/codes.js';
import { isChangedHeader, mayBeHeader } from './changed-header.js';
import { isDrawnRule } from './drawn-rule.js';
import type { KnownTable, Suspect } from './known-table.js';
import { isRepeatedHeader } from './repeated-header.js';
import { isSectionTitle } from './section-title.js';
import { isSubtotal, mayBeSubtotal } from './subtotal.js';

interface Check {
  /** Its warning's code. */
  code: string;
  rule: MidTableRule;
  verdict: Verdict;
  holds(suspect: Suspect, table: KnownTable): boolean;
}

/** The first that holds decides. If its rule is off, the record is read like any other. */
const CHECKS = [
  { code: 'repeated_header', rule: 'header', verdict: Verdict.SetAside, holds: isRepeatedHeader },
  { code: 'drawn_rule', rule: 'rule', verdict: Verdict.SetAside, holds: isDrawnRule },
  { code: 'subtotal', rule: 'subtotal', verdict: Verdict.SetAside, holds: isSubtotal },
  { code: 'section_title', rule: 'title', verdict: Verdict.SetAside, holds: isSectionTitle },
  { code: 'header_changed', rule: 'changedHeader', verdict: Verdict.HeaderChanged, holds: isChangedHeader },
  { code: 'possible_header', rule: 'changedHeader', verdict: Verdict.Keep, holds: mayBeHeader },
  { code: 'possible_subtotal', rule: 'subtotal', verdict: Verdict.Keep, holds: mayBeSubtotal },
] as const satisfies Check[];

export type MidTableCode = (typeof CHECKS)[number]['code'];

export function judge(suspect: Suspect, table: KnownTable): { code: MidTableCode; verdict: Verdict } | undefined {
  const check = CHECKS.find(({ holds }) => holds(suspect, table));
  return check && hasRule(table.rules, check.rule) ? check : undefined;
}
