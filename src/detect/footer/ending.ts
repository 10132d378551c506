// What detection can say about the end of a file that fits the sample.

import type { HeapText } from '../../../workers/record-cursor.js';
import type { Dialect, Warning } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';
import { findFooter } from './find-footer.js';
import { addUp, opensWithLabel } from './sum.js';
import { TAIL_BYTES } from './tail.js';
import { tableOf } from './tail-record.js';

const SUM_WARNING: Warning = {
  code: 'footer_suspected',
  message:
    'The last row is the sum of the rows above it, so it may be a totals line. It was kept. To set it aside, pass skipFooter=1, or more if other records follow it; to keep it without this warning, pass skipFooter=0.',
};

const FIRST_SUM_WARNING: Warning = {
  code: 'possible_subtotal',
  message:
    'The first row is the sum of the rows below it, so it may be a totals line. It was kept. To set it aside, pass unitRows=1; to keep it without this warning, pass skipFooter=0.',
};

/** In a shorter table, it says little that no other row has an empty cell. */
const MIN_ROWS_FOR_GAPS = 8;

export interface Ending {
  /** With what adding up has shown in its profile, if that changes a verdict. */
  dialect: Dialect;
  /** Whether a parse will set a footer aside, or warn of the last row. */
  hasFooter: boolean;
  warning?: Warning;
}

/** `data` is the file from the data's start to its end. `isOpen` is whether the profile was detected, not stated. */
export function judgeEnding(
  data: HeapText,
  dialect: Dialect,
  names: string[],
  isOpen: boolean,
  limits: Limits,
): Ending {
  const table = tableOf(dialect, names);
  if (!table) return { dialect, hasFooter: false };
  const { start, doubtful, labelled, mayBeSum, unproven } = findFooter(data, dialect, table, limits);
  if (isOpen && unproven) {
    const { rows, isSumOfSeveral } = addUp({ ...data, end: unproven.end }, dialect, table, limits);
    const isOverturned = unproven.isSetAside ? !isSumOfSeveral && rows < MIN_ROWS_FOR_GAPS : isSumOfSeveral;
    const profile = `${dialect.profile}:${isSumOfSeveral ? 'sum' : 'nosum'}`;
    if (isOverturned) return judgeEnding(data, { ...dialect, profile }, names, false, limits);
  }
  const rows = { start: data.start, end: start ?? data.end, endsFile: true };
  const isWorthAdding = labelled !== undefined || (mayBeSum && rows.end - rows.start <= TAIL_BYTES);
  const hasLabelFirst = opensWithLabel(rows, dialect, table, limits);
  const addition = isWorthAdding || hasLabelFirst ? addUp(rows, dialect, table, limits) : undefined;
  const isSum = labelled === undefined ? addition?.isTelling : addition?.isSum;
  const firstWarning = hasLabelFirst && addition?.opensWithSum ? FIRST_SUM_WARNING : undefined;
  return {
    dialect,
    hasFooter: (start ?? doubtful) !== undefined,
    warning: isWorthAdding && isSum ? SUM_WARNING : firstWarning,
  };
}
