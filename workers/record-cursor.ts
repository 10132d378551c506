import type { Dialect, Grammar } from '../src/plan/layout.js';
import type { Limits } from '../src/plan/settings.js';
import { NOT_UTF8, REWRITE_PER_BYTE, RecordStatus, Repair } from './kernel/codes.js';
import { allocate, free, kernel, type Range, withBlock } from './memory/heap.js';
import type { Address } from './memory/kernel-instance.js';
import { REPAIRS, storeGrammar } from './structs/grammar.js';
import { CR, CTRL_Z, TABLE_BYTES, writeSingleByteTable } from './tasks/transcode.js';

/** UTF-8 in the heap. Unless the file ends with it, it must not end between a CR and an LF. */
export interface HeapText extends Range {
  endsFile: boolean;
}

/** Leaves out a last CR, which may be half of a CRLF, and a last Ctrl-Z, which may be no part of the file. */
export function heapText(start: Address, end: Address, endsFile: boolean): HeapText {
  const last = end > start ? kernel.bytes[end - 1] : undefined;
  return { start, end: last === CTRL_Z || (last === CR && !endsFile) ? end - 1 : end, endsFile };
}

export function textFrom({ end, endsFile }: HeapText, start: Address): HeapText {
  return { start, end, endsFile };
}

type CursorDialect = Grammar & Partial<Pick<Dialect, 'invalidBytes'>>;

/** The kernel's `Span`: start, end, and a word of flags whose lowest says that it is quoted. */
const SPAN_WORDS = 3;

/**
 * Steps through records with the kernel's exact reader, for the few that JavaScript must look at: the sample, the
 * header and the footer. It makes no string until it is asked for one.
 */
export class RecordCursor {
  status = RecordStatus.Incomplete;
  start: Address;
  /** Where the record's line end starts. */
  textEnd: Address;
  end: Address;
  lineEnds = 0;
  fieldCount = 0;

  readonly #text: HeapText;
  readonly #grammar: Range;
  readonly #spans: Range;
  readonly #maxSpans: number;
  readonly #isFixedWidth: boolean;
  readonly #repair: Repair;

  /** Runs `work` with a cursor before the first record of `text`. */
  static over<Result>(
    text: HeapText,
    dialect: CursorDialect,
    limits: Limits,
    work: (cursor: RecordCursor) => Result,
  ): Result {
    const cursor = new RecordCursor(text, dialect, limits);
    try {
      return work(cursor);
    } finally {
      free(cursor.#spans);
      free(cursor.#grammar);
    }
  }

  private constructor(text: HeapText, dialect: CursorDialect, limits: Limits) {
    this.start = this.textEnd = this.end = text.start;
    this.#text = text;
    this.#isFixedWidth = dialect.widths !== undefined;
    this.#repair = REPAIRS[dialect.invalidBytes ?? 'error'] || Repair.Replace;
    this.#maxSpans = Math.max(limits.maxColumns, dialect.widths?.length ?? 0) + 1;
    this.#spans = allocate(4 * SPAN_WORDS * this.#maxSpans);
    try {
      this.#grammar = storeGrammar(dialect, limits.maxRecordBytes);
    } catch (error) {
      free(this.#spans);
      throw error;
    }
  }

  /** Moves to the next whole record. When there is none, `status` is `TooLarge` or `Incomplete`. */
  next(): boolean {
    const { exports } = kernel;
    const { end, endsFile } = this.#text;
    this.start = this.end;
    this.status =
      this.start < end
        ? exports.readRecord(this.#grammar.start, this.start, end, endsFile, this.#spans.start, this.#maxSpans)
        : RecordStatus.Incomplete;
    if (this.status === RecordStatus.Incomplete || this.status === RecordStatus.TooLarge) return false;

    this.end = exports.lastRecordEnd();
    this.textEnd = exports.lastRecordTextEnd();
    this.lineEnds = exports.lastRecordLineEnds();
    this.fieldCount = exports.lastRecordFieldCount();
    if (this.#isFixedWidth && this.status === RecordStatus.Fields) {
      this.fieldCount = exports.cutAtWidths(
        this.#grammar.start,
        this.start,
        this.textEnd,
        this.repairNeeded(),
        this.#spans.start,
      );
    }
    return true;
  }

  /** Moves `end` past the records that follow with this one's width, and counts them. */
  skipSameWidth(): number {
    if (this.#isFixedWidth) return 0;
    const { end, endsFile } = this.#text;
    const count = kernel.exports.countRun(this.#grammar.start, this.end, end, endsFile, this.fieldCount);
    this.end = kernel.exports.lastRunEnd();
    return count;
  }

  /**
   * Moves `end` past some of the records that follow with this one's width and text in their first field, and gives
   * where each ends. That list takes the place of this record's fields, until the next call.
   */
  skipRegularRun(): Uint32Array {
    const ends = this.#spans.start;
    const maxCount = this.#isFixedWidth ? 0 : SPAN_WORDS * this.#maxSpans;
    const count = kernel.exports.listRegularRun(
      this.#grammar.start,
      this.end,
      this.#text.end,
      this.fieldCount,
      ends,
      maxCount,
    );
    this.end = kernel.exports.lastRunEnd();
    return kernel.words.subarray(ends / 4, ends / 4 + count);
  }

  /** Whether the record is a row, a header or a bad record: anything but a blank or a comment. */
  get hasContent(): boolean {
    return this.status === RecordStatus.Fields || this.status === RecordStatus.BadQuote;
  }

  get isValidUtf8(): boolean {
    return kernel.exports.isUtf8(this.start, this.textEnd) !== 0;
  }

  /** How many of the record's fields have a known place. */
  get knownFields(): number {
    return Math.min(this.fieldCount, this.#maxSpans);
  }

  /** Whether the last field is empty and unquoted. */
  get endsOpen(): boolean {
    const last = this.knownFields - 1;
    return this.fieldStart(last) === this.textEnd && !this.isQuoted(last);
  }

  /** Where a field's text starts in the input, within its quotes. Only the first `maxColumns` fields are known. */
  fieldStart(index: number): Address {
    return this.#spanWord(index, 0);
  }

  fieldEnd(index: number): Address {
    return this.#spanWord(index, 1);
  }

  isQuoted(index: number): boolean {
    return (this.#spanWord(index, 2) & 1) !== 0;
  }

  /** The values of a record of `Fields`. Invalid bytes are repaired as the dialect says, or else replaced. */
  values(repair = this.repairNeeded()): string[] {
    const count = this.knownFields;
    const cellsBytes = 4 * (count + 1);
    return withBlock(
      TABLE_BYTES + cellsBytes + REWRITE_PER_BYTE * (this.end - this.start) + count,
      ({ start: table }) => {
        const cells = table + TABLE_BYTES + 4;
        if (repair === Repair.Windows1252) writeSingleByteTable(kernel, 'windows-1252', table);
        let cellStart = table + TABLE_BYTES + cellsBytes;
        kernel.exports.rewriteFields(this.#grammar.start, this.#spans.start, count, repair, table, cells, cellStart);

        const values: string[] = [];
        for (let index = 0; index < count; index++) {
          const cellEnd = kernel.words[cells / 4 + index] ?? 0;
          const quoteBytes = kernel.bytes[cellStart] === NOT_UTF8 ? 1 : 0;
          values.push(kernel.bytes.toString('utf8', cellStart + quoteBytes, cellEnd - quoteBytes));
          cellStart = cellEnd + 1;
        }
        return values;
      },
    );
  }

  repairNeeded(): Repair {
    return this.isValidUtf8 ? Repair.None : this.#repair;
  }

  #spanWord(index: number, word: number): number {
    return kernel.words[(this.#spans.start >> 2) + SPAN_WORDS * index + word] ?? 0;
  }
}

/** The values of a record with content. One with a bad quote is read with its quotes as text. */
export function lenientValues(cursor: RecordCursor, dialect: CursorDialect, limits: Limits): string[] {
  if (cursor.status === RecordStatus.Fields) return cursor.values();
  const record = { start: cursor.start, end: cursor.textEnd, endsFile: true };
  return RecordCursor.over(record, { ...dialect, quote: 'none' }, limits, (plain) =>
    plain.next() ? plain.values(cursor.repairNeeded()) : [],
  );
}
