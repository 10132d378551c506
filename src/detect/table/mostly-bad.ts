import { RowmarkError } from '../../failures/failure.js';
import { type Dialect, describeDialect } from '../../plan/layout.js';
import type { Census } from '../sample/width-counts.js';

function countBad(
  { records, badQuotes, widths, invalid }: Census,
  dialect: Dialect,
): { bad: number; misshapen: number } {
  const { fieldCount = 0 } = dialect;
  const allowsRagged = dialect.ragged === 'allow';
  const misshapen = allowsRagged ? badQuotes : records - (widths.get(fieldCount) ?? 0);
  let bad = misshapen;
  for (const [width, count] of invalid) if (allowsRagged || width === fieldCount) bad += count;
  return { bad, misshapen };
}

export function isMostlyBad(census: Census, dialect: Dialect): boolean {
  return census.records >= 20 && 2 * countBad(census, dialect).bad > census.records;
}

export function mostlyBad(census: Census, dialect: Dialect): RowmarkError {
  const { bad, misshapen } = countBad(census, dialect);
  const wayOut =
    2 * misshapen < bad
      ? 'State the right encoding, pass invalidBytes=replace'
      : 'State the right delimiter, quote or skipLines, pass ragged=allow';
  const message = `${bad} of the first ${census.records} records are bad in the dialect that was tried. ${wayOut}, or pass onError=report to read the file anyway.`;
  return new RowmarkError('mostly_bad', message, { dialect: describeDialect(dialect) });
}
