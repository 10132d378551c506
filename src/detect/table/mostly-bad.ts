import { RowmarkError } from '../../failures/failure.js';
import { type Dialect, describeDialect } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Rule } from '../rule/rule.js';
import type { RecordsState } from '../rule/state.js';
import type { WidthCounts } from '../sample/width-counts.js';

/** Refuses a file whose records are mostly bad, since the dialect is then probably wrong. */
export const mostlyBadRule: Rule<RecordsState> = {
  isOpen: mayRefuse,
  detect({ widthCounts, dialect }) {
    if (isMostlyBad(widthCounts, dialect)) throw mostlyBad(widthCounts, dialect);
    return undefined;
  },
};

export function mayRefuse({ onError, base }: Options): boolean {
  return onError === undefined && !base;
}

function countBad(
  { records, badQuotes, widths, invalid }: WidthCounts,
  dialect: Dialect,
): { bad: number; misshapen: number } {
  const { fieldCount = 0 } = dialect;
  const allowsRagged = dialect.ragged === 'allow';
  const misshapen = allowsRagged ? badQuotes : records - (widths.get(fieldCount) ?? 0);
  let bad = misshapen;
  for (const [width, count] of invalid) if (allowsRagged || width === fieldCount) bad += count;
  return { bad, misshapen };
}

export function isMostlyBad(widthCounts: WidthCounts, dialect: Dialect): boolean {
  return widthCounts.records >= 20 && 2 * countBad(widthCounts, dialect).bad > widthCounts.records;
}

function mostlyBad(widthCounts: WidthCounts, dialect: Dialect): RowmarkError {
  const { bad, misshapen } = countBad(widthCounts, dialect);
  const wayOut =
    2 * misshapen < bad
      ? 'State the right encoding, pass invalidBytes=replace'
      : 'State the right delimiter, quote or skipLines, pass ragged=allow';
  const message = `${bad} of the first ${widthCounts.records} records are bad in the dialect that was tried. ${wayOut}, or pass onError=report to read the file anyway.`;
  return new RowmarkError('mostly_bad', message, { dialect: describeDialect(dialect) });
}
