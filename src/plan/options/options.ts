// The one definition of the options. Validation, the command line's flags and docs/options.md all come from it.

import { quoted, RowmarkError } from '../../failures/failure.js';
import { didYouMean } from '../../failures/suggestion.js';
import { INPUT_OPTIONS } from './input-options.js';
import { flag, type OptionDefinition, type OptionType, oneOf, text, textOf, wholeNumber } from './option-types.js';
import { OUTPUT_FORMAT_NAMES } from './output-formats.js';
import { TYPE_OPTIONS, WRITING_OPTIONS } from './output-options.js';

export const OPTIONS = {
  ...INPUT_OPTIONS,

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
