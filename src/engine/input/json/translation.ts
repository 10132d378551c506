// JSON as a source of delimited text, with a map from that text back to positions in the JSON.

import type { BadRecord } from '../../../../workers/host/bad-records.js';
import { copyBytes } from '../../../../workers/memory/kernel-instance.js';
import { isSliceOverAt, yieldToEventLoop } from '../../../base/time-slices.js';
import { KiB } from '../../../base/units.js';
import type { Limits } from '../../../plan/settings.js';
import type { RefusedRecord } from '../input.js';
import type { ByteSource } from '../source.js';
import { failureAt, type RecordProblem, tooLarge } from './record-reader.js';
import type { JsonRow, RowReader } from './row-reader.js';
import { RowText } from './row-text.js';
import type { RowWriter } from './row-writer.js';

/** Translated at a time, unless the main thread's time slice ends first. */
const BATCH_BYTES = 256 * KiB;

/** The JSON positions of a run of translated rows. */
interface Batch {
  textEnd: number;
  /** For each row: its start in the text, and its start, end and line in the JSON. */
  places: number[];
  /** By start in the text. */
  problems: Map<number, RecordProblem>;
}

export interface TranslationParts {
  /** It is closed with the translation. */
  json: ByteSource;
  rows: RowReader;
  writer: RowWriter;
  limits: Limits;
  /** It takes the rows that start in `[from, to)` of the JSON. */
  from: number;
  to: number;
  /** The translation ends soon after this much text. */
  maxTextBytes: number;
  /** How far the engine has consumed the text. No record before that can still turn out bad. */
  consumed?: () => number;
}

export class Translation implements ByteSource {
  readonly #parts: TranslationParts;
  readonly #text = new RowText();
  #batches: Batch[] = [];
  #textEnd = 0;
  #unread: Buffer = Buffer.alloc(0);
  /** A large row that has been scanned, and is written in the next time slice. */
  #longRow: JsonRow | undefined;
  #isDone = false;
  #failure: unknown;

  constructor(parts: TranslationParts) {
    this.#parts = parts;
  }

  get ended(): boolean {
    return this.#isDone && this.#unread.length === 0;
  }

  async read(into: Buffer): Promise<number> {
    while (this.#unread.length === 0 && !this.#isDone) {
      // The rows before a failure are given first.
      if (this.#failure) throw this.#failure;
      await yieldToEventLoop();
      const needsMore = this.#translateBatch();
      if (needsMore && this.#unread.length === 0 && !this.#isDone && !this.#failure) await this.#parts.rows.readMore();
    }
    const count = copyBytes(this.#unread.subarray(0, into.length), into, 0);
    this.#unread = this.#unread.subarray(count);
    return count;
  }

  close(): Promise<void> {
    return this.#parts.json.close();
  }

  locate({ start: textStart, error }: BadRecord): RefusedRecord {
    const { places = [], problems } = this.#batches.find(({ textEnd }) => textEnd > textStart) ?? {};
    const place = places.findIndex((offset, index) => index % 4 === 0 && offset === textStart);
    const [start = 0, end = 0, line = 0] = places.slice(place + 1, place + 4);
    const problem = problems?.get(textStart);
    const cause = problem ?? { ...error, raw: undefined, message: `is bad. ${error.message}` };
    return { start, end, line, error: { ...cause, message: `the record at offset ${start} ${cause.message}` } };
  }

  /** Gives true if it needs more input. */
  #translateBatch(): boolean {
    const { rows, from, to, maxTextBytes } = this.#parts;
    const batch: Batch = { textEnd: 0, places: [], problems: new Map() };
    let needsMore = false;
    try {
      for (
        let count = 0;
        this.#text.length < BATCH_BYTES && (this.#longRow || rows.offset < to) && !isSliceOverAt(count);
        count++
      ) {
        const row = this.#longRow ?? rows.next();
        needsMore = !row;
        if (!row) break;
        this.#longRow = !this.#longRow && row.end - row.start > BATCH_BYTES ? row : undefined;
        if (this.#longRow) break;
        if (row.start < to && (row.start >= from || row.problem)) this.#translate(row, batch);
      }
      this.#isDone = !this.#longRow && (rows.isDone || rows.offset >= to || this.#textEnd >= maxTextBytes);
    } catch (error) {
      this.#failure = error;
    }
    this.#unread = this.#text.take();
    batch.textEnd = this.#textEnd += this.#unread.length;
    const consumed = this.#parts.consumed?.() ?? 0;
    if (this.#unread.length > 0) this.#batches = [...this.#batches.filter(({ textEnd }) => textEnd > consumed), batch];
    return needsMore;
  }

  #translate(row: JsonRow, { places, problems }: Batch): void {
    const { writer, limits } = this.#parts;
    const text = this.#text;
    const before = text.length;
    const problem = row.problem ?? writer.write(row, text);
    if (problem) {
      text.length = before;
      text.writeBadRecord();
      problems.set(this.#textEnd + before, problem);
    } else if (text.length - before > limits.maxRecordBytes) {
      text.length = before;
      throw failureAt(row, tooLarge(limits));
    }
    if (text.length > before) places.push(this.#textEnd + before, row.start, row.end, row.line);
  }
}
