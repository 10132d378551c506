// The text dumps of PostgreSQL and MySQL. Both escape every backslash of a value, so one that starts no escape rules a
// dump out. Escapes alone do not prove one: `C:\new\table` has two.

import type { Dialect, Grammar } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Finding, Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { readExcerpt } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { commonestWidth, countWidths } from '../sample/width-counts.js';
import { delimiterRule } from './delimiter.js';
import { pin } from './pin.js';

const NULL_MARK = '\\N';
const BACKSLASH = 0x5c;

/** The bytes that follow the backslash in `MAY_HAVE_MARK`. */
const MARK_BYTES = new Set(Buffer.from('N.\t\r\n'));
/** Past this many backslashes, decoding the sample costs less than looking at each. */
const MAX_CHECKED_BACKSLASHES = 4000;

/** `\N`, `\.` or an escaped separator. */
const MAY_HAVE_MARK = /\\(?:N(?![\w ])|\.(?![^\r\n])|[\t\r\n])/;
/** A drive or a server, and then a single backslash. */
const WINDOWS_PATH = /(?<![\w\\])(?:[A-Z]:|\\\\[\w.$-]+)\\(?!\\)/;

/** The null options with their defaults. In a dump `\N` is null, and an empty field is empty text. */
export function nullsOf({ escape: escaping, nulls, nullValue }: Options): Pick<Dialect, 'nulls' | 'nullValue'> {
  if (escaping !== 'dump') return { nulls: nulls ?? 'unquoted', nullValue };
  return { nulls: nulls ?? 'none', nullValue: [...new Set([NULL_MARK, ...(nullValue ?? [])])] };
}

export const dumpRule: Rule<LayoutState> = {
  isOpen: (options) => {
    const { escape: escaping = 'dump', widths, delimiter, quote, nulls } = options;
    // A sheet's text states all of these. It has a dump's escapes, but titles and totals like any other table.
    const isSettled = options.escape && delimiter && quote && nulls;
    return escaping === 'dump' && !widths && !delimiter?.includes('\\') && !isSettled;
  },
  detect(state) {
    const { options } = state;
    const bytes = bytesOf(state.text);
    const isWorthDecoding = options.escape ? bytes.includes(BACKSLASH) : mayHaveEscapes(bytes);
    const written = isWorthDecoding ? bytes.toString('latin1') : '';
    // JSON in a cell has the same escapes, and they are its own.
    const mayBeEscapedTsv = written.includes('\t') && !written.includes('"') && !WINDOWS_PATH.test(written);
    if (!options.escape && !mayBeEscapedTsv && !MAY_HAVE_MARK.test(written)) return undefined;

    const grammar = grammarAsDump(state, written);
    const { delimiter, quote } = grammar;
    const nulls = nullsOf({ ...options, escape: 'dump' });
    const change = pin(state, { delimiter, quote, escape: 'dump', ...nulls, ...rowsOnly(state, grammar, written) });
    if (options.escape) return { change };

    const signs = readSigns(written, grammar, state.text.endsFile);
    // A lone CR is text in a dump, so it cannot be the file's line end.
    const isRuledOut = signs.hasStrayBackslash || (!written.includes('\n') && written.includes('\r'));
    if (isRuledOut) return signs.hasNull ? nullsOnly(state) : undefined;
    const plain = badRecords(state, { ...grammar, escape: 'double' });
    const asDump = badRecords(state, grammar);
    if (asDump > plain) return signs.hasNull ? nullsOnly(state) : undefined;

    const isEscapedTsv = mayBeEscapedTsv && delimiter === '\t';
    const fixesRecords = signs.escapesSeparator && asDump < plain;
    const hasOwnEscapes = isEscapedTsv && signs.escapesBackslash && signs.escapesControl;
    // In a file of one column, `\.` may just as well be a value.
    const endsDump = signs.hasEndMarker && written.includes(delimiter);
    if (signs.hasNull || endsDump || fixesRecords || hasOwnEscapes) {
      const message =
        'The file was read as a database dump: \\N is null, escapes such as \\n and \\t are resolved, and a line of \\. is skipped. If its backslashes are text, pass escape=double.';
      return { change, warning: { code: 'dump_escapes', message } };
    }
    if (!isEscapedTsv || !written.includes('\\n')) return undefined;
    const message = 'Values contain \\n, which was kept as written. If the file is a database dump, pass escape=dump.';
    return { warning: { code: 'escapes_kept', message } };
  },
};

/** A quick test, which spares most files with a backslash the decoding of the whole sample. */
function mayHaveEscapes(bytes: Buffer): boolean {
  let at = bytes.indexOf(BACKSLASH);
  if (at !== -1 && bytes.includes('\t') && !bytes.includes('"')) return true;
  for (let checked = 0; at !== -1; checked++) {
    if (checked === MAX_CHECKED_BACKSLASHES || MARK_BYTES.has(bytes[at + 1] ?? 0)) return true;
    at = bytes.indexOf(BACKSLASH, at + 1);
  }
  return false;
}

/** A database writes no totals and no null in a header, so a sparse first or last record is a row. */
function rowsOnly({ text, options, limits }: LayoutState, grammar: Grammar, written: string): Partial<Dialect> {
  const [first] = readExcerpt(text, grammar, limits);
  const isHeaderOpen =
    options.header === undefined && options.headerRows === undefined && !options.unitRows && !options.headerPrefix;
  const hasTextAfterData = /^\\\.[\r\n]+[^\r\n]/m.test(written);
  return {
    ...(isHeaderOpen && first?.cells.some((cell) => cell.text === NULL_MARK) && { header: false }),
    ...(options.skipFooter === undefined && !hasTextAfterData && { skipFooter: 0 }),
  };
}

/** Hive, among others, writes `\N` for null but escapes nothing. */
function nullsOnly({ dialect, options }: LayoutState): Finding<LayoutState> | undefined {
  if (options.nullValue) return undefined;
  const message =
    'Fields of \\N were read as null, and other backslashes as text. To keep \\N as text, pass escape=double.';
  return { change: { dialect: { ...dialect, nullValue: [NULL_MARK] } }, warning: { code: 'nulls_guessed', message } };
}

function badRecords({ text, limits }: LayoutState, grammar: Grammar): number {
  const counts = countWidths(text, grammar, limits);
  return counts.records - commonestWidth(counts).count;
}

/** By default a dump has tabs and no quote, so a value may start with one. MySQL can be told to write quotes. */
function grammarAsDump(state: LayoutState, written: string): Grammar {
  const { text, options, limits } = state;
  const dialect = { ...state.dialect, escape: 'dump' as const };
  const found = delimiterRule.detect({ ...state, dialect, options: { ...options, escape: 'dump' } })?.change?.dialect;
  // A dump of one column has no tab, and does not escape its commas.
  const isOneColumn = !written.includes('\t') && /^\\N$/m.test(written);
  const quoted = { ...(found ?? dialect), ...(isOneColumn && !options.delimiter && { delimiter: '\t' }) };
  if (options.quote !== undefined) return quoted;

  const unquoted = { ...quoted, quote: 'none' };
  const gain = badRecords(state, unquoted) - badRecords(state, quoted);
  if (gain !== 0) return gain > 0 ? quoted : unquoted;
  if (quoted.delimiter !== '\t') return quoted;
  const rows = readExcerpt(text, quoted, limits).map(({ cells }) => cells);
  const isEnclosed = (column: number): boolean =>
    rows.every((cells) => !cells[column] || cells[column].isQuoted || cells[column].text === NULL_MARK);
  const first = rows.find((cells) => cells.some(({ isQuoted }) => isQuoted)) ?? [];
  return first.some(({ isQuoted }, column) => isQuoted && isEnclosed(column)) ? quoted : unquoted;
}

interface Signs {
  hasNull: boolean;
  hasEndMarker: boolean;
  hasStrayBackslash: boolean;
  escapesBackslash: boolean;
  escapesControl: boolean;
  /** A backslash before a tab or a line end. `escape=backslash` is enough for other delimiters. */
  escapesSeparator: boolean;
}

function readSigns(written: string, { delimiter, quote }: Grammar, endsFile: boolean): Signs {
  const signs = {
    hasNull: false,
    hasEndMarker: false,
    hasStrayBackslash: false,
    escapesBackslash: false,
    escapesControl: false,
    escapesSeparator: false,
  };
  const isLineEdge = (at: number): boolean => '\r\n'.includes(written.charAt(at));
  const isField = (at: number): boolean =>
    (isLineEdge(at - 1) || written.endsWith(delimiter, at)) &&
    (isLineEdge(at + 2) || written.startsWith(delimiter, at + 2));
  for (let at = written.indexOf('\\'); at !== -1; at = written.indexOf('\\', at + 2)) {
    const next = written.charAt(at + 1);
    if (next === '') signs.hasStrayBackslash ||= endsFile;
    else if (next === '\\') signs.escapesBackslash = true;
    else if ('ntr'.includes(next)) signs.escapesControl = true;
    else if ('\t\r\n'.includes(next)) signs.escapesSeparator = true;
    else if (next === 'N' && isField(at)) signs.hasNull = true;
    else if (next === '.' && isLineEdge(at - 1) && isLineEdge(at + 2)) signs.hasEndMarker = true;
    else signs.hasStrayBackslash ||= !'0bfvZ'.includes(next) && next !== quote && next !== delimiter.charAt(0);
  }
  return signs;
}
