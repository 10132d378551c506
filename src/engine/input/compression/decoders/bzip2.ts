import { createRequire } from 'node:module';
import { MiB } from '../../../../base/units.js';
import { Damage, type Decoder, type Progress } from './decoder.js';

/** Gives the next `count` bits, highest first. `null` skips to the next whole byte. */
type ReadBits = (count: number | null) => number;

/** The package's block decoder. Its stream has no backpressure, and holds a block's text as an array of numbers. */
interface Blocks {
  Bzip2Error: new () => Error;
  /** Gives the block size, in units of 100,000 symbols. */
  header(bits: ReadBits): number;
  /** Decodes and checks one block. Gives the stream's CRC so far, or `null` at the stream's checked end. */
  decompress(bits: ReadBits, put: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
}

const blocks = (): Blocks => createRequire(import.meta.url)('unbzip2-stream/lib/bzip2.js');

const SYMBOLS_PER_LEVEL = 100_000;
const MAX_SYMBOLS = 9 * SYMBOLS_PER_LEVEL;

/** The decoder cannot pause within a block, and a block does not state its size. A symbol takes at most 20 bits. */
const MAX_BLOCK_BYTES = 2.5 * MiB;

const MAX_RUN = 255;

/** Shared by the thread's decoders, as it holds nothing between blocks. */
let work: Int32Array | undefined;

/** A block's text, as runs of one byte. Spelled out, a block of 40 bytes could hold 45 MB while its reader waits. */
class Runs {
  readonly #bytes = new Uint8Array(MAX_SYMBOLS);
  readonly #lengths = new Uint8Array(MAX_SYMBOLS);
  #first = 0;
  #end = 0;

  get isEmpty(): boolean {
    return this.#end === 0;
  }

  readonly put = (byte: number): void => {
    const last = this.#end - 1;
    const length = last >= 0 && this.#bytes[last] === byte ? (this.#lengths[last] ?? 0) : MAX_RUN;
    if (length < MAX_RUN) {
      this.#lengths[last] = length + 1;
    } else {
      this.#bytes[this.#end] = byte;
      this.#lengths[this.#end++] = 1;
    }
  };

  takeInto(output: Uint8Array): number {
    let written = 0;
    while (this.#first < this.#end && written < output.length) {
      const byte = this.#bytes[this.#first] ?? 0;
      let length = this.#lengths[this.#first] ?? 0;
      for (; length > 0 && written < output.length; length--) output[written++] = byte;
      if (length > 0) this.#lengths[this.#first] = length;
      else this.#first++;
    }
    if (this.#first === this.#end) this.#first = this.#end = 0;
    return written;
  }
}

export class Bzip2Decoder implements Decoder {
  readonly #blocks = blocks();
  readonly #runs = new Runs();
  #input: Uint8Array = new Uint8Array();
  /** Counted from the start of `#input`. Blocks do not end on whole bytes. */
  #bit = 0;
  #blockSymbols = 0;
  /** `null` between streams. */
  #crc: number | null = null;

  decode(input: Uint8Array, output: Uint8Array, endsFile: boolean): Progress {
    if (!this.#runs.isEmpty) return { read: 0, written: this.#runs.takeInto(output), endsFrame: false };
    if (!endsFile && input.length < MAX_BLOCK_BYTES) return { read: 0, written: 0, endsFrame: false };
    this.#input = input;
    try {
      this.#decodeBlock();
    } catch (error) {
      if (!(error instanceof this.#blocks.Bzip2Error)) throw error;
      throw new Damage(error.message.includes('crc') ? 'its checksum does not match' : 'its data is invalid');
    }
    const read = this.#bit >>> 3;
    this.#bit &= 7;
    return { read, written: 0, endsFrame: this.#crc === null };
  }

  close(): void {}

  #decodeBlock(): void {
    if (this.#crc === null) this.#blockSymbols = SYMBOLS_PER_LEVEL * this.#blocks.header(this.#readBits);
    work ??= new Int32Array(MAX_SYMBOLS);
    this.#crc = this.#blocks.decompress(this.#readBits, this.#runs.put, work, this.#blockSymbols, this.#crc ?? 0);
  }

  readonly #readBits: ReadBits = (wanted) => {
    let value = 0;
    for (let count = wanted ?? -this.#bit & 7; count > 0; ) {
      const byte = this.#input[this.#bit >>> 3];
      if (byte === undefined) throw new Damage('it ends too soon');
      const left = 8 - (this.#bit & 7);
      const taken = Math.min(left, count);
      value = (value << taken) | ((byte >>> (left - taken)) & ((1 << taken) - 1));
      this.#bit += taken;
      count -= taken;
    }
    return value;
  };
}
