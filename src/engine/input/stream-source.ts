import { finished, type Readable } from 'node:stream';
import { copyBytes } from '../../../workers/memory/kernel-instance.js';
import { KiB } from '../../base/units.js';
import { cancelled } from '../../failures/cancelled.js';
import type { ByteSource } from './source.js';

/** How long a read waits for more once it has some bytes. It bounds the latency of a slow upload's rows. */
const LINGER_MS = 20;

/** The read-ahead, so that the stream is not paused and resumed for each read. Past it, backpressure applies. */
const MAX_QUEUED_BYTES = 256 * KiB;

/** Created once: every parse ends in a close, and capturing a stack trace costs as much as a small parse. */
const CLOSED = cancelled();

interface Read {
  into: Buffer;
  filled: number;
  timer?: NodeJS.Timeout;
  resolve(count: number): void;
  reject(error: unknown): void;
}

/** A Node stream as a source. Closing it leaves the stream to its owner. */
export class StreamSource implements ByteSource {
  readonly #stream: Readable;
  readonly #onRead: ((piece: Uint8Array) => void) | undefined;
  readonly #queue: Uint8Array[] = [];
  #queuedBytes = 0;
  #streamEnded = false;
  #failure: unknown;
  #read: Read | undefined;

  /** `explain` turns the stream's errors into what the reader gets. `onRead` gets each piece once it has been copied. */
  constructor(
    stream: Readable,
    explain: (error: Error) => unknown = (error) => error,
    onRead?: (piece: Uint8Array) => void,
  ) {
    this.#stream = stream;
    this.#onRead = onRead;
    stream.on('data', this.#onData);
    finished(stream, { writable: false }, (error) => {
      if (error) return this.fail(explain(error));
      this.#streamEnded = true;
      this.#fillRead();
    });
  }

  get ended(): boolean {
    return this.#streamEnded && this.#queuedBytes === 0 && !this.#failure;
  }

  read(into: Buffer): Promise<number> {
    return new Promise((resolve, reject) => {
      this.#read = { into, filled: 0, resolve, reject };
      this.#fillRead();
      if (this.#queuedBytes < MAX_QUEUED_BYTES && !this.#failure) this.#stream.resume();
    });
  }

  /** Ends the input in `failure`, once the bytes that came before it are read. */
  fail(failure: unknown): void {
    this.#failure ??= failure;
    this.#stream.off('data', this.#onData);
    this.#fillRead();
  }

  async close(): Promise<void> {
    this.#queue.length = this.#queuedBytes = 0;
    this.fail(CLOSED);
  }

  readonly #onData = (bytes: Uint8Array): void => {
    this.#queue.push(bytes);
    this.#queuedBytes += bytes.length;
    this.#fillRead();
    if (this.#queuedBytes >= MAX_QUEUED_BYTES) this.#stream.pause();
  };

  #fillRead(): void {
    const read = this.#read;
    if (!read) return;
    let taken = 0;
    for (const bytes of this.#queue) {
      const count = copyBytes(bytes.subarray(0, read.into.length - read.filled), read.into, read.filled);
      read.filled += count;
      this.#queuedBytes -= count;
      if (count < bytes.length) {
        this.#queue[taken] = bytes.subarray(count);
        break;
      }
      this.#onRead?.(bytes);
      taken++;
    }
    this.#queue.splice(0, taken);

    if (read.filled === read.into.length || this.#streamEnded || this.#failure) this.#settle(read);
    else if (read.filled > 0) read.timer ??= setTimeout(() => this.#settle(read), LINGER_MS);
  }

  #settle(read: Read): void {
    clearTimeout(read.timer);
    this.#read = undefined;
    if (read.filled === 0 && this.#failure) read.reject(this.#failure);
    else read.resolve(read.filled);
  }
}
