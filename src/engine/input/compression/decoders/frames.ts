// What the three formats share: frames one after another, padding, the check for a cut, and the limit on the ratio.

import { MiB } from '../../../../base/units.js';
import { RowmarkError } from '../../../../failures/failure.js';
import { maxUnpackedBytes, ratioTooHigh } from '../ratio.js';
import { Bzip2Decoder } from './bzip2.js';
import { Damage, type Decoder } from './decoder.js';
import { xzDecoder } from './xz.js';
import { zstdDecoder } from './zstd.js';

const DECODERS = { zstd: zstdDecoder, xz: xzDecoder, bzip2: (): Decoder => new Bzip2Decoder() };

export type DecoderName = keyof typeof DECODERS;

/** Large enough to hide the hop between threads, small enough that streams on one thread take short turns. */
const OUTPUT_BYTES = MiB;

/** Shared by the thread's streams, as each step ends with a copy of it. */
const output = new Uint8Array(OUTPUT_BYTES);

export interface Step {
  output: Uint8Array<ArrayBuffer>;
  state: 'hasMore' | 'needsInput' | 'ended';
}

export class Frames {
  readonly #name: DecoderName;
  readonly #decoder: Decoder;
  #input: Uint8Array = new Uint8Array();
  #endsFile = false;
  #read = 0;
  #written = 0;
  #isBetweenFrames = false;
  #isPadded = false;

  constructor(name: DecoderName) {
    this.#name = name;
    this.#decoder = DECODERS[name]();
  }

  /** An empty `input` ends the file. */
  add(input: Uint8Array): void {
    this.#endsFile = input.length === 0;
    this.#input = this.#input.length === 0 ? input : Buffer.concat([this.#input, input]);
  }

  step(): Step {
    let filled = 0;
    try {
      while (filled < output.length) {
        if (this.#isBetweenFrames && !this.#findsFrame()) {
          return { output: output.slice(0, filled), state: this.#endsFile ? 'ended' : 'needsInput' };
        }
        const { read, written, endsFrame } = this.#decoder.decode(this.#input, output.subarray(filled), this.#endsFile);
        this.#advance(read, written);
        filled += written;
        this.#isBetweenFrames = endsFrame;
        if (read > 0 || written > 0 || endsFrame) continue;
        if (this.#endsFile) throw new Damage('it ends too soon');
        return { output: output.slice(0, filled), state: 'needsInput' };
      }
      return { output: output.slice(), state: 'hasMore' };
    } catch (error) {
      throw error instanceof Damage ? this.#damaged(error.message) : error;
    }
  }

  close(): void {
    this.#decoder.close();
  }

  /** Tapes and block devices pad a file with zeros. Anything after those would be data that is silently left out. */
  #findsFrame(): boolean {
    const next = this.#input.findIndex((byte) => byte !== 0);
    const zeros = next < 0 ? this.#input.length : next;
    this.#advance(zeros, 0);
    this.#isPadded ||= zeros > 0;
    if (next >= 0 && this.#isPadded) throw new Damage('more data follows its end');
    return next >= 0;
  }

  #advance(read: number, written: number): void {
    this.#input = this.#input.subarray(read);
    this.#read += read;
    this.#written += written;
    if (this.#written > maxUnpackedBytes(this.#read)) throw ratioTooHigh(`The ${this.#name} stream`);
  }

  #damaged(cause: string): RowmarkError {
    const message = `The ${this.#name} stream is cut or damaged near its byte ${this.#read}: ${cause}. Check the file with ${this.#name} -t, and send it again.`;
    return new RowmarkError('bad_archive', message);
  }
}
