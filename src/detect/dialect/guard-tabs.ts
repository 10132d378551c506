// Shops and payment services put a tab before or after a value, as in `5551⇥,7771⇥,`, so that a spreadsheet keeps it
// as text. Such tabs separate nothing.

import { kindOf } from '../sample/cell-kind.js';
import type { Excerpt } from '../sample/excerpt.js';

/** Whether nine in ten tabs touch `delimiter` or the end of a line, some of them the delimiter. */
export function tabsGuardValues(records: Excerpt, delimiter: string): boolean {
  if (delimiter !== ',' && delimiter !== ';') return false;
  let [tabs, atDelimiter, atLineEnd] = [0, 0, 0];
  for (const { text } of records) {
    for (let at = text.indexOf('\t'); at !== -1; at = text.indexOf('\t', at + 1)) {
      const neighbours = [neighbour(text, at, -1), neighbour(text, at, 1)];
      tabs++;
      if (neighbours.includes(delimiter)) atDelimiter++;
      else if (neighbours.includes('')) atLineEnd++;
    }
  }
  return atDelimiter > 0 && atLineEnd <= 2 * atDelimiter && 10 * (atDelimiter + atLineEnd) >= 9 * tabs;
}

/** The character beside `at`, looking past a quote or a space. It is empty at either end of the line. */
function neighbour(text: string, at: number, step: number): string {
  const next = text.charAt(at + step);
  return next === '"' || next === ' ' ? text.charAt(at + 2 * step) : next;
}

/** The records with each cell classified by the value within its guards. */
export function withoutGuardTabs(records: Excerpt): Excerpt {
  return records.map((record) => ({
    ...record,
    cells: record.cells.map((cell) => {
      const text = cell.text.replace(/^[\t ]+|[\t ]+$/g, '');
      return text === cell.text ? cell : { ...cell, text, kind: kindOf(text) };
    }),
  }));
}
