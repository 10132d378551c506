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
}

/** The marks, in order. There are none if the error is past the part of the record that `raw` holds. */
export function marksOf({ error }: BadRecord, { dialect, columns, sourceColumns }: Meta): Mark[] {
  const { code, raw, column, value } = error;
  if (code === 'bad_encoding') {
    return [...raw.matchAll(/\ufffd+/g)].map(({ index, 0: found }) => ({ start: index, end: index + found.length }));
  }
  if (code === 'field_count' && dialect.columnGap) return [];
  const fields = dialect.widths ? fixedFields(raw, dialect.widths) : delimitedFields(raw, dialect);
  if (code === 'bad_quote') return fields.filter(({ isBroken }) => isBroken);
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
  if (trailingDelimiter && fields.length > 1 && fields.at(-1)?.start === raw.length) fields.pop();
  const lacking = fieldCount - fields.length;
  // The mark starts at the delimiter, so that an empty extra field is visible.
  if (lacking < 0) return [{ start: fields[fieldCount - 1]?.end ?? 0, end: raw.length }];
  if (lacking === 0 || mayBeCut(raw)) return [];
  return [{ start: raw.length, end: raw.length, missing: `${lacking} ${lacking === 1 ? 'field' : 'fields'} missing` }];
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
  const escapable = dialect.escape === 'backslash' ? ['\\', delimiter, ...(hasQuote ? [quote] : [])] : [];
  const step = (at: number): number =>
    at + 1 + ((raw[at] === '\\' && escapable.find((text) => raw.startsWith(text, at + 1))?.length) || 0);
  const endsField = (at: number): boolean => at >= raw.length || raw.startsWith(delimiter, at);
  const pastSpaces = (at: number): number => (raw[at] === ' ' && !endsField(at) ? pastSpaces(at + 1) : at);

  const fields: Field[] = [];
  for (let at = 0; at <= raw.length; at += delimiter.length) {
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
    fields.push({ start, end: at, isBroken });
    // Fields cannot be split after a broken quote.
    if (isBroken) break;
  }
  return fields;
}
