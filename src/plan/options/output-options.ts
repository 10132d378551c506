// The options about types and about writing. options.ts joins them to the rest.

import { quoted, RowmarkError } from '../../failures/failure.js';
import { tableSchema } from '../table-schema/table-schema.js';
import { COUNTS } from '../values/calendar.js';
import { patternFault } from '../values/date-pattern.js';
import { NUMBER_PATTERN } from '../values/number-format.js';
import { encoding } from './encodings.js';
import { delimiter, flag, type Kind, type OptionDefinition, oneOf, quote } from './kinds.js';

const locale: Kind<string> = {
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

const outQuote: Kind<string> = {
  ...quote,
  expects: 'one ASCII character other than a space, a backslash or a line end',
  read: (given) => (given === 'none' ? undefined : quote.read(given)),
};

const outNull: Kind<string> = {
  expects: 'up to 64 characters with no line end',
  placeholder: 'text',
  read: (given) => (/^[^\r\n]{0,64}$/.test(given) ? given : undefined),
};

const numberFormat: Kind<string> = {
  expects: '`plain`, or a pattern such as `0.0###` or `#,##0.00`',
  placeholder: 'pattern',
  read: (given) => (given === 'plain' || NUMBER_PATTERN.test(given) ? given : undefined),
};

const dateFormat: Kind<string> = {
  expects: '`iso`, a pattern such as `%d.%m.%Y`, or `ticks`, `unix`, `unix-ms` or `unix-us`',
  placeholder: 'format',
  read(given) {
    const fault = given === 'iso' || COUNTS.has(given) ? undefined : patternFault(given);
    if (!fault) return given;
    const message = `outDates cannot be ${quoted(given)}, which ${fault}. It must be ${dateFormat.expects}.`;
    throw new RowmarkError('invalid_option', message, { option: 'outDates' });
  },
};

const replacements: Kind<Record<string, string>> = {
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
  schema: { group: 'types', kind: tableSchema, otherwise: 'none', summary: 'The columns to return, and their types.' },
  types: {
    group: 'types',
    kind: oneOf('string', 'infer'),
    otherwise: '`string`',
    summary: 'Without a schema: every value is text, or the sample decides the types.',
  },
  locale: { group: 'types', kind: locale, otherwise: 'none', summary: 'How the file writes numbers and dates.' },
  dateOrder: {
    group: 'types',
    kind: oneOf('dmy', 'mdy', 'ymd'),
    otherwise: "the locale's",
    summary: 'The order of day, month and year.',
  },
} as const satisfies Record<string, OptionDefinition>;

export const WRITING_OPTIONS = {
  outDialect: {
    group: 'writing',
    kind: oneOf('source'),
    otherwise: 'none',
    summary:
      "Takes the input's delimiter, quote, escape, header, encoding, BOM, line end and null text as the defaults.",
  },
  outDelimiter: {
    group: 'writing',
    kind: delimiter,
    otherwise: '`,`; a tab for `tsv`',
    summary: 'What to write between fields.',
  },
  outQuote: { group: 'writing', kind: outQuote, otherwise: '`"`', summary: 'What to enclose a field in.' },
  outEscape: {
    group: 'writing',
    kind: oneOf('double', 'backslash'),
    otherwise: '`double`',
    summary: 'How to write a quote within quotes.',
  },
  outQuoting: {
    group: 'writing',
    kind: oneOf('needed', 'all', 'none'),
    otherwise: '`needed`',
    summary: 'Which values to quote. Null never is.',
  },
  outHeader: { group: 'writing', kind: flag, otherwise: '`true`', summary: 'Whether to write the names first.' },
  outEncoding: { group: 'writing', kind: encoding, otherwise: '`utf-8`', summary: 'The encoding to write.' },
  outBom: {
    group: 'writing',
    kind: flag,
    otherwise: '`false`',
    summary: 'Begins with a byte order mark, which Excel needs to read UTF-8.',
  },
  outLineEnd: { group: 'writing', kind: oneOf('lf', 'crlf'), otherwise: '`lf`', summary: 'What ends a record.' },
  outNull: { group: 'writing', kind: outNull, otherwise: 'nothing', summary: 'What to write for null.' },
  outNumbers: {
    group: 'writing',
    kind: numberFormat,
    otherwise: '`plain`',
    summary: 'How to write values of the type number. Neither way has an exponent.',
  },
  outLocale: {
    group: 'writing',
    kind: locale,
    otherwise: 'none',
    summary: 'Whose decimal and group separators to write.',
  },
  outDates: {
    group: 'writing',
    kind: dateFormat,
    otherwise: '`iso`',
    summary: 'How to write dates and datetimes. It applies to the JSON formats too.',
  },
  outReplace: {
    group: 'writing',
    kind: replacements,
    otherwise: 'none',
    summary: 'Replacements to make in every text value.',
  },
  outFormulas: {
    group: 'writing',
    kind: oneOf('escape', 'keep'),
    otherwise: '`escape`',
    summary: "Whether to put a `'` before text that a spreadsheet would run.",
  },
} as const satisfies Record<string, OptionDefinition>;
