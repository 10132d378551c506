import { createGunzip } from 'node:zlib';
import { copyBytes } from '../../../../workers/memory/kernel-instance.js';
import { yieldToEventLoop } from '../../../base/time-slices.js';
import { KiB } from '../../../base/units.js';
import { cancelled } from '../../../failures/cancelled.js';
import { RowmarkError } from '../../../failures/failure.js';
import type { ByteSource } from '../source.js';

export const GZIP = {
  name: 'gzip',
  extension: '.gz',
  // The two magic bytes, and deflate as the method. No text starts with these.
  signatures: ['\x1f\x8b\x08'],
  decompress: (source: ByteSource): ByteSource => new GzipSource(source),
} as const;

/** Large enough that the hand-off to zlib's thread costs nothing in comparison. */
const STEP_BYTES = 256 * KiB;

/** Inflates only as far as it is read, so a gzip bomb costs time but no memory. */
class GzipSource implements ByteSource {
  ended = false;
  readonly #source: ByteSource;
  readonly #gunzip = createGunzip({ chunkSize: STEP_BYTES });
  readonly #step = Buffer.allocUnsafe(STEP_BYTES);
  #stepBytes = 0;
  #fedBytes = 0;
  #isInflating = false;
  #inflated: Uint8Array = new Uint8Array();
  #failure: unknown;
  #wake = (): void => {};

  constructor(source: ByteSource) {
    this.#source = source;
    this.#gunzip.on('readable', () => this.#wake()).on('end', () => this.#wake());
    this.#gunzip.on('error', (error) => this.#fail(this.#damaged(error.message)));
  }

  async read(into: Buffer): Promise<number> {
    let filled = 0;
    while (filled < into.length && !this.ended) {
      if (this.#inflated.length === 0) this.#inflated = this.#gunzip.read() ?? this.#inflated;
      if (this.#inflated.length > 0) {
        const count = copyBytes(this.#inflated.subarray(0, into.length - filled), into, filled);
        this.#inflated = this.#inflated.subarray(count);
        filled += count;
      } else if (this.#failure) {
        if (filled === 0) throw this.#failure;
        break;
      } else if (this.#gunzip.readableEnded) {
        if (filled > 0) break;
        await this.#skipPadding();
      } else if (this.#isInflating || this.#gunzip.writableEnded || this.#reachedPadding) {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      } else if (filled > 0 && this.#stepBytes < STEP_BYTES) {
        // The input has paused, and what came before should not wait for it.
        break;
      } else {
        await this.#feed().catch((error) => this.#fail(error));
      }
    }
    return filled;
  }

  async close(): Promise<void> {
    this.#fail(cancelled());
    this.#gunzip.destroy();
    await this.#source.close();
  }

  async #feed(): Promise<void> {
    const count = await this.#source.read(this.#step);
    if (count === 0) return void this.#gunzip.end();
    this.#stepBytes = count;
    this.#fedBytes += count;
    this.#isInflating = true;
    this.#gunzip.write(this.#step.subarray(0, count), () => {
      this.#isInflating = false;
      this.#wake();
    });
  }

  /** zlib stops silently at a zero byte after a member, because tapes and block devices pad files with zeros. */
  get #reachedPadding(): boolean {
    return this.#gunzip.bytesWritten < this.#fedBytes;
  }

  /** Anything but zeros in the padding would be data that is silently left out. */
  async #skipPadding(): Promise<void> {
    const zeros = Buffer.alloc(STEP_BYTES);
    let rest = this.#step.subarray(this.#stepBytes - (this.#fedBytes - this.#gunzip.bytesWritten), this.#stepBytes);
    while (true) {
      if (!rest.equals(zeros.subarray(0, rest.length))) throw this.#damaged('more data follows its last member');
      if (this.#source.ended) break;
      await yieldToEventLoop();
      rest = this.#step.subarray(0, await this.#source.read(this.#step));
    }
    this.ended = true;
  }

  #fail(failure: unknown): void {
    this.#failure ??= failure;
    this.#wake();
  }

  #damaged(cause: string): RowmarkError {
    return new RowmarkError(
      'bad_gzip',
      `The gzip stream is cut or damaged at or after its byte ${this.#gunzip.bytesWritten}: ${cause}. Check the file with gzip -t, and send it again.`,
    );
  }
}
