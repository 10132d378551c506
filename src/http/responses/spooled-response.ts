// HTTP/1.0 has no chunked encoding. A response of unknown length ends when the connection closes, so a killed process
// would look like success. The response is therefore spooled to a temporary file, and sent with its length.

import type { FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import type { FastifyReply } from 'fastify';
import { openTemporaryFile } from '../../base/temporary-file.js';
import { MiB } from '../../base/units.js';
import { writeFully } from '../../base/write-fully.js';
import { FileSource } from '../../engine/input/file-source.js';
import { partsOf } from '../../engine/input/source.js';
import type { Parts } from '../../engine/output/format-writer.js';
import { cancelled } from '../../failures/cancelled.js';
import { type RowmarkError, toFailure } from '../../failures/failure.js';
import { keepReserve } from '../../storage/disk-reserve.js';
import { acceptsChunked } from '../requests/proxy.js';

/** Well within the time that proxies wait for a response to begin: 60 s for nginx, and half of that for some. */
const MAX_SPOOL_MS = 10_000;

/** Bytes written between two checks of free disk space. */
const RESERVE_STEP_BYTES = MiB;

/** A response spooled to disk: all of it, or only its start if the client accepts the rest in chunks. */
export class SpooledResponse {
  /** Bytes on disk. */
  size = 0;
  /** Whether the parts came to their end, or to `failure`. */
  isFinished = false;
  failure: RowmarkError | undefined;

  readonly #reply: FastifyReply;
  readonly #parts: Parts;
  #file: FileHandle | undefined;
  #allowedBytes = 0;
  /** Read from `parts`, and not yet on disk. */
  readonly #unwritten: Uint8Array[];

  /** `firstParts` were already read from `parts`. */
  constructor(reply: FastifyReply, firstParts: Uint8Array[], parts: Parts) {
    this.#reply = reply;
    this.#unwritten = firstParts;
    this.#parts = parts;
  }

  async fill(): Promise<void> {
    const { raw: request } = this.#reply.request;
    const canStopEarly = acceptsChunked(request);
    const deadline = canStopEarly ? performance.now() + MAX_SPOOL_MS : Infinity;
    const idleMs = request.socket.timeout ?? 0;
    // The client is waiting for us, so suspend the idle timeout, unless the upload is still arriving.
    if (request.complete || request.method === 'GET') request.socket.setTimeout(0);
    try {
      while (!this.isFinished && performance.now() < deadline) {
        await this.#flush();
        await this.#readPart();
      }
    } catch (error) {
      // If the disk fails, fall back to chunked encoding.
      if (!canStopEarly) throw error;
    } finally {
      request.socket.setTimeout(idleMs);
    }
  }

  /** Every part from the first on, and then the failure if there was one. */
  async *replay(): Parts {
    let left = this.size;
    // A write that failed may have left bytes past `size`.
    for await (const part of this.#file ? partsOf(new FileSource(this.#file)) : []) {
      if (left > 0) yield part.subarray(0, left);
      left -= part.length;
    }
    yield* this.#unwritten;
    if (this.failure) throw this.failure;
    yield* this.#parts;
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  async #readPart(): Promise<void> {
    try {
      if (this.#reply.raw.destroyed) throw cancelled();
      const { value: part } = await this.#parts.next();
      if (part) this.#unwritten.push(part);
      else this.isFinished = true;
    } catch (error) {
      this.failure = toFailure(error);
      this.isFinished = true;
    }
  }

  async #flush(): Promise<void> {
    this.#file ??= await openTemporaryFile();
    for (let part = this.#unwritten[0]; part; part = this.#unwritten[0]) {
      if (this.size + part.length > this.#allowedBytes) {
        const step = Math.max(part.length, RESERVE_STEP_BYTES);
        await keepReserve(tmpdir(), step, this.#reply.server.spooling.minFreeBytes);
        this.#allowedBytes = this.size + step;
      }
      await writeFully(this.#file, part, this.size);
      this.size += part.length;
      this.#unwritten.shift();
    }
  }
}
