import { copyBytes } from '../../../../workers/memory/kernel-instance.js';
import { KiB } from '../../../base/units.js';
import { cancelled } from '../../../failures/cancelled.js';
import type { ByteSource } from '../source.js';
import { openRemoteStream, type RemoteStream } from './decoder-threads.js';
import type { DecoderName, Step } from './decoders/frames.js';

const INPUT_BYTES = 256 * KiB;

/** The content of a zstd, xz or bzip2 file. Its thread decodes at most one step ahead of the reader. */
export class DecodedSource implements ByteSource {
  readonly #source: ByteSource;
  readonly #stream: RemoteStream;
  readonly #input = Buffer.allocUnsafe(INPUT_BYTES);
  #hasInputPaused = false;
  #output: Uint8Array = new Uint8Array();
  #state: Step['state'] = 'needsInput';
  #next: Promise<Step> | undefined;
  #isClosed = false;

  constructor(name: DecoderName, source: ByteSource) {
    this.#source = source;
    this.#stream = openRemoteStream(name);
  }

  get ended(): boolean {
    return this.#state === 'ended' && this.#output.length === 0;
  }

  async read(into: Buffer): Promise<number> {
    let filled = 0;
    let mayWait = true;
    while (filled < into.length && !this.ended) {
      if (this.#isClosed) throw cancelled();
      if (this.#output.length > 0) {
        const count = copyBytes(this.#output.subarray(0, into.length - filled), into, filled);
        this.#output = this.#output.subarray(count);
        filled += count;
        // What came before a pause in the input should not wait for its end.
        mayWait = this.#state !== 'needsInput' || !this.#hasInputPaused;
      } else if (mayWait) {
        try {
          await this.#takeStep();
        } catch (failure) {
          if (filled === 0) throw failure;
          break;
        }
      } else {
        break;
      }
    }
    return filled;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#stream.close();
    await this.#source.close();
  }

  /** A step that failed stays in `#next`, so every later read fails too. */
  async #takeStep(): Promise<void> {
    this.#next ??= this.#step();
    ({ output: this.#output, state: this.#state } = await this.#next);
    this.#next = undefined;
    if (this.#state === 'ended') this.#stream.close();
    if (this.#state !== 'hasMore') return;
    this.#next = this.#step();
    // The next read reports a failure.
    this.#next.catch(() => {});
  }

  async #step(): Promise<Step> {
    try {
      if (this.#state === 'hasMore') return await this.#stream.step();
      const count = await this.#source.read(this.#input);
      this.#hasInputPaused = count < INPUT_BYTES && !this.#source.ended;
      // A message carries a view's whole buffer.
      return await this.#stream.step(new Uint8Array(this.#input.subarray(0, count)));
    } catch (failure) {
      this.#stream.close();
      throw failure;
    }
  }
}
