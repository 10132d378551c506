// What the header's records say of each column.

import type { Dialect, Layout } from '../../plan/layout.js';
import type { SampleHead } from './head.js';
import { unitsIn } from './unit-words.js';

export function labelsOf({ headerRows }: SampleHead, { rowNames }: Dialect): string[] {
  const labels = joinHeaderRows(headerRows);
  return rowNames && headerRows.length > 0 ? ['', ...labels] : labels;
}

/** The units, from a record under the header or one that was joined into the names. */
export function unitsOf({ headerRows, unitRows }: SampleHead, { rowNames }: Dialect): Layout['units'] {
  const units = [...headerRows.slice(1), ...unitRows].map(unitsIn).find(Boolean);
  return units && rowNames && units.length === headerRows[0]?.length ? [null, ...units] : units;
}

function joinHeaderRows(rows: string[][]): string[] {
  if (rows.length === 1) return rows[0] ?? [];
  const width = Math.max(0, ...rows.map((row) => row.length));
  return Array.from({ length: width }, (_, index) =>
    rows
      .map((row) => row[index]?.trim())
      .filter(Boolean)
      .join(' '),
  );
}
