// Writes compressed pages, each after its header. Headers are Thrift's compact protocol, with the fields and numbers
// of the format's parquet.thrift.

import type { Range } from '../../memory/heap.js';
import type { Address, Kernel } from '../../memory/kernel-instance.js';
import { type PhysicalType, type Slice, totalOf } from './batch.js';
import type { Dictionary } from './dictionary.js';

export const ENCODINGS = { plain: 0, rle: 3, rleDictionary: 8 };

/** A page's type, and the field of its header that holds the struct for that type. */
const DATA_PAGE = { type: 0, field: 5 };
const DICTIONARY_PAGE = { type: 2, field: 7 };

/** The type, and the two sizes. */
const COMMON_FIELDS = 3;
const MAX_HEADER_BYTES = 40;

/** A field starts with a byte: how far its number is from the last field's, then its type. */
const NEXT_I32 = 0x15;
const STRUCT = 0x0c;
const STOP = 0;

export interface PageMemory {
  snappyTable: Address;
  /** A page before it is compressed. */
  page: Address;
  /** A byte for each row. */
  flags: Address;
}

export class PageWriter {
  out: Address;
  /** Of all pages so far, with their headers. */
  uncompressedBytes = 0;
  readonly #kernel: Kernel;
  readonly #memory: PageMemory;

  constructor(kernel: Kernel, memory: PageMemory, out: Address) {
    this.#kernel = kernel;
    this.#memory = memory;
    this.out = out;
  }

  writeDictionary(dictionary: Dictionary): void {
    this.#compress(dictionary, DICTIONARY_PAGE, [dictionary.size, ENCODINGS.plain]);
  }

  writeIndices(slices: Slice[], indices: Range, bits: number): void {
    const { exports, bytes } = this.#kernel;
    const out = this.#writeLevels(slices);
    bytes[out] = bits;
    this.#closeDataPage(
      slices,
      exports.writeIndices(indices.start, indices.end, bits, out + 1),
      ENCODINGS.rleDictionary,
    );
  }

  writePlain(slices: Slice[], type: PhysicalType): void {
    const { flags } = this.#memory;
    const out = this.#writeLevels(slices);
    const end =
      type === 'BOOLEAN'
        ? this.#kernel.exports.packBits(flags, this.#join(slices, flags) - flags, out)
        : this.#join(slices, out);
    this.#closeDataPage(slices, end, ENCODINGS.plain);
  }

  #join(ranges: Range[], out: Address): Address {
    for (const { start, end } of ranges) out = this.#kernel.exports.moveBytes(start, end, out);
    return out;
  }

  /** Starts a page with its definition levels, which say which rows are null: their length, then a single run. */
  #writeLevels(slices: Slice[]): Address {
    const { exports, bytes } = this.#kernel;
    const { page, flags } = this.#memory;
    const { rows, values } = totalOf(slices);
    let end: Address;
    if (values === 0 || values === rows) {
      end = bytes.writeUInt8(Math.sign(values), exports.writeVarint(page + 4, rows << 1));
    } else {
      let at = flags;
      for (const slice of slices) {
        if (slice.values === 0 || slice.values === slice.rows) bytes.fill(Math.sign(slice.values), at, at + slice.rows);
        else exports.moveBytes(slice.end, slice.end + slice.rows, at);
        at += slice.rows;
      }
      end = exports.packBits(flags, rows, exports.writeVarint(page + 4, (Math.ceil(rows / 8) << 1) | 1));
    }
    bytes.writeUInt32LE(end - page - 4, page);
    return end;
  }

  #closeDataPage(slices: Slice[], end: Address, encoding: number): void {
    const details = [totalOf(slices).rows, encoding, ENCODINGS.rle, ENCODINGS.rle];
    this.#compress({ start: this.#memory.page, end }, DATA_PAGE, details);
  }

  #compress({ start, end }: Range, { type, field }: typeof DATA_PAGE, details: number[]): void {
    const { exports, bytes } = this.#kernel;
    // The header's length depends on the compressed size, so the body moves up to it afterwards.
    const body = this.out + MAX_HEADER_BYTES;
    const bodyEnd = exports.compressSnappy(start, end, this.#memory.snappyTable, body);
    let at = this.#writeIntegers([type, end - start, bodyEnd - body], this.out);
    at = this.#writeIntegers(details, bytes.writeUInt8(((field - COMMON_FIELDS) << 4) | STRUCT, at));
    at = bytes.writeUInt8(STOP, bytes.writeUInt8(STOP, at));
    this.uncompressedBytes += at - this.out + end - start;
    this.out = exports.moveBytes(body, bodyEnd, at);
  }

  /** Fields with consecutive numbers. Zigzag encoding doubles a value that is not negative. */
  #writeIntegers(values: number[], out: Address): Address {
    const { exports, bytes } = this.#kernel;
    for (const value of values) out = exports.writeVarint(bytes.writeUInt8(NEXT_I32, out), 2 * value);
    return out;
  }
}
