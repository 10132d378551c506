// The one definition of the options. Validation, the command line's flags and docs/options.md all come from it.

import { quoted, RowmarkError } from '../../failures/failure.js';
import { didYouMean } from '../../failures/suggestion.js';
import { encoding } from './encodings.js';
import { midTable, recordList } from './mid-table.js';
import {
  flag,
  inputDelimiter,
  linePrefix,
  type OptionDefinition,
  type OptionType,
  oneOf,
  profile,
  quote,
  text,
  textOf,
  wholeNumber,
  widths,
} from './option-types.js';
import { OUTPUT_FORMAT_NAMES } from './output-formats.js';
import { TYPE_OPTIONS, WRITING_OPTIONS } from './output-options.js';

export const OPTIONS = {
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

  from: {
    group: 'window',
    type: wholeNumber(0),
    defaultText: '0',
    summary: 'Starts at this offset, which must be a record boundary.',
  },
  to: {
    group: 'window',
    type: wholeNumber(0),
    defaultText: 'the end',
    summary: 'Reads only records that start before this offset.',
  },
  limit: {
    group: 'window',
    type: wholeNumber(0),
    defaultText: 'none',
    summary: 'The maximum number of rows and bad records to read.',
  },
  base: {
    group: 'window',
    type: wholeNumber(0, 2 ** 52),
    defaultText: '0',
    summary: 'Says that the input is the rest of a file, starting at this record boundary. Turns off detection.',
  },
  baseLine: {
    group: 'window',
    type: wholeNumber(1, 2 ** 52),
    defaultText: '1',
    summary:
      'The line number at `base`. Without `base`, the line number at `from`: the parse then skips to `from` without checking it.',
  },

  ...TYPE_OPTIONS,

  onError: {
    group: 'output',
    type: oneOf('report', 'fail', 'skip'),
    defaultText: '`report` where the output can carry errors, else `fail`',
    summary: 'What to do with a bad record: return it among the rows, stop the parse, or only count it.',
  },
  maxErrors: {
    group: 'output',
    type: wholeNumber(0),
    defaultText: 'none',
    summary: 'The parse fails if there are more bad records than this.',
  },
  select: {
    group: 'output',
    type: text,
    repeatable: true,
    defaultText: 'all',
    summary: 'A column to return. Columns come in the order given.',
  },
  format: {
    group: 'output',
    type: oneOf(...OUTPUT_FORMAT_NAMES),
    defaultText: '`ndjson`',
    summary: '`ndjson` is the row stream, and `report` the same without rows.',
  },
  dtype: {
    group: 'output',
    type: oneOf('uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'uint64', 'int64', 'float32', 'float64'),
    defaultText: '`float64`',
    summary: 'The type of the values in `npy`.',
  },
  shape: {
    group: 'output',
    type: oneOf('object', 'array'),
    defaultText: '`object`',
    summary: 'Whether `data` is an object or an array.',
  },
  bare: {
    group: 'output',
    type: flag,
    defaultText: '`true` for `csv`, `tsv`, `parquet` and `npy`, else `false`',
    summary: 'Writes only the values: no positions, errors, `meta` or `summary`.',
  },
  compress: { group: 'output', type: oneOf('gzip'), defaultText: 'none', summary: 'Compresses the output.' },

  ...WRITING_OPTIONS,
} as const satisfies Record<string, OptionDefinition>;

export type OptionName = keyof typeof OPTIONS;

type ValueOf<Definition> = Definition extends { type: OptionType<infer Value> }
  ? Definition extends { repeatable: true }
    ? Value[]
    : Value
  : never;

/** The validated options. Defaults are not filled in, because detection must know which ones are unset. */
export type Options = { -readonly [Name in OptionName]?: ValueOf<(typeof OPTIONS)[Name]> };

export const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

export function invalidOption(option: OptionName, message: string): RowmarkError {
  return new RowmarkError('invalid_option', message, { option });
}

/** Checks options given as pairs of name and value. A repeatable one may come several times, or as an array. */
export function readOptions(given: Iterable<[string, unknown]>): Options {
  const options = readEachOption(given);
  refuseConflicts(options);
  return options;
}

/** Validates each option but not conflicts between them, for callers that will add more. */
export function readEachOption(given: Iterable<[string, unknown]>): Options {
  const options: Partial<Record<OptionName, unknown>> = {};
  for (const [givenName, values] of given) {
    if (values === undefined) continue;
    const name = knownName(givenName);
    const { type, repeatable }: OptionDefinition = OPTIONS[name];
    for (const givenValue of Array.isArray(values) && repeatable ? values : [values]) {
      const value = type.read(textOf(givenValue));
      if (value === undefined) {
        throw invalidOption(name, `${name} cannot be ${quoted(textOf(givenValue))}. It must be ${type.expects}.`);
      }
      const earlier = options[name];
      if (Array.isArray(earlier) && repeatable) earlier.push(value);
      else if (earlier === undefined) options[name] = repeatable ? [value] : value;
      else if (textOf(earlier) !== textOf(value))
        throw invalidOption(name, `${name} is given twice, with different values. Give it once.`);
    }
  }
  return options as Options;
}

export function isOptionName(name: string): name is OptionName {
  return Object.hasOwn(OPTIONS, name);
}

function knownName(name: string): OptionName {
  if (isOptionName(name)) return name;
  const wayOut = didYouMean(name, OPTION_NAMES) || ` The options are: ${OPTION_NAMES.join(', ')}.`;
  throw new RowmarkError('unknown_option', `There is no option ${quoted(name)}.${wayOut}`, { option: name });
}

/** Refuses options that do not apply to this call. `wayOut` says where they belong. */
export function refuseOptions(options: Options, isMisplaced: (name: OptionName) => boolean, wayOut: string): void {
  const name = (Object.keys(options) as OptionName[]).find((each) => options[each] !== undefined && isMisplaced(each));
  if (name) throw invalidOption(name, `${name} cannot be given here. ${wayOut}`);
}

export function refuseConflicts(options: Options): void {
  const refuse = (conflict: unknown, option: OptionName, message: string): void => {
    if (conflict) throw invalidOption(option, message);
  };
  const { delimiter, quote, widths, fieldCount } = options;
  const hasQuote = quote !== undefined && quote !== 'none';
  const hasEscapes = (options.escape ?? 'double') !== 'double';
  refuse(hasQuote && delimiter?.includes(quote), 'quote', 'The delimiter contains the quote. Change one of the two.');
  refuse(
    hasEscapes && delimiter?.includes('\\'),
    'delimiter',
    `With escape=${options.escape} the delimiter cannot contain a backslash. Change one of the two.`,
  );
  refuse(
    options.quotedLines && (widths || hasEscapes || quote === 'none' || options.leadingDelimiter),
    'quotedLines',
    'quotedLines needs a quote and escape=double, and does not go with widths or leadingDelimiter. Leave out one of them.',
  );
  refuse(
    options.linePadding && !options.quotedLines,
    'linePadding',
    'linePadding needs quotedLines=true. Pass that too, or leave it out.',
  );
  refuse(
    widths && (delimiter || hasQuote || hasEscapes || options.leadingDelimiter || options.trailingDelimiter),
    'widths',
    'Fixed-width columns have no delimiter, quote or escape. Leave those out, or leave out widths.',
  );
  refuse(!widths && delimiter === '', 'delimiter', 'delimiter is empty. Pass one, pass widths, or leave it out.');
  refuse(!widths && options.columnGap, 'columnGap', 'columnGap needs widths. Pass widths too, or leave it out.');
  refuse(
    widths && fieldCount && widths.split(',').length !== fieldCount,
    'fieldCount',
    'fieldCount is not the number of widths. Leave it out.',
  );
  refuse(
    options.header === false && options.headerRows,
    'headerRows',
    'headerRows needs a header. Leave out header=false.',
  );
  refuse(
    options.header === false && options.unitRows,
    'unitRows',
    'unitRows needs a header. Leave out header=false, or pass skipLines.',
  );
  refuse(
    options.invalidBytes === 'windows-1252' && (options.encoding ?? 'utf-8') !== 'utf-8',
    'invalidBytes',
    'invalidBytes=windows-1252 is for UTF-8 files with some legacy records. For other encodings, pass replace.',
  );
  refuse(
    options.base && (options.types ?? 'string') !== 'string' && !options.schema,
    'types',
    'With base nothing is detected, so types cannot be inferred. Pass the schema that /v1/inspect gives for the file.',
  );
  refuse(
    !options.base && !options.from && (options.baseLine ?? 1) !== 1,
    'baseLine',
    'baseLine needs base or from. Pass one of them, or leave it out.',
  );
}
