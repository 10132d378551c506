// The words that people and their programs write for null.

/** No more than the kernel holds in a rule: see `MAX_LISTED` in workers/structs/rule.ts. */
export const NULL_WORDS = [
  ...['N/A', 'n/a', 'N/a', 'NA', 'na', 'N.A.', 'n.a.', 'n.a', 'N/D', 'n/d', 'n.d.', 'k.A.', 'k. A.'],
  ...['NULL', 'Null', 'null', 'None', 'none', 'nil', '<NA>', 'NaT', '\\N', 'undefined'],
  // Statistics offices write dots and colons, and stars for a value that they withhold.
  ...['-', '--', '---', '–', '—', '－', '.', '..', '...', '…', ':', '?', '*', '**', '***'],
  // A spreadsheet's errors, in English, German, French and Spanish.
  ...['#N/A', '#DIV/0!', '#VALUE!', '#REF!', '#NAME?', '#NUM!', '#NULL!', '#ERROR!', '#NV', '#WERT!', '#BEZUG!'],
  ...['#ZAHL!', '#VALEUR!', '#N/D', '#¡DIV/0!', '#¡VALOR!'],
];
