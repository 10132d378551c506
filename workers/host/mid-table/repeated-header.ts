import { nameColumns } from '../../../src/plan/names.js';
import { isWordy, type KnownTable, type Suspect } from './known-table.js';

/** The header again, or another of its records, such as its units. Quotes, padding and case may differ. */
export function isRepeatedHeader({ cells, width, hasBom }: Suspect, table: KnownTable): boolean {
  const { headers, headerPrefix, fieldCount } = table;
  // In a single column, a value may well equal the name. So may a row of numbers, under names that are numbers.
  if ((fieldCount === 1 || !cells.some(isWordy)) && !hasBom) return false;
  const [first = '', ...rest] = cells;
  const written = headerPrefix && first.startsWith(headerPrefix) ? [first.slice(headerPrefix.length), ...rest] : cells;
  return headers.some((header) => {
    if (width > cells.length || width > header.length) return false;
    const names = nameColumns(header, header.length);
    return nameColumns(written, header.length).every(
      (name, index) => name.toLowerCase() === names[index]?.toLowerCase(),
    );
  });
}
