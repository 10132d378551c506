// Splits streaming JSON into records. An incomplete record is scanned again when more input has arrived.

import { isUtf8 } from 'node:buffer';
import { yieldToEventLoop } from '../../../base/time-slices.js';
import { describeBytes, KiB } from '../../../base/units.js';
import { type FailureCode, RowmarkError } from '../../../failures/failure.js';
import type { Limits } from '../../../plan/settings.js';
import type { ByteSource } from '../source.js';
import { Byte, Cursor, JsonSyntaxError, UNFINISHED } from './cursor.js';
import type { Framing } from './framing.js';
import { Members } from './members.js';

/** Why a record is bad. `message` follows "the record at offset 12". */
export interface RecordProblem {
  code: FailureCode;
  message: string;
  column?: string;
}

/** Valid until the next is asked for. */
export interface JsonRecord {
  start: number;
  end: number;
  line: number;
  members: Members;
  problem?: RecordProblem;
}

export function failureAt(
  { start, line }: Pick<JsonRecord, 'start' | 'line'>,
  { code, message }: RecordProblem,
): RowmarkError {
  return new RowmarkError(code, `Line ${line}: the record at offset ${start} ${message}`, { start, line });
}

export function tooLarge({ maxRecordBytes }: Limits): RecordProblem {
  const message = `is larger than the limit of ${describeBytes(maxRecordBytes)}. If it holds all the rows, send their array alone; else raise --max-record-bytes.`;
  return { code: 'record_too_large', message };
}

const NOT_UTF8: RecordProblem = {
  code: 'bad_encoding',
  message: 'has bytes that are not valid UTF-8. Save the JSON as UTF-8.',
};

const READ_BYTES = 256 * KiB;

/** An unfinished record past this size is scanned again only once it has grown by half. */
const CHEAP_RESCAN_BYTES = 16 * KiB;

/** What may come next. `value` is a record outside any array, and `summary` what follows a document's records. */
type Expecting = 'value' | 'firstElement' | 'element' | 'comma' | 'summary' | 'nextArray';

export class RecordReader {
  /** Whether the input has ended, and every record has been taken. */
  isDone = false;
  readonly #source: ByteSource;
  readonly #framing: Framing;
  readonly #limits: Limits;
  readonly #members: Members;
  #expecting: Expecting;
  #buffer = Buffer.alloc(0);
  #cursor: Cursor;
  /** The input's offset of the buffer's first byte. */
  #base: number;
  /** The buffer is valid UTF-8 up to here. */
  #validEnd = 0;
  /** Whether the last record had one line, as in NDJSON. An invalid line is then one bad record, not a failure. */
  #isByLine = false;

  /** `source` begins at the framing's offset. */
  constructor(source: ByteSource, framing: Framing, limits: Limits) {
    this.#source = source;
    this.#framing = framing;
    this.#limits = limits;
    this.#members = new Members(limits.maxColumns);
    this.#expecting = framing.kind === 'sequence' ? 'value' : 'firstElement';
    this.#cursor = new Cursor(this.#buffer, 0, framing.line);
    this.#base = framing.offset;
  }

  /** How far the input has been consumed. */
  get place(): Pick<JsonRecord, 'start' | 'line'> {
    return { start: this.#base + this.#cursor.at, line: this.#cursor.line };
  }

  /** The next record, or nothing if that needs `readMore` or the input is done. */
  next(): JsonRecord | undefined {
    const cursor = this.#cursor;
    while (true) {
      cursor.end = cursor.bytes.length;
      if (!cursor.skipSpace()) return this.#reachEnd();
      const { at, line } = cursor;
      cursor.end = Math.min(cursor.end, at + this.#limits.maxRecordBytes);
      try {
        if (this.#skipPunctuation()) continue;
        return this.#takeRecord();
      } catch (error) {
        if (error instanceof JsonSyntaxError) return this.#takeBadLine(error, at, line);
        if (error === UNFINISHED) return this.#waitAt(at, line);
        throw error;
      }
    }
  }

  async readMore(): Promise<void> {
    const { bytes, at, line } = this.#cursor;
    const unread = bytes.subarray(at);
    const room = unread.length + Math.max(READ_BYTES, unread.length >> 1);
    if (this.#buffer.length < room) this.#buffer = Buffer.allocUnsafe(room + CHEAP_RESCAN_BYTES);
    let filled = unread.copy(this.#buffer);
    const wanted = filled > CHEAP_RESCAN_BYTES ? Math.min(filled + (filled >> 1), this.#limits.maxRecordBytes) : 0;
    do filled += await this.#source.read(this.#buffer.subarray(filled, room));
    while (filled < wanted && !this.#source.ended);

    await yieldToEventLoop();
    this.#base += at;
    this.#cursor = new Cursor(this.#buffer.subarray(0, filled), 0, line);
    // One check for all but the last character, which may be cut.
    let whole = filled;
    while (whole > 0 && (this.#buffer[whole - 1] ?? 0) >= 0x80) whole--;
    this.#validEnd = isUtf8(this.#buffer.subarray(0, whole)) ? whole : 0;
  }

  #skipPunctuation(): boolean {
    const cursor = this.#cursor;
    const afterArray = this.#framing.kind === 'document' ? 'summary' : 'nextArray';
    switch (this.#expecting) {
      case 'firstElement':
        this.#expecting = cursor.accept(Byte.CloseArray) ? afterArray : 'element';
        return true;
      case 'comma':
        this.#expecting = cursor.hasMore(Byte.CloseArray) ? 'element' : afterArray;
        return true;
      case 'summary':
        while (cursor.hasMore(Byte.CloseObject)) {
          cursor.skipKey();
          cursor.skipValue();
        }
        this.#expecting = 'nextArray';
        return true;
      case 'nextArray':
        // Pages of an API often come as one array after another.
        if (this.#framing.kind !== 'array' || !cursor.accept(Byte.OpenArray))
          throw cursor.syntaxError('the end of the input');
        this.#expecting = 'firstElement';
        return true;
      default:
        return false;
    }
  }

  #takeRecord(): JsonRecord {
    const cursor = this.#cursor;
    const { at, line } = cursor;
    this.#members.scan(cursor);
    if (this.#expecting === 'element') this.#expecting = 'comma';
    else if (this.#members.kind !== 'scalar') this.#isByLine = cursor.line === line;
    const isValid = cursor.at <= this.#validEnd || isUtf8(cursor.bytes.subarray(at, cursor.at));
    return this.#recordFrom(at, line, isValid ? undefined : NOT_UTF8);
  }

  #takeBadLine({ message: cause }: JsonSyntaxError, at: number, line: number): JsonRecord | undefined {
    const cursor = this.#cursor;
    const message = `is not JSON: at offset ${this.#base + cursor.at}, ${cause}. The input must be NDJSON or a JSON array; correct it there.`;
    const problem: RecordProblem = { code: 'bad_json', message };
    // A line truncated after a colon takes the next line as its value, so the error can show two lines later.
    // Backtracking further would take quadratic time.
    if (!this.#isByLine || cursor.line > line + 2) throw failureAt({ start: this.#base + at, line }, problem);
    const length = cursor.bytes.subarray(at, cursor.end).indexOf(Byte.LineFeed);
    const isLast = this.#source.ended && cursor.end === cursor.bytes.length;
    if (length === -1 && !isLast) return this.#waitAt(at, line);
    cursor.at = length === -1 ? cursor.end : at + length;
    cursor.line = line;
    return this.#recordFrom(at, line, problem);
  }

  #recordFrom(at: number, line: number, problem: RecordProblem | undefined): JsonRecord {
    return { start: this.#base + at, end: this.#base + this.#cursor.at, line, members: this.#members, problem };
  }

  #waitAt(at: number, line: number): undefined {
    const cursor = Object.assign(this.#cursor, { at, line });
    if (cursor.end < cursor.bytes.length) throw failureAt(this.place, tooLarge(this.#limits));
    if (!this.#source.ended) return undefined;
    const message = 'is not whole when the input ends. Check that the input was not cut, and send it again.';
    throw failureAt(this.place, { code: 'bad_json', message });
  }

  #reachEnd(): undefined {
    this.isDone = this.#source.ended;
    if (!this.isDone || this.#expecting === 'value' || this.#expecting === 'nextArray') return undefined;
    const { start, line } = this.place;
    const message = `Line ${line}: the input ends at offset ${start}, before its JSON is closed. Check that it was not cut, and send it again.`;
    throw new RowmarkError('bad_json', message, { start, line });
  }
}
