// Finds what to highlight in a bad record's raw text. It only locates the error that the service reported.

import type { BadRecord, Meta, Options } from '../client/index.js';

export interface Mark {
  start: number;
  end: number;
  /** A label for something that is missing from the text. */
  missing?: string;
}

interface Field extends Mark {
  isBroken?: boolean;
  isEmpty?: boolean;
}

/** The marks, in order. There are none if the error is past the part of the record that `raw` holds. */
export function marksOf({ error }: BadRecord, { dialect, columns, sourceColumns }: Meta): Mark[] {
  const { code, raw, column, value } = error;
  if (code === 'bad_encoding') {
    return [...raw.matchAll(/\ufffd+/g)].map(({ index, 0: found }) => ({ start: index, end: index + found.length }));
  }
  const fields = fieldsOf(raw, dialect);
  if (code === 'bad_quote') return fields.filter(({ isBroken }) => isBroken);
  if (code === 'field_count' && dialect.columnGap) {
    const number = Number(/^Field (\d+)/.exec(error.message)?.[1]);
    return fields.slice(number - 1, number);
  }
  if (code === 'field_count') return countMarks(raw, fields, dialect);

  const label = columns.find(({ name }) => name === column)?.label?.trim();
  const index = [column, label].map((name) => sourceColumns.indexOf(name ?? '')).find((found) => found !== -1);
  const field = fields[index ?? fields.findIndex(({ start, end }) => value && raw.slice(start, end).includes(value))];
  return field ? [field.start === field.end ? { ...field, missing: 'no value' } : field] : [];
}

/** The service truncates `raw` to 4 KiB, at a character boundary. */
export function mayBeCut(raw: string): boolean {
  return new TextEncoder().encode(raw).length > 4096 - 4;
}

function countMarks(raw: string, fields: Field[], { fieldCount = 0, trailingDelimiter }: Options): Mark[] {
  if (trailingDelimiter && fields.length > 1 && fields.at(-1)?.isEmpty) fields.pop();
  const lacking = fieldCount - fields.length;
  // The mark starts at the delimiter, so that an empty extra field is visible.
  if (lacking < 0) return [{ start: fields[fieldCount - 1]?.end ?? 0, end: raw.length }];
  if (lacking === 0 || mayBeCut(raw)) return [];
  return [{ start: raw.length, end: raw.length, missing: `${lacking} ${lacking === 1 ? 'field' : 'fields'} missing` }];
}

/** In a record that was repaired as Windows-1252, each byte of the delimiter has become a character. */
function delimiterIn(raw: string, { delimiter = ',', invalidBytes }: Options): string {
  if (invalidBytes !== 'windows-1252' || raw.includes(delimiter)) return delimiter;
  // Windows-1252 differs from Latin-1 only in these 32 bytes.
  const patternOf = (byte: number): string =>
    byte >= 0x80 && byte < 0xa0 ? '[^\\0-\\x7f]' : `\\x${byte.toString(16).padStart(2, '0')}`;
  return raw.match(Array.from(new TextEncoder().encode(delimiter), patternOf).join(''))?.[0] ?? delimiter;
}

function fieldsOf(raw: string, stated: Options): Field[] {
  if (stated.widths) return fixedFields(raw, stated.widths);
  const dialect = { ...stated, delimiter: delimiterIn(raw, stated) };
  return dialect.quotedLines ? quotedLineFields(raw, dialect) : delimitedFields(raw, dialect);
}

/** Takes off the quotes that a spreadsheet put around the line's cells, and finds the fields in what is left. */
function quotedLineFields(raw: string, dialect: Options): Field[] {
  const { delimiter, linePadding, quote = '"' } = dialect;
  let end = raw.length;
  while (end > 0 && raw[end - 1] === linePadding) end--;
  const line = raw.slice(0, end);
  const cellEnd = linePadding === delimiter ? undefined : linePadding;

  let isWrapped = line.includes(quote);
  let isInCell = false;
  /** A cell of nothing but quotes does not count as wrapped. */
  let hasText = false;
  /** For each character of the record, its index in `raw`. */
  const indexes: number[] = [];
  for (let at = 0; at < end; at++) {
    hasText ||= line[at] !== quote;
    if (line[at] !== quote) indexes.push(at);
    else if (isInCell && line[at + 1] === quote) indexes.push(at++);
    else {
      const neighbour = line[isInCell ? at + 1 : at - 1];
      isWrapped &&= (neighbour === undefined || neighbour === cellEnd) && (hasText || !isInCell);
      hasText = false;
      isInCell = !isInCell;
    }
  }
  if (!isWrapped || isInCell) return delimitedFields(linePadding === delimiter ? raw : line, dialect);
  return delimitedFields(indexes.map((index) => raw[index]).join(''), dialect).map((field) => ({
    ...field,
    start: indexes[field.start] ?? end,
    end: indexes[field.end] ?? end,
  }));
}

function fixedFields(raw: string, widths: string): Field[] {
  const characters = [...raw];
  const fields: Field[] = [];
  for (const width of widths.split(',')) {
    if (characters.length === 0) break;
    const start = fields.at(-1)?.end ?? 0;
    fields.push({ start, end: start + characters.splice(0, Number(width)).join('').length });
  }
  const start = fields.at(-1)?.end ?? 0;
  return /^ *$/.test(raw.slice(start)) ? fields : [...fields, { start, end: raw.length }];
}

function delimitedFields(raw: string, dialect: Options): Field[] {
  const { delimiter = ',', quote = '"', padded, trim } = dialect;
  const hasQuote = quote !== 'none';
  const escapable = (dialect.escape ?? 'double') !== 'double' ? ['\\', delimiter, ...(hasQuote ? [quote] : [])] : [];
  const escapedLength = (at: number): number =>
    escapable.find((text) => raw.startsWith(text, at))?.length ?? Number(dialect.escape === 'dump');
  const step = (at: number): number => Math.min(raw.length, at + 1 + (raw[at] === '\\' ? escapedLength(at + 1) : 0));
  const endsField = (at: number): boolean => at >= raw.length || raw.startsWith(delimiter, at);
  const isPadding = (at: number): boolean => raw[at] === ' ' || (raw[at] === '\t' && dialect.tabsAfterQuotes === true);
  const pastSpaces = (at: number): number => (isPadding(at) && !endsField(at) ? pastSpaces(at + 1) : at);

  const fields: Field[] = [];
  let first = 0;
  while (raw[first] === ' ' && !endsField(first)) first++;
  first = dialect.leadingDelimiter && raw.startsWith(delimiter, first) ? first + delimiter.length : 0;
  for (let at = first; at <= raw.length; at += delimiter.length) {
    while ((padded || trim) && raw[at] === ' ' && ((padded && delimiter === ' ') || !endsField(at))) at++;
    const start = at;
    let isBroken = false;
    if (hasQuote && raw[at] === quote) {
      at++;
      while (at < raw.length && (raw[at] !== quote || raw[at + 1] === quote))
        at = raw[at] === quote ? at + 2 : step(at);
      isBroken = at >= raw.length || !endsField(pastSpaces(at + 1));
    }
    while (!endsField(at)) at = step(at);
    fields.push({ start, end: at, isBroken, isEmpty: start === at });
    // Fields cannot be split after a broken quote.
    if (isBroken) break;
  }
  return fields;
}
