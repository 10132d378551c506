// The grammar of docs/grammar.md, a character at a time. It shares no code with the engine.

import { decode, isValid, readText, toBytes } from './reference-text.js';

const DUMP_LETTERS = { 0: '\0', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', Z: '\x1a' };

/** The cells that a spreadsheet made of a line, unquoted and joined again. Gives nothing if the line is not wrapped. */
function unwrap(line, quote, cellDelimiter) {
  const quoted = `${quote}(?:${quote}${quote})*[^${quote}](?:[^${quote}]|${quote}${quote})*${quote}`;
  const cell = cellDelimiter ? `(?:${quoted}|[^${quote}${cellDelimiter}]*)` : quoted;
  const cells = cellDelimiter ? `^${cell}(?:${cellDelimiter}${cell})*$` : `^${cell}$`;
  if (!line.includes(quote) || !new RegExp(cells).test(line)) return undefined;
  return line.replace(new RegExp(quoted, 'g'), (each) => each.slice(1, -1).replaceAll(quote + quote, quote));
}

class RecordReader {
  constructor(text, options, maxRecordBytes) {
    this.text = text;
    this.options = options;
    this.maxRecordBytes = maxRecordBytes;
    this.delimiter = toBytes(options.delimiter ?? '');
    this.comment = toBytes(options.comment ?? '');
    this.quote = options.quote === 'none' ? '' : options.quote;
    this.at = 0;
  }

  sees(literal, ahead = 0) {
    return literal !== '' && this.text.startsWith(literal, this.at + ahead);
  }

  take(literal) {
    const seen = this.sees(literal);
    if (seen) this.at += literal.length;
    return seen;
  }

  get atLineEnd() {
    return this.at === this.text.length || this.sees('\n') || this.sees('\r');
  }

  get atFieldEnd() {
    return this.atLineEnd || this.sees(this.delimiter);
  }

  /** Reads a record: a `title`, `comment`, `blank`, `bad_quote` or `fields`. `raw` lacks its line end. */
  record(isTitle) {
    const start = this.at;
    if (this.options.midTable === 'bom') this.take(toBytes('\ufeff'));
    const content = isTitle ? { kind: 'title' } : this.content();
    while (!this.atLineEnd) this.at++;
    const raw = this.text.slice(start, this.at);
    if (!this.take('\r\n') && !this.take('\n')) this.take('\r');
    return { ...content, raw, kind: this.at - start > this.maxRecordBytes ? 'too_large' : content.kind };
  }

  /** Stops somewhere on the record's last line. */
  content() {
    const start = this.at;
    if (this.sees(this.comment)) return { kind: 'comment' };
    if (this.options.quotedLines) return this.quotedLine();
    const isDump = this.options.escape === 'dump';
    if (isDump && /^\\\.(?:[\r\n]|$)/.test(this.text.slice(start, start + 3))) return { kind: 'comment' };

    let hasDelimiter = false;
    while (this.sees(this.delimiter) || this.sees(' ')) {
      if (this.take(this.delimiter)) hasDelimiter = true;
      else this.at++;
    }
    if (this.atLineEnd) return { kind: 'blank', hasDelimiter };

    this.at = start;
    if (this.options.leadingDelimiter) this.skipLeadingDelimiter();
    const fields = [];
    do {
      this.skipPadding();
      const opening = this.at;
      const field = this.take(this.quote) ? this.quotedField(start + this.maxRecordBytes) : this.unquotedField();
      if (!field) {
        this.at = opening;
        return { kind: 'bad_quote' };
      }
      const isTrailing = this.options.trailingDelimiter && this.at === opening && this.atLineEnd;
      if (!isTrailing) fields.push(field);
    } while (this.take(this.delimiter));
    return { kind: 'fields', fields };
  }

  quotedLine() {
    const [line] = /^[^\r\n]*/.exec(this.text.slice(this.at));
    const { linePadding } = this.options;
    const unpadded = linePadding ? line.replace(new RegExp(`${linePadding}+$`), '') : line;
    const padsFields = linePadding === this.delimiter;
    const inner = this.quote ? unwrap(unpadded, this.quote, padsFields ? undefined : linePadding) : undefined;
    const options = { ...this.options, quotedLines: false };
    return new RecordReader(inner ?? (padsFields ? line : unpadded), options, this.maxRecordBytes).content();
  }

  skipLeadingDelimiter() {
    const start = this.at;
    while (this.sees(' ') && !this.sees(this.delimiter)) this.at++;
    if (!this.take(this.delimiter)) this.at = start;
  }

  skipPadding() {
    const { padded, trim } = this.options;
    const spacesMerge = padded && this.delimiter === ' ';
    while ((padded || trim) && this.sees(' ') && (spacesMerge || !this.sees(this.delimiter))) this.at++;
  }

  /** What a backslash here makes plain text, if anything. */
  takeEscaped() {
    if (!['backslash', 'dump'].includes(this.options.escape) || !this.sees('\\')) return undefined;
    const isDump = this.options.escape === 'dump';
    const control = isDump && DUMP_LETTERS[this.text[this.at + 1]];
    if (control) {
      this.at += 2;
      return control;
    }
    const plain = ['\\', this.quote, this.delimiter, ...(isDump ? ['\r\n', '\n', '\r'] : [])].find((literal) =>
      this.sees(literal, 1),
    );
    if (plain) this.at += 1 + plain.length;
    return plain;
  }

  unquotedField() {
    const pieces = [];
    const isDump = this.options.escape === 'dump';
    while (!this.atFieldEnd || (isDump && this.sees('\r') && !this.sees('\r\n'))) {
      const escaped = this.takeEscaped();
      const bytes = escaped ?? this.text[this.at++];
      pieces.push({ bytes, escaped, isTrimmed: this.options.trim && !escaped && (bytes === ' ' || bytes === '\t') });
    }
    while (pieces[0]?.isTrimmed) pieces.shift();
    while (pieces.at(-1)?.isTrimmed) pieces.pop();
    return {
      bytes: pieces.map(({ bytes }) => bytes).join(''),
      quoted: isDump && pieces.some(({ escaped }) => escaped),
    };
  }

  /** Gives nothing for a bad quote. */
  quotedField(limit) {
    let bytes = '';
    while (this.at < Math.min(limit, this.text.length)) {
      if (this.take(this.quote + this.quote)) {
        bytes += this.quote;
      } else if (this.take(this.quote)) {
        const isSpace = () => this.sees(' ') || (this.options.tabsAfterQuotes && this.sees('\t'));
        while (this.at < limit && isSpace() && !this.atFieldEnd) this.at++;
        return this.atFieldEnd ? { bytes, quoted: true } : undefined;
      } else {
        bytes += this.takeEscaped() ?? this.text[this.at++];
      }
    }
    return undefined;
  }
}

function hasGap(before, after, columnGap) {
  const [left, right] = [/ *$/.exec(before)[0], /^ */.exec(after)[0]];
  return left === before || right === after || left.length + right.length >= columnGap;
}

function cutAtWidths(line, { widths, columnGap, trim }) {
  const characters = [...line];
  const cells = [];
  for (const [index, width] of widths.split(',').entries()) {
    const cell = characters.splice(0, Number(width)).join('');
    const isLast = index === widths.split(',').length - 1;
    const takesRest = columnGap && (isLast || !hasGap(cell, characters.join(''), columnGap));
    cells.push(takesRest ? cell + characters.splice(0).join('') : cell);
    if (takesRest) break;
  }
  if (characters.some((character) => character !== ' ')) cells.push(characters.join(''));
  return cells.map((cell) => ({ text: trim ? cell.replace(/^[ \t]+|[ \t]+$/g, '') : cell, quoted: false }));
}

export function encodingOf(record, options) {
  return !record.isValid && options.invalidBytes === 'windows-1252' ? 'windows-1252' : 'utf-8';
}

/** A record's fields as `{text, quoted}`. One with a bad quote is read with its quotes as text. */
export function fieldsOf(record, options) {
  const encoding = encodingOf(record, options);
  const line = options.midTable === 'bom' ? record.raw.replace(/^\xef\xbb\xbf/, '') : record.raw;
  if (options.widths) return cutAtWidths(decode(line, encoding), options);
  const { fields } = record.fields
    ? record
    : new RecordReader(record.raw, { ...options, quote: 'none' }, Infinity).record();
  return fields.map(({ bytes, quoted }) => ({ text: decode(bytes, encoding), quoted }));
}

/** How many records of the header, and of units under it, the input starts with. */
export function headOf({ header, headerRows, unitRows = 0, skipLines, base, baseLine = 1 }) {
  if (!header) return { headerRows: 0, unitRows: 0 };
  if (!base) return { headerRows, unitRows };
  const unitLines = Array.from({ length: unitRows }, (_, index) => skipLines + headerRows + 1 + index);
  return { headerRows: 0, unitRows: unitLines.includes(baseLine) ? unitLines.at(-1) + 1 - baseLine : 0 };
}

/** Every record of a file with its position, up to and including the first that is too large. */
export function readRecords(file, options, maxRecordBytes) {
  const { text, positions } = readText(file, options);
  const reader = new RecordReader(text, options, maxRecordBytes);
  const records = [];
  const { headerRows, unitRows } = headOf(options);
  let headLeft = headerRows + unitRows;
  while (reader.at < text.length && records.at(-1)?.kind !== 'too_large') {
    const { offset: start, line } = positions.get(reader.at);
    const isTitle = !options.base && records.length < options.skipLines;
    if (!isTitle && headLeft > 0 && reader.take(options.headerPrefix ?? '')) while (reader.take(' '));
    const record = reader.record(isTitle);
    if (record.kind === 'fields' || record.kind === 'bad_quote') headLeft--;
    const { offset: end, line: nextLine } = positions.get(reader.at);
    records.push({ ...record, start, end, line, nextLine, isValid: isValid(record.raw) });
  }
  return { records, firstOffset: positions.get(0).offset };
}
