// Turns JSON records into rows. In Rowmark's own output a row is a record's `data`, and the other records are checked.

import { quoted, RowmarkError } from '../../../failures/failure.js';
import type { Limits } from '../../../plan/settings.js';
import type { ByteSource } from '../source.js';
import { Cursor } from './cursor.js';
import type { Framing, StreamMeta } from './framing.js';
import { Members, writtenKey } from './members.js';
import { failureAt, type JsonRecord, type RecordProblem, RecordReader } from './record-reader.js';
import { columnNamesAt, findKeys, isNestedAt, scalarAt } from './stream-metadata.js';

export interface JsonRow extends JsonRecord {
  /** The surplus values of a ragged row. */
  extra?: Members;
}

const DATA = writtenKey('data');
const EXTRA = writtenKey('extra');

const NOT_A_ROW: RecordProblem = {
  code: 'bad_json',
  message: 'is neither an object nor an array. Make each row one of the two.',
};
const NOT_A_STREAM_RECORD: RecordProblem = {
  code: 'bad_json',
  message: 'has no data, though the input began as a row stream. Leave the stream as Rowmark wrote it.',
};

const MAX_QUOTED_CHARACTERS = 500;

export class RowReader {
  readonly #records: RecordReader;
  readonly #meta: StreamMeta | undefined;
  readonly #limits: Limits;
  readonly #data: Members;
  readonly #extra: Members;
  #awaitsSummary: boolean;

  constructor(source: ByteSource, framing: Framing, limits: Limits) {
    this.#records = new RecordReader(source, framing, limits);
    this.#meta = framing.meta;
    this.#limits = limits;
    this.#data = new Members(limits.maxColumns);
    this.#extra = new Members(limits.maxColumns);
    this.#awaitsSummary = framing.meta !== undefined && framing.kind === 'sequence';
  }

  get isDone(): boolean {
    return this.#records.isDone;
  }

  get offset(): number {
    return this.#records.place.start;
  }

  readMore(): Promise<void> {
    return this.#records.readMore();
  }

  /** The next row or bad record, or nothing if that needs `readMore` or the input is done. */
  next(): JsonRow | undefined {
    for (let record = this.#records.next(); record; record = this.#records.next()) {
      const row = this.#meta && !record.problem ? this.#unwrap(this.#checkWidth(record)) : record;
      if (row?.problem) return row;
      if (row) return row.members.kind === 'scalar' ? { ...row, problem: NOT_A_ROW } : this.#checkWidth(row);
    }
    if (this.isDone && this.#awaitsSummary) throw noSummary(this.#records.place);
    return undefined;
  }

  #checkWidth(row: JsonRow): JsonRow {
    const { maxColumns } = this.#limits;
    const count = row.members.count + (row.extra?.count ?? 0);
    if (count <= maxColumns) return row;
    const message = `has ${count} values, and the limit is ${maxColumns}. Make each row an object or an array of its own, or raise --max-columns.`;
    throw failureAt(row, { code: 'too_many_columns', message });
  }

  #unwrap(record: JsonRecord): JsonRow | undefined {
    const { start, end, line, members } = record;
    const data = members.find(DATA);
    if (data === -1) return this.#readNonRow(record);
    const extra = members.find(EXTRA);
    this.#data.scan(new Cursor(members.bytes, members.valueStart(data)));
    if (extra !== -1) this.#extra.scan(new Cursor(members.bytes, members.valueStart(extra)));
    return { start, end, line, members: this.#data, extra: extra === -1 ? undefined : this.#extra };
  }

  #readNonRow(record: JsonRecord): JsonRow | undefined {
    const { members } = record;
    const [error, fatal, summary, meta, line] = ['error', 'fatal', 'summary', 'meta', 'line'].map((key) => {
      const index = members.find(writtenKey(key));
      return index === -1 ? undefined : new Cursor(members.bytes, members.valueStart(index));
    });
    if (isNestedAt(fatal)) {
      const message = `says that the parse behind this row stream failed: ${quoteFailure(fatal)} Fix that, and parse again.`;
      throw failureAt(record, { code: 'incomplete_stream', message });
    }
    if (isNestedAt(error)) {
      const message = `is a bad record, from line ${Number(scalarAt(line))} of the parsed file: ${quoteFailure(error)}`;
      return { ...record, problem: { code: 'bad_record', message } };
    }
    const names = meta && columnNamesAt(meta, (this.#meta?.columns.length ?? 0) + 1);
    if (names) this.#beginPage(record, names);
    else if (isNestedAt(summary)) this.#awaitsSummary = false;
    else return { ...record, problem: NOT_A_STREAM_RECORD };
    return undefined;
  }

  /** The pages of one file may follow each other. */
  #beginPage(record: JsonRecord, names: string[]): void {
    if (this.#awaitsSummary) throw noSummary(record);
    this.#awaitsSummary = true;
    const columns = this.#meta?.columns ?? [];
    if (columns.length === names.length && columns.every(({ name }, index) => name === names[index])) return;
    const message = 'begins a row stream with other columns. Write each stream by itself.';
    throw failureAt(record, { code: 'bad_json', message });
  }
}

function noSummary({ start, line }: Pick<JsonRecord, 'start' | 'line'>): RowmarkError {
  const message = `Line ${line}: the row stream ends at offset ${start} with no summary, so rows may be missing. Send all of it, or ask for it with bare=true.`;
  return new RowmarkError('incomplete_stream', message, { start, line });
}

function quoteFailure(failure: Cursor): string {
  const [code, message] = findKeys(failure, ['code', 'message']).map(scalarAt);
  const said = typeof message === 'string' ? message.slice(0, MAX_QUOTED_CHARACTERS) : '';
  return `${JSON.stringify(said)} (${quoted(typeof code === 'string' ? code : '').slice(1, -1)}).`;
}
