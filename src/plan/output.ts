// Resolves the output options, with every default filled in.

import { quoted } from '../failures/failure.js';
import type { Layout } from './layout.js';
import { encoderOf, familyOf } from './options/encodings.js';
import {
  invalidOption,
  OPTION_NAMES,
  OPTIONS,
  type OptionName,
  type Options,
  refuseOptions,
} from './options/options.js';
import { OUTPUT_FORMATS } from './options/output-formats.js';

export type Format = NonNullable<Options['format']>;
export type Dtype = NonNullable<Options['dtype']>;

export interface CsvWriteOptions {
  delimiter: string;
  /** Empty if `outDialect=source` and the source has no quote. */
  quote: string;
  escape: 'double' | 'backslash';
  quoting: 'needed' | 'all' | 'none';
  header: boolean;
  encoding: string;
  bom: boolean;
  lineEnd: string;
  nullText: string;
  numbers: string;
  locale?: string;
  replace?: Record<string, string>;
  escapesFormulas: boolean;
}

export interface Output extends Required<Pick<Options, 'shape' | 'bare' | 'onError' | 'maxErrors' | 'dtype'>> {
  format: Format;
  compress?: 'gzip';
  dates: string;
  /** For `csv` and `tsv`. */
  writing?: CsvWriteOptions;
  /** Keeps the bad records that `onError=skip` drops in the row counts, for a caller that reports them itself. */
  collectsErrors?: boolean;
  /** For the library: rows come as text and offsets instead of JSON, and reported bad records go in the row counts. */
  asValues?: boolean;
}

/** Whether the format holds only columns, and so cannot carry errors, warnings or a summary. */
export function isTable(format: Format): boolean {
  return OUTPUT_FORMATS[format].isTable === true;
}

/** Whether the output can carry errors, warnings and a summary. */
export function hasSummary({ format, bare }: Pick<Output, 'format' | 'bare'>): boolean {
  return !bare && !isTable(format);
}

/** Whether an option has any effect on a format. */
export function appliesTo(name: OptionName, format: Format): boolean {
  const { isMatrix = false, isBinary, isDelimited = false } = OUTPUT_FORMATS[format];
  if (name === 'dtype') return isMatrix;
  if (name === 'outDates') return !isBinary;
  return OPTIONS[name].group !== 'writing' || isDelimited;
}

/** Adapts options to another format, dropping those that do not apply to it. */
export function inFormat(options: Options, format: Format): Options {
  const kept = OPTION_NAMES.filter((name) => options[name] !== undefined && appliesTo(name, format));
  return { ...Object.fromEntries(kept.map((name) => [name, options[name]])), format };
}

/** Without a layout it only checks, so that a request can be refused before any of its file is read. */
export function resolveOutput(options: Options, layout?: Layout): Output {
  const { format = 'ndjson', shape = 'object', maxErrors = Infinity, dtype = 'float64', compress } = options;
  const { isBareByDefault = false, isDelimited } = OUTPUT_FORMATS[format];
  const { bare = isBareByDefault, outDates: dates = 'iso' } = options;
  const carriesErrors = hasSummary({ format, bare });
  const { onError = carriesErrors ? 'report' : 'fail' } = options;
  refuseOptions(
    options,
    (name) => !appliesTo(name, format),
    `It has no effect on format=${format}. Change the format, or leave it out.`,
  );
  if (bare && format === 'report') {
    throw invalidOption('bare', 'A report has no values, and bare leaves nothing else. Leave out one of the two.');
  }
  if (!bare && dtype === 'float32') {
    throw invalidOption(
      'dtype',
      'float32 would round positions past 16 MiB. Pass dtype=float64, or leave out bare=false.',
    );
  }
  if (!carriesErrors && onError === 'report') {
    const output = isTable(format) ? `format=${format}` : 'Bare output';
    throw invalidOption(
      'onError',
      `${output} has no place for errors. Pass onError=fail or skip, and see them with format=report.`,
    );
  }
  const writing = isDelimited ? resolveWriting(options, layout) : undefined;
  return { format, shape, bare, onError, maxErrors, dtype, compress, dates, writing };
}

function resolveWriting(options: Options, layout: Layout | undefined): CsvWriteOptions {
  const source = options.outDialect && layout;
  const dialect = source?.dialect;
  const hasQuote = dialect && dialect.quote !== 'none';
  const quoting = options.outQuoting ?? (dialect?.delimiter && !hasQuote && !options.outQuote ? 'none' : 'needed');
  const encoding = options.outEncoding ?? dialect?.encoding ?? 'utf-8';
  const isUnicode = familyOf(encoding).startsWith('utf');
  const writing: CsvWriteOptions = {
    delimiter: options.outDelimiter ?? (dialect?.delimiter || (options.format === 'tsv' ? '\t' : ',')),
    quote: options.outQuote ?? (hasQuote ? dialect.quote : dialect && quoting === 'none' ? '' : '"'),
    escape: options.outEscape ?? ((dialect?.escape ?? 'double') === 'double' ? 'double' : 'backslash'),
    quoting,
    header: options.outHeader ?? dialect?.header ?? true,
    encoding,
    bom: options.outBom ?? (isUnicode && source?.hasBom === true),
    lineEnd: (options.outLineEnd ?? source?.lineEnd) === 'crlf' ? '\r\n' : '\n',
    nullText: options.outNull ?? dialect?.nullValue?.[0] ?? '',
    numbers: options.outNumbers ?? 'plain',
    locale: options.outLocale,
    replace: options.outReplace,
    escapesFormulas: options.outFormulas !== 'keep',
  };
  if (layout || !options.outDialect) refuseConflicts(writing, isUnicode);
  return writing;
}

function refuseConflicts(
  { delimiter, quote, quoting, nullText, ...writing }: CsvWriteOptions,
  isUnicode: boolean,
): void {
  const hasQuote = quoting !== 'none';
  if ((hasQuote && delimiter.includes(quote)) || (writing.escape === 'backslash' && delimiter.includes('\\'))) {
    throw invalidOption('outDelimiter', 'outDelimiter contains the quote or the escape. Change one of them.');
  }
  if (nullText.includes(delimiter.charAt(0)) || (hasQuote && nullText.startsWith(quote))) {
    throw invalidOption('outNull', 'outNull is never quoted, so it cannot hold the delimiter or begin with the quote.');
  }
  if (
    hasQuote &&
    writing.escape === 'backslash' &&
    ['\\\\', `\\${quote}`].some((pair) => `${nullText}\\`.includes(pair))
  ) {
    throw invalidOption(
      'outNull',
      'With outEscape=backslash, a reader would take the backslash in outNull for an escape. Change one of them.',
    );
  }
  for (const [option, text] of [
    ['outDelimiter', delimiter],
    ['outNull', nullText],
    ['outQuote', quote],
  ] as const) {
    if (isUnicode || encoderOf(writing.encoding)(text)) continue;
    throw invalidOption(
      option,
      `${option} is ${quoted(text)}, which ${writing.encoding} cannot write. Change it, or pass outEncoding=utf-8.`,
    );
  }
  if (writing.bom && !isUnicode) {
    throw invalidOption('outBom', `${writing.encoding} has no byte order mark. Leave out outBom, or write UTF-8.`);
  }
}
