// The options for types and for CSV output. options.ts merges them into `OPTIONS`.

import { quoted, RowmarkError } from '../../failures/failure.js';
import type { TableSchema } from '../table-schema/schema.js';
import { readTableSchema } from '../table-schema/table-schema.js';
import { EPOCH_FORMATS } from '../values/calendar.js';
import { datePatternError } from '../values/date-pattern.js';
import { NUMBER_PATTERN } from '../values/number-format.js';
import { isTimeZone } from '../values/time-zones.js';
import { encoding } from './encodings.js';
import { delimiter, flag, type OptionDefinition, type OptionType, oneOf, quote } from './option-types.js';

const tableSchema: OptionType<TableSchema> = {
  expects: 'a Frictionless Table Schema as JSON',
  placeholder: 'json|path',
  read: readTableSchema,
};

const locale: OptionType<string> = {
  expects: 'a known BCP 47 tag, such as `de` or `en-GB`',
  placeholder: 'tag',
  read(given) {
    try {
      return Intl.NumberFormat.supportedLocalesOf(given.replaceAll('_', '-'))[0];
    } catch {
      return undefined;
    }
  },
};

const timeZone: OptionType<string> = {
  expects: 'an IANA time zone, such as `Europe/Berlin` or `UTC`',
  placeholder: 'zone',
  read: (given) => (isTimeZone(given) ? given : undefined),
};

const outQuote: OptionType<string> = {
  ...quote,
  expects: 'one ASCII character other than a space, a backslash or a line end',
  read: (given) => (given === 'none' ? undefined : quote.read(given)),
};

const outNull: OptionType<string> = {
  expects: 'up to 64 characters with no line end',
  placeholder: 'text',
  read: (given) => (/^[^\r\n]{0,64}$/.test(given) ? given : undefined),
};

const numberFormat: OptionType<string> = {
  expects: '`plain`, or a pattern such as `0.0###` or `#,##0.00`',
  placeholder: 'pattern',
  read: (given) => (given === 'plain' || NUMBER_PATTERN.test(given) ? given : undefined),
};

const dateFormat: OptionType<string> = {
  expects: '`iso`, a pattern such as `%d.%m.%Y`, or `ticks`, `unix`, `unix-ms` or `unix-us`',
  placeholder: 'format',
  read(given) {
    const problem = given === 'iso' || EPOCH_FORMATS.has(given) ? undefined : datePatternError(given);
    if (!problem) return given;
    const message = `outDates cannot be ${quoted(given)}, which ${problem}. It must be ${dateFormat.expects}.`;
    throw new RowmarkError('invalid_option', message, { option: 'outDates' });
  },
};

const replacements: OptionType<Record<string, string>> = {
  expects: 'a JSON object of up to 1,000 texts and their replacements, each up to 256 characters',
  placeholder: 'json',
  read(given) {
    try {
      const entries = /^\s*\{/.test(given) ? Object.entries(JSON.parse(given)) : [['']];
      const isShort = (text: unknown): boolean =>
        typeof text === 'string' && text.length <= 256 && !/\p{Cs}/u.test(text);
      const fits = entries.length <= 1000 && entries.every(([from, to]) => from && isShort(from) && isShort(to));
      return fits ? JSON.parse(given) : undefined;
    } catch {
      return undefined;
    }
  },
};

export const TYPE_OPTIONS = {
  schema: {
    group: 'types',
    type: tableSchema,
    defaultText: 'none',
    summary: 'The columns to return, and their types.',
  },
  types: {
    group: 'types',
    type: oneOf('string', 'infer', 'human'),
    defaultText: '`string`',
    summary:
      'Without a schema, whether values stay text or get types inferred from the sample. `human` also reads money, words for null and yes or no.',
  },
  locale: {
    group: 'types',
    type: locale,
    defaultText: 'none',
    summary: 'The locale of the numbers and dates in the file.',
  },
  dateOrder: {
    group: 'types',
    type: oneOf('dmy', 'mdy', 'ymd'),
    defaultText: "the locale's",
    summary: 'The order of day, month and year.',
  },
  timeZone: {
    group: 'types',
    type: timeZone,
    defaultText: 'none',
    summary: 'The time zone of datetimes that have none. They are then output in UTC.',
  },
} as const satisfies Record<string, OptionDefinition>;

export const WRITING_OPTIONS = {
  outDialect: {
    group: 'writing',
    type: oneOf('source'),
    defaultText: 'none',
    summary:
      "Takes the input's delimiter, quote, escape, header, encoding, BOM, line end and null text as the defaults.",
  },
  outDelimiter: {
    group: 'writing',
    type: delimiter,
    defaultText: '`,`; a tab for `tsv`',
    summary: 'The field separator to write.',
  },
  outQuote: { group: 'writing', type: outQuote, defaultText: '`"`', summary: 'The quote character to write.' },
  outEscape: {
    group: 'writing',
    type: oneOf('double', 'backslash'),
    defaultText: '`double`',
    summary: 'How to escape a quote inside a quoted field.',
  },
  outQuoting: {
    group: 'writing',
    type: oneOf('needed', 'all', 'none'),
    defaultText: '`needed`',
    summary: 'Which values to quote. Null is never quoted.',
  },
  outHeader: { group: 'writing', type: flag, defaultText: '`true`', summary: 'Whether to write a header.' },
  outEncoding: { group: 'writing', type: encoding, defaultText: '`utf-8`', summary: 'The encoding to write.' },
  outBom: {
    group: 'writing',
    type: flag,
    defaultText: '`false`',
    summary: 'Begins with a byte order mark, which Excel needs to read UTF-8.',
  },
  outLineEnd: { group: 'writing', type: oneOf('lf', 'crlf'), defaultText: '`lf`', summary: 'The line end to write.' },
  outNull: { group: 'writing', type: outNull, defaultText: 'nothing', summary: 'What to write for null.' },
  outNumbers: {
    group: 'writing',
    type: numberFormat,
    defaultText: '`plain`',
    summary: 'The format for values of the type number. An exponent is never written.',
  },
  outLocale: {
    group: 'writing',
    type: locale,
    defaultText: 'none',
    summary: 'The locale for decimal and group separators.',
  },
  outDates: {
    group: 'writing',
    type: dateFormat,
    defaultText: '`iso`',
    summary: 'How to write dates and datetimes. It applies to the JSON formats too.',
  },
  outReplace: {
    group: 'writing',
    type: replacements,
    defaultText: 'none',
    summary: 'Replacements to make in every text value.',
  },
  outFormulas: {
    group: 'writing',
    type: oneOf('escape', 'keep'),
    defaultText: '`escape`',
    summary: "Whether to put a `'` before text that a spreadsheet would run as a formula.",
  },
} as const satisfies Record<string, OptionDefinition>;
