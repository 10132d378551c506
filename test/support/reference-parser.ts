// What a parse must give, worked out plainly and slowly, with the whole file in memory. It detects nothing, so the
// dialect must be stated in full. Messages are left out: only codes, values and positions are compared.

import { unitsIn } from '../../src/detect/table/unit-words.js';
import { encodingOf, fieldsOf, headOf, readRecords } from './reference-records.js';
import { decode } from './reference-text.js';

const DEFAULT_MAX_RECORD_BYTES = 16 * 1024 * 1024;
const MAX_RAW_BYTES = 4096;

const hasContent = ({ kind }) => kind === 'fields' || kind === 'bad_quote';
const textsOf = (record, options) => fieldsOf(record, options).map(({ text }) => text);

/** Gives the row stream's `lines`, and the `failure` that ends it early, if one does. */
export function referenceParse(file, options, { maxRecordBytes = DEFAULT_MAX_RECORD_BYTES } = {}) {
  const { base = 0, baseLine = 1, from = base, to = Infinity, limit = Infinity, maxErrors = Infinity } = options;
  const { records, firstOffset } = readRecords(file, options, maxRecordBytes);
  const size = base + file.length;
  const lines = [];
  const fail = (code, details) => ({ lines, failure: { code, ...details } });

  const { headerRows, unitRows } = headOf(options);
  const head = records.filter(hasContent).slice(0, headerRows + unitRows);
  const header = head.slice(0, headerRows);
  const headEnd = head.length < headerRows + unitRows ? size : (head.at(-1)?.end ?? 0);
  const isInHead = ({ start }, index) => start < headEnd || (!base && index < options.skipLines);
  const data = records.filter((record, index) => !isInHead(record, index));
  const footer = options.skipFooter ? data.filter(hasContent).slice(-options.skipFooter) : [];

  const last = records.at(-1);
  if (last?.kind === 'too_large' && (!data.includes(last) || last.start < from)) {
    return fail('record_too_large', { start: last.start });
  }
  const boundaries = [base, firstOffset, ...records.map(({ end }) => end), size];
  if (!boundaries.includes(from)) {
    const previous = boundaries.findLast((offset) => offset < from) ?? null;
    return fail('not_a_boundary', { previous, next: boundaries.find((offset) => offset > from) ?? null });
  }

  const meta = describeColumns(header, head, options);
  if (!options.bare) lines.push({ meta });

  const nextLine = records.findLast(({ end }) => end <= from)?.nextLine ?? baseLine;
  const summary = { rows: 0, errors: 0, skipped: 0, next: from, nextLine, done: true };
  const noted = { blank_rows: [], invalid_bytes: [] };
  const consumedFooter = [];
  for (const [index, record] of records.entries()) {
    const { kind, start, end, line } = record;
    if (start < from || start >= to) continue;
    if (summary.rows + summary.errors === limit) {
      summary.done = false;
      break;
    }
    if (kind === 'too_large') return fail('record_too_large', { start });

    if (header.includes(record)) {
      // The header is neither a row nor skipped.
    } else if (isInHead(record, index) || kind === 'comment') {
      summary.skipped++;
    } else if (footer.includes(record)) {
      summary.skipped++;
      consumedFooter.push({ start, end, line, fields: textsOf(record, options) });
    } else if (kind === 'blank' && options.blankRows === 'skip') {
      summary.skipped++;
      if (record.hasDelimiter || options.fieldCount === 1) noted.blank_rows.push(start);
    } else {
      const { fields, code } = judge(record, options);
      if (fields) {
        summary.rows++;
        if (!record.isValid) noted.invalid_bytes.push(start);
        if (options.format !== 'report') lines.push(writeRow(record, fields, meta, options));
      } else {
        if (options.onError === 'fail') return fail(code, { start });
        if (++summary.errors > maxErrors) return fail('too_many_errors', { start });
        if (options.onError === 'report')
          lines.push({ start, end, line, error: { code, raw: rawOf(record, options) } });
      }
    }
    summary.next = end;
    summary.nextLine = record.nextLine;
  }

  const reachesFileEnd = summary.done && Math.max(summary.next, last?.end ?? firstOffset) < to;
  if (reachesFileEnd) summary.next = size;
  summary.warnings = Object.entries(noted)
    .filter(([, starts]) => starts.length > 0)
    .map(([code, starts]) => ({ code, count: starts.length, start: starts[0] }));
  if (options.skipFooter) summary.footer = consumedFooter;
  if (!options.bare) lines.push({ summary });
  return { lines };
}

/** A record's fields, or the code of its first fault. */
function judge(record, options) {
  if (record.kind === 'blank') return { fields: Array(options.fieldCount).fill({ text: '', quoted: false }) };
  if (record.kind === 'bad_quote') return { code: 'bad_quote' };
  if (!record.isValid && options.invalidBytes === 'error') return { code: 'bad_encoding' };
  const fields = fieldsOf(record, options);
  return fields.length === options.fieldCount || options.ragged === 'allow' ? { fields } : { code: 'field_count' };
}

function rawOf(record, options) {
  let size = 0;
  const fits = (character) => {
    size += Buffer.byteLength(character);
    return size <= MAX_RAW_BYTES;
  };
  return [...decode(record.raw, encodingOf(record, options))].filter(fits).join('');
}

function describeColumns(header, head, options) {
  const rows = header.map((record) => textsOf(record, options));
  const joinedAt = (index) =>
    rows
      .map((row) => row[index]?.trim())
      .filter(Boolean)
      .join(' ');
  const length = Math.max(0, ...rows.map((row) => row.length));
  const cells = rows.length === 1 ? rows[0] : Array.from({ length }, (_, index) => joinedAt(index));
  const labels = options.rowNames && rows.length > 0 ? ['', ...cells] : cells;

  const written = (options.column ?? labels).map((cell) => cell.trim());
  const sourceColumns = [];
  for (let index = 0; index < Math.max(written.length, options.fieldCount); index++) {
    const cell = written[index];
    const isFirstBearer = cell && written.indexOf(cell) === index;
    sourceColumns.push(isFirstBearer ? cell : freeName(cell || `column_${index + 1}`, [...written, ...sourceColumns]));
  }
  const units = unitsOf(head, options);
  const columns = (options.select ?? sourceColumns).map((name) => {
    const index = sourceColumns.indexOf(name);
    return { name, label: labels[index] ?? null, type: 'string', unit: units[index] ?? undefined };
  });
  return { columns, sourceColumns };
}

/** From the first record under the names that gives units. Only the list of unit words is the product's. */
function unitsOf(head, options) {
  const [names, ...below] = head.map((record) => textsOf(record, options));
  const units = below.map(unitsIn).find(Boolean) ?? [];
  return options.rowNames && units.length === names?.length ? [null, ...units] : units;
}

function freeName(wanted, taken) {
  let name = wanted;
  for (let suffix = 2; taken.includes(name); suffix++) name = `${wanted}_${suffix}`;
  return name;
}

function toValue({ text, quoted }, { nulls, nullValue = [] }) {
  if (!quoted && nullValue.includes(text)) return null;
  const emptyIsNull = nulls === 'empty' || (nulls === 'unquoted' && !quoted);
  return text === '' && emptyIsNull ? null : text;
}

function writeRow({ start, end, line }, fields, { columns, sourceColumns }, options) {
  const values = fields.map((field) => toValue(field, options));
  const names = columns.map(({ name }) => name);
  const entries = names.map((name) => [name, values[sourceColumns.indexOf(name)] ?? null]);
  const extra = values.slice(sourceColumns.length);
  const data = options.shape === 'array' ? entries.map(([, value]) => value) : Object.fromEntries(entries);
  if (extra.length === 0) return options.bare ? data : { start, end, line, data };
  if (!options.bare) return { start, end, line, data, extra };
  return options.shape === 'array' ? [...data, ...extra] : { ...data, [freeName('extra', names)]: extra };
}
