// What detection can say about the end of a file that fits the sample.

import type { HeapText } from '../../../workers/record-cursor.js';
import type { Dialect, Warning } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';
import { findFooter } from './find-footer.js';
import { endsInSum } from './sum.js';
import { TAIL_BYTES } from './tail.js';
import { tableOf } from './tail-record.js';

const SUM_WARNING: Warning = {
  code: 'footer_suspected',
  message:
    'The last row is the sum of the rows above it, so it may be a totals line. It was kept. To set it aside, pass skipFooter=1, or more if other records follow it; to keep it without this warning, pass skipFooter=0.',
};

export interface Ending {
  /** Whether a parse will set a footer aside, or warn of the last row. */
  hasFooter: boolean;
  warning?: Warning;
}

/** `data` is the file from the data's start to its end. */
export function judgeEnding(data: HeapText, dialect: Dialect, names: string[], limits: Limits): Ending {
  const table = tableOf(dialect, names);
  if (!table) return { hasFooter: false };
  const { start, doubtful, labelled, mayBeSum } = findFooter(data, dialect, table, limits);
  const rows = { start: data.start, end: start ?? data.end, endsFile: true };
  const isWorthAdding = labelled !== undefined || (mayBeSum && rows.end - rows.start <= TAIL_BYTES);
  const isSum = isWorthAdding && endsInSum(rows, labelled !== undefined, dialect, table, limits);
  return { hasFooter: (start ?? doubtful) !== undefined, warning: isSum ? SUM_WARNING : undefined };
}
