// The options that say how a file is read. options.ts joins them to the rest.

import { encoding } from './encodings.js';
import { midTable, recordList } from './mid-table.js';
import {
  flag,
  inputDelimiter,
  linePrefix,
  type OptionDefinition,
  oneOf,
  profile,
  quote,
  text,
  wholeNumber,
  widths,
} from './option-types.js';

export const INPUT_OPTIONS = {
  entry: {
    group: 'input',
    type: text,
    defaultText: 'the only table',
    summary: 'The file to read in a ZIP archive, by its name.',
  },
  sheet: {
    group: 'input',
    type: text,
    defaultText: 'the first visible sheet with cells',
    summary: 'The sheet to read in a workbook, by its name or its number from 1.',
  },
  encoding: { group: 'input', type: encoding, defaultText: 'detected', summary: "The file's encoding." },
  invalidBytes: {
    group: 'input',
    type: oneOf('error', 'replace', 'windows-1252'),
    defaultText: '`error`; `windows-1252` after an all-ASCII sample',
    summary:
      'What to do with invalid bytes: report a bad record, replace them with U+FFFD, or (in UTF-8) read the record as windows-1252.',
  },
  delimiter: { group: 'input', type: inputDelimiter, defaultText: 'detected', summary: 'The field separator.' },
  quote: { group: 'input', type: quote, defaultText: 'detected', summary: 'The quote character.' },
  escape: {
    group: 'input',
    type: oneOf('double', 'backslash', 'dump'),
    defaultText: 'detected',
    summary:
      'With `backslash`, a backslash also escapes a quote, a delimiter or a backslash. `dump` is the text format of PostgreSQL and MySQL, with `\\N` for null and escapes such as `\\n`.',
  },
  header: {
    group: 'input',
    type: flag,
    defaultText: 'detected',
    summary: 'Whether the first record names the columns.',
  },
  headerRows: {
    group: 'input',
    type: wholeNumber(1, 100),
    defaultText: 'detected, or 1 if `header` is stated',
    summary: 'How many header records are joined to make the column names.',
  },
  headerPrefix: {
    group: 'input',
    type: linePrefix,
    defaultText: 'detected',
    summary:
      'A comment mark before the header, such as `#`. It is not part of the first name, and its line is not skipped.',
  },
  unitRows: {
    group: 'input',
    type: wholeNumber(0, 100),
    defaultText: 'detected, or 0 if `header` is stated',
    summary: 'How many records under the header are skipped because they describe the columns, as units do.',
  },
  rowNames: {
    group: 'input',
    type: flag,
    defaultText: 'detected',
    summary: 'The header has no name for the first column, as R writes it.',
  },
  column: {
    group: 'input',
    type: text,
    repeatable: true,
    defaultText: "the header's",
    summary: "A name for each column, in place of the header's.",
  },
  fieldCount: {
    group: 'input',
    type: wholeNumber(1),
    defaultText: 'detected',
    summary: 'The number of fields in a record.',
  },
  padded: { group: 'input', type: flag, defaultText: 'detected', summary: 'Ignores spaces before a field.' },
  tabsAfterQuotes: {
    group: 'input',
    type: flag,
    defaultText: 'detected',
    summary: 'Ignores tabs after a closing quote.',
  },
  quotedLines: {
    group: 'input',
    type: flag,
    defaultText: 'detected',
    summary: 'A line that a spreadsheet has saved as one quoted cell is read as the record inside the quotes.',
  },
  linePadding: {
    group: 'input',
    type: oneOf(';', ','),
    defaultText: 'detected',
    summary: "With `quotedLines`, the spreadsheet's own delimiter, which is ignored at the end of a line.",
  },
  leadingDelimiter: {
    group: 'input',
    type: flag,
    defaultText: 'detected',
    summary: 'Each record starts with a delimiter, which does not end a field, as in a Markdown table.',
  },
  trailingDelimiter: {
    group: 'input',
    type: flag,
    defaultText: 'detected',
    summary: 'Each record ends with a delimiter, which does not start another field.',
  },
  skipLines: {
    group: 'input',
    type: wholeNumber(0),
    defaultText: 'detected',
    summary: 'The number of physical lines to skip before the header.',
  },
  skipFooter: {
    group: 'input',
    type: wholeNumber(0, 10_000),
    defaultText: 'found by `profile`',
    summary:
      'The number of non-blank records at the end that are a footer. They are returned in `summary.footer`, not as rows. With 0, no footer is detected.',
  },
  profile: {
    group: 'input',
    type: profile,
    defaultText: 'detected',
    summary: 'What the rows hold in each column. Totals and notes are told from rows by it.',
  },
  midTable: {
    group: 'input',
    type: midTable,
    defaultText: '`all`; `none` with `base` or a whole dialect',
    summary:
      "What to look for between the rows: a joined file's BOM, the header again, a changed header, drawn rules, section titles and subtotals.",
  },
  headerRecords: {
    group: 'input',
    type: recordList,
    defaultText: "the header's",
    summary:
      "The header's records as written, by which `midTable` knows their repeats. Reported if they are not just the column names.",
  },
  comment: {
    group: 'input',
    type: linePrefix,
    defaultText: 'detected',
    summary: 'Lines that start with this are skipped.',
  },
  widths: { group: 'input', type: widths, defaultText: 'detected', summary: 'Fixed-width columns, in characters.' },
  columnGap: {
    group: 'input',
    type: wholeNumber(0, 100),
    defaultText: '0; detected along with `widths`',
    summary:
      'With `widths`, the fewest spaces between two columns. A record with fewer is bad, and the last column runs to the end of the line.',
  },
  trim: {
    group: 'input',
    type: flag,
    defaultText: '`false`; `true` with `widths`',
    summary: 'Drops spaces and tabs around unquoted values.',
  },
  nulls: {
    group: 'input',
    type: oneOf('unquoted', 'empty', 'none'),
    defaultText: '`unquoted`; `none` with `escape=dump`',
    summary: 'Which empty fields are null. The others are `""`.',
  },
  nullValue: {
    group: 'input',
    type: text,
    repeatable: true,
    defaultText: 'none',
    summary: 'An unquoted field with this text is null.',
  },
  blankRows: {
    group: 'input',
    type: oneOf('skip', 'keep'),
    defaultText: '`skip`',
    summary: 'A record of only spaces and delimiters is skipped, or kept as a row of empty fields.',
  },
  ragged: {
    group: 'input',
    type: oneOf('error', 'allow'),
    defaultText: '`error`',
    summary: 'With `allow`, short rows get nulls and the extra values of long rows go in `extra`.',
  },
} as const satisfies Record<string, OptionDefinition>;
