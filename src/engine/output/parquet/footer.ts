// A Parquet file's metadata, with the fields and numbers of the format's parquet.thrift. hyparquet-writer serializes
// it, a column at a time: its `writeMetadata` would keep objects for every column of every row group, and then block the
// main thread for seconds if there are thousands.

import { createRequire } from 'node:module';
import type { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { ENCODINGS } from '../../../../workers/output/parquet/pages.js';
import { type Bound, type Bounds, MAX_BOUND_BYTES } from '../../../../workers/output/parquet/statistics.js';
import type { Pages } from '../../../../workers/tasks/encode-columns.js';
import { eachInSteps, type Steps } from '../../../base/time-slices.js';
import { MiB } from '../../../base/units.js';
import { RowmarkError } from '../../../failures/failure.js';
import type { ParquetColumn } from './schema.js';

/** A file's first and last bytes. */
export const MAGIC = Buffer.from('PAR1');

/** The footer stays in memory until the file ends, and a reader must load all of it. */
const MAX_FOOTER_BYTES = 128 * MiB;

const FORMAT_VERSION = 1;
const TYPES = { BOOLEAN: 0, INT32: 1, INT64: 2, DOUBLE: 5, BYTE_ARRAY: 6 };
const CONVERTED_TYPES: Record<string, number> = { UTF8: 0, DATE: 6, TIMESTAMP_MICROS: 10 };
const OPTIONAL = 1;
const SNAPPY = 1;

/** Without it, readers may not trust the statistics of text. */
const TYPE_DEFINED_ORDER = { field_1: {} };

// Thrift's compact protocol.
const NEXT_FIELD_IS_LIST = 0x19;
const STRUCT = 0x0c;
const LONG_LIST = 15;
const STOP = 0;

type Struct = Record<`field_${number}`, unknown>;
type Library = Awaited<ReturnType<typeof loadLibrary>>;

/** Loaded only here, so that other formats start without it. */
async function loadLibrary() {
  const [bytes, thrift, metadata, values] = await Promise.all([
    import('hyparquet-writer/src/bytewriter.js'),
    import('hyparquet-writer/src/thrift.js'),
    import('hyparquet-writer/src/metadata.js'),
    import('hyparquet-writer/src/unconvert.js'),
  ]);
  return { ...bytes, ...thrift, ...metadata, ...values };
}

export class Footer {
  readonly #library: Library;
  readonly #columns: ParquetColumn[];
  readonly #rowGroups: ByteWriter;
  #rowGroupCount = 0;
  #rows = 0;
  /** Where the next page starts in the file. */
  #offset = MAGIC.length;
  #group = { offset: 0, rows: 0, uncompressedBytes: 0 };

  static async open(columns: ParquetColumn[]): Promise<Footer> {
    return new Footer(await loadLibrary(), columns);
  }

  private constructor(library: Library, columns: ParquetColumn[]) {
    this.#library = library;
    this.#columns = columns;
    this.#rowGroups = new library.ByteWriter();
  }

  openRowGroup(rows: number): void {
    this.#group = { offset: this.#offset, rows, uncompressedBytes: 0 };
    openList(this.#rowGroups, this.#columns.length);
  }

  addColumnChunk(index: number, { bytes, uncompressedBytes, dictionaryBytes, nulls, bounds }: Pages): void {
    const column = this.#columns[index] as ParquetColumn;
    const statistics = { null_count: BigInt(nulls), ...this.#describeBounds(column, bounds) };
    const metadata = {
      field_1: TYPES[column.type],
      field_2: [ENCODINGS.plain, ENCODINGS.rle, ...(dictionaryBytes > 0 ? [ENCODINGS.rleDictionary] : [])],
      field_3: [column.name],
      field_4: SNAPPY,
      field_5: BigInt(this.#group.rows),
      field_6: BigInt(uncompressedBytes),
      field_7: BigInt(bytes),
      field_9: BigInt(this.#offset + dictionaryBytes),
      field_11: dictionaryBytes > 0 ? BigInt(this.#offset) : undefined,
      field_12: this.#library.unconvertStatistics(statistics, column, MAX_BOUND_BYTES),
    };
    // Field 2 is an offset that is required, but deprecated.
    this.#library.serializeTCompactProtocol(this.#rowGroups, { field_2: 0n, field_3: metadata });
    this.#offset += bytes;
    this.#group.uncompressedBytes += uncompressedBytes;
    if (this.#rowGroups.offset > MAX_FOOTER_BYTES) throw footerTooLarge(this.#rows, this.#columns.length);
  }

  closeRowGroup(): void {
    const { offset, rows, uncompressedBytes } = this.#group;
    this.#writeFields(this.#rowGroups, 1, {
      2: BigInt(uncompressedBytes),
      3: BigInt(rows),
      5: BigInt(offset),
      6: BigInt(this.#offset - offset),
    });
    this.#rowGroups.appendUint8(STOP);
    this.#rowGroupCount++;
    this.#rows += rows;
  }

  /** The file's last bytes. */
  *finish(): Steps<Uint8Array[]> {
    const { ByteWriter, serializeTCompactProtocol, logicalType } = this.#library;
    const head = new ByteWriter();
    this.#writeFields(head, 0, { 1: FORMAT_VERSION });
    openList(head, 1 + this.#columns.length);
    serializeTCompactProtocol(head, { field_4: 'schema', field_5: this.#columns.length });
    yield* eachInSteps(this.#columns, ({ name, type, converted_type, logical_type }) =>
      serializeTCompactProtocol(head, {
        field_1: TYPES[type],
        field_3: OPTIONAL,
        field_4: name,
        field_6: converted_type && CONVERTED_TYPES[converted_type],
        field_10: logicalType(logical_type),
      }),
    );
    this.#writeFields(head, 2, { 3: BigInt(this.#rows) });
    openList(head, this.#rowGroupCount);

    const tail = new ByteWriter();
    this.#writeFields(tail, 4, { 6: `rowmark version ${createRequire(import.meta.url)('#package').version}` });
    openList(tail, this.#columns.length);
    yield* eachInSteps(this.#columns, () => serializeTCompactProtocol(tail, TYPE_DEFINED_ORDER));
    tail.appendUint8(STOP);
    tail.appendUint32(head.offset + this.#rowGroups.offset + tail.offset);
    tail.appendBytes(MAGIC);
    return [head, this.#rowGroups, tail].map((writer) => writer.getBytes()).filter(({ length }) => length > 0);
  }

  /** Adds fields to an open struct. Thrift stores how far each number is from the last, so these count from `lastField`. */
  #writeFields(writer: ByteWriter, lastField: number, fields: Record<number, unknown>): void {
    const struct: Struct = {};
    for (const [number, value] of Object.entries(fields)) struct[`field_${Number(number) - lastField}`] = value;
    const alone = new this.#library.ByteWriter();
    this.#library.serializeTCompactProtocol(alone, struct);
    writer.appendBytes(alone.getBytes().subarray(0, -1));
  }

  /** A reader skips row groups by these, so a doubtful bound is left out. */
  #describeBounds(
    column: ParquetColumn,
    bounds: Bounds | undefined,
  ): { min_value?: Bound | Buffer; max_value?: Bound | Buffer } {
    // Readers disagree on where NaN sorts.
    if (!bounds || Number.isNaN(bounds.min)) return {};
    const { min, max } = bounds;
    // The two zeros are equal, so either may have been found. The format asks for bounds that include both.
    if (column.type === 'DOUBLE') return { min_value: min === 0 ? -0 : min, max_value: max === 0 ? 0 : max };
    if (typeof min !== 'string' || typeof max !== 'string') return { min_value: min, max_value: max };

    const text = { min_value: Buffer.from(min, 'latin1'), max_value: Buffer.from(max, 'latin1') };
    if (max.length <= MAX_BOUND_BYTES) return text;
    // The library cuts a long maximum and raises its last character, unless every one is the highest that there is.
    const raised = this.#library.unconvertMinMax(text.max_value, column, true, MAX_BOUND_BYTES);
    return raised && raised.length <= MAX_BOUND_BYTES ? text : {};
  }
}

/** Starts a list of structs, as the field whose number follows the last one's. */
function openList(writer: ByteWriter, length: number): void {
  writer.appendUint8(NEXT_FIELD_IS_LIST);
  writer.appendUint8((Math.min(length, LONG_LIST) << 4) | STRUCT);
  if (length >= LONG_LIST) writer.appendVarInt(length);
}

function footerTooLarge(rows: number, columns: number): RowmarkError {
  return new RowmarkError(
    'output_too_large',
    `After ${rows} rows of ${columns} columns, the Parquet file's metadata is over ${MAX_FOOTER_BYTES / MiB} MiB. Name the wanted columns with select, write several files with from and to, or pass format=arrow.`,
  );
}
