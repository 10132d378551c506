// Works out the dialect, one question after another. Each is asked only if the options leave it open.

import { type HeapText, RecordCursor, textFrom } from '../../../workers/record-cursor.js';
import type { Dialect, Warning } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import { readExcerpt } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { PLAIN_LINES } from '../table/head.js';
import { countHeaderRows, roleOf } from '../table/header.js';
import { countTitles } from '../table/titles.js';
import { detectComment } from './comments.js';
import { chooseReading, type Reading } from './delimiter.js';
import { settleQuoting } from './quoting.js';
import { endsInDelimiter } from './trailing-delimiter.js';

/** Excel's first line, which it may itself have quoted or filled out with delimiters. */
const SEP_LINE = /^("?)sep=([\t -~])\1[,;\t ]*(?:[\r\n]|$)/i;
const SEP_LINE_BYTES = 1024;

/** `stated` has the options, and defaults for the rest. */
export function detectDialect(
  sample: HeapText,
  stated: Dialect,
  options: Options,
  limits: Limits,
  warnings: Warning[],
): Dialect {
  if (options.base || isWholeDialect(options)) return stated;

  const separator = stated.widths ? undefined : readSepLine(sample, stated);
  const knownLines = options.skipLines ?? (separator ? 1 : 0);
  const text = afterLines(sample, knownLines, limits);
  const given = separator && !options.delimiter ? { ...options, delimiter: separator } : options;

  let reading = chooseReading({ text, grammar: stated, options: given, limits }, warnings);
  if (!stated.widths) {
    const comment = options.comment === undefined ? detectComment(text, reading, limits) : undefined;
    if (comment) {
      const grammar = { ...reading.grammar, comment };
      reading = { grammar, excerpt: readExcerpt(text, grammar, limits) };
      const message = `Lines that start with "${comment}" are skipped as comments. If they are data, pass an empty comment.`;
      warnings.push({ code: 'comments_skipped', message });
    }
    reading = settleQuoting(text, reading, given, limits, warnings);
  }

  const mayHaveTitles = options.skipLines === undefined && !stated.widths;
  const titles = mayHaveTitles ? countTitles(reading.excerpt, options.header !== false) : 0;
  const table: Reading = { grammar: reading.grammar, excerpt: reading.excerpt.slice(titles) };
  const headerRows = chooseHeaderRows(table, options, warnings);

  // Without titles or a header to pass, blank lines at the top are left to `blankRows`.
  const skipsLines = options.skipLines === undefined && (titles > 0 || (headerRows > 0 && !table.grammar.comment));
  const foundLines = skipsLines ? (table.excerpt[0]?.linesBefore ?? 0) : 0;
  const skipLines = knownLines + foundLines;
  if (titles > 0) {
    const message = `The table was found to start at line ${skipLines + 1}, and what is above it was skipped as titles. If that is data, pass skipLines=${knownLines}.`;
    warnings.push({ code: 'titles_skipped', message });
  }

  const mayTrail = options.trailingDelimiter === undefined && !stated.widths;
  const trails = mayTrail && endsInDelimiter(afterLines(text, foundLines, limits), table, headerRows, limits);
  if (trails && table.excerpt[headerRows - 1]?.endsOpen === false) {
    const message =
      'The records end in a delimiter and the header does not, so it was taken to open no field. If the header has lost a delimiter or a name, pass trailingDelimiter=false, and column to name the columns.';
    warnings.push({ code: 'trailing_delimiter_guessed', message });
  }
  return {
    ...stated,
    ...table.grammar,
    trailingDelimiter: table.grammar.trailingDelimiter || trails,
    skipLines,
    header: headerRows > 0,
    headerRows: headerRows > 1 ? headerRows : options.headerRows,
  };
}

/** A reported dialect leaves out an unset `comment`, so when one is sent back, none is looked for. */
function isWholeDialect(options: Options): boolean {
  const { delimiter, widths, quote, padded, trailingDelimiter, skipLines, header } = options;
  return ![delimiter ?? widths, quote, options.escape, padded, trailingDelimiter, skipLines, header].includes(
    undefined,
  );
}

function readSepLine(text: HeapText, { quote, escape: escaping }: Dialect): string | undefined {
  const separator = SEP_LINE.exec(bytesOf(text).toString('latin1', 0, SEP_LINE_BYTES))?.[2];
  return separator === quote || (separator === '\\' && escaping === 'backslash') ? undefined : separator;
}

function afterLines(text: HeapText, count: number, limits: Limits): HeapText {
  if (count === 0) return text;
  return RecordCursor.over(text, PLAIN_LINES, limits, (cursor) => {
    for (let line = 0; line < count && cursor.next(); line++);
    return textFrom(text, cursor.end);
  });
}

/** 0 for a file without a header. */
function chooseHeaderRows({ excerpt }: Reading, options: Options, warnings: Warning[]): number {
  if (options.header === false) return 0;
  if (options.header || options.headerRows) return options.headerRows ?? 1;
  if (roleOf(excerpt, 0) === 'data') {
    const message =
      'The first record looks like data, so it is read as a row. If it names the columns, pass header=true.';
    warnings.push({ code: 'header_not_found', message });
    return 0;
  }
  const count = countHeaderRows(excerpt);
  if (count > 1) {
    const message = `The first ${count} records were joined into the names. If only the first is the header, pass header=true.`;
    warnings.push({ code: 'header_rows_joined', message });
  }
  return count;
}
