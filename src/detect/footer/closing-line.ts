// What a program prints under a table: a rule, a code fence, or a count of the rows.

import type { FooterRule } from './tail-record.js';

const RULE = /^[-=_*~+|:\s\u2500-\u257f]+$/;
const STROKE = /[-=_*~\u2500-\u257f]{3}/;
const FENCE = /^(?:```+|~~~+)$/;
const ROWS = String.raw`(?:rows?|records?|zeilen?|datensätze|lignes?|filas?|registros?|linhas?|righe|riga|rijen|rader|wierszy?|строк[аи]?)(?:\(\w+\))?`;
const ROW_COUNT = new RegExp(
  String.raw`^(?:\(\d+ (?:${ROWS}(?: [^\s)]+){0,2}|行[^)]*)\)|\d+ ${ROWS} (?:selected|affected|returned|in set|fetched|exported|downloaded)\b.*)$`,
  'i',
);

export const closingLineRule: FooterRule = ({ cells, isMisshapen, isSetOff, misplaced }, { width }) => {
  const written = cells.filter((cell) => cell !== '');
  const [first = ''] = written;
  if (written.length === 1 && (FENCE.test(first) || ROW_COUNT.test(first))) return 'sure';
  if (!written.every((cell) => RULE.test(cell)) || !written.some((cell) => STROKE.test(cell))) return undefined;
  // Three dashes are also a way to write a missing value.
  const isLong = written.some((cell) => cell.length > 3);
  return isMisshapen || isSetOff || (isLong && (width > 1 || misplaced > 0)) ? 'sure' : 'possible';
};
