import type { FileHandle } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { openTemporaryFile } from '../../base/temporary-file.js';
import { MiB } from '../../base/units.js';
import { writeFully } from '../../base/write-fully.js';
import { seekableFile, seekableOf } from '../../engine/input/seekable.js';
import { type ByteSource, limitSize, prepend, type Seekable } from '../../engine/input/source.js';
import { StreamSource } from '../../engine/input/stream-source.js';
import { keepReserve } from '../../storage/disk-reserve.js';
import { onUploadInterrupted, truncated } from '../sockets/early-response.js';
import { releaseBuffer } from './release-buffer.js';

const SPILL_STEP_BYTES = MiB;

/**
 * A request's body. Many clients read nothing until they have sent everything, so while the response is blocked the
 * body goes to a temporary file: the upload can finish, and memory stays flat.
 */
export class Upload implements ByteSource {
  readonly #request: IncomingMessage;
  readonly #body: ByteSource;
  readonly #minFreeBytes: number | undefined;
  /** The read of the body that is in progress. Only one may run at a time. */
  #reading: Promise<unknown> | undefined;
  #failure: unknown;

  #spill: FileHandle | undefined;
  #spillBuffer: Buffer | undefined;
  #spilledBytes = 0;
  #replayedBytes = 0;

  constructor(request: IncomingMessage, maxUploadBytes: number, minFreeBytes?: number) {
    const stream = new StreamSource(request, truncated, releaseBuffer);
    onUploadInterrupted(request, (failure) => stream.fail(failure));
    this.#request = request;
    this.#minFreeBytes = minFreeBytes;
    this.#body = limitSize(stream, maxUploadBytes);
  }

  get ended(): boolean {
    return this.#body.ended && !this.#reading && !this.#failure && this.#replayedBytes === this.#spilledBytes;
  }

  async read(into: Buffer): Promise<number> {
    while (this.#reading && this.#replayedBytes === this.#spilledBytes) await this.#reading;
    if (this.#spill && this.#replayedBytes < this.#spilledBytes) {
      const wanted = Math.min(into.length, this.#spilledBytes - this.#replayedBytes);
      const { bytesRead } = await this.#spill.read(into, 0, wanted, this.#replayedBytes);
      this.#replayedBytes += bytesRead;
      return bytesRead;
    }
    if (this.#failure) throw this.#failure;
    this.#replayedBytes = this.#spilledBytes = 0;
    return this.#trackRead(this.#body.read(into));
  }

  /** Spills the body to disk while `isBlocked` returns true. */
  async spillWhile(isBlocked: () => boolean): Promise<void> {
    while (isBlocked() && !this.#failure && !this.#body.ended) {
      if (this.#reading) await this.#reading;
      else await this.#trackRead(this.#spillOnce());
    }
  }

  /** Spools the whole body to disk. No response has begun, so a failure is thrown at once. */
  async spool(): Promise<void> {
    await this.spillWhile(() => true);
    this.#spillBuffer = undefined;
    if (this.#failure) throw this.#failure;
  }

  async seekable(): Promise<Seekable> {
    await this.spool();
    if (!this.#spill) return seekableOf(prepend(new Uint8Array()));
    return seekableFile(this.#spill, this.#replayedBytes, this.#spilledBytes, () => this.close());
  }

  async close(): Promise<void> {
    await this.#body.close();
    await this.#reading;
    await this.#spill?.close();
  }

  async #spillOnce(): Promise<void> {
    try {
      this.#spill ??= await openTemporaryFile();
      this.#spillBuffer ??= Buffer.allocUnsafe(SPILL_STEP_BYTES);
      const count = await this.#body.read(this.#spillBuffer);
      await keepReserve(tmpdir(), count, this.#minFreeBytes);
      await writeFully(this.#spill, this.#spillBuffer.subarray(0, count), this.#spilledBytes);
      this.#spilledBytes += count;
    } catch (error) {
      // The parse gets the error after the bytes spilled so far. Discard the rest of the body, since the client reads
      // the response only once it has sent everything.
      this.#failure = error;
      await this.#body.close();
      this.#request.resume();
    }
  }

  #trackRead<Result>(read: Promise<Result>): Promise<Result> {
    const finish = (): void => {
      this.#reading = undefined;
    };
    this.#reading = read.then(finish, finish);
    return read;
  }
}

/** Reads a body with a small `Content-Length` into memory. */
export function readWhole(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const parts: Buffer[] = [];
    if (request.destroyed) return reject(truncated());
    onUploadInterrupted(request, reject);
    request
      .on('data', (part) => parts.push(part))
      .on('end', () => resolve(parts.length === 1 && parts[0] ? parts[0] : Buffer.concat(parts)))
      .on('error', () => reject(truncated()));
  });
}
