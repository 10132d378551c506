import { copyBytes } from '../../workers/kernel.js';
import { RowmarkError } from '../schema/failure.js';
import { uploadTooLarge } from '../schema/limit-failures.js';

/** Where the engine's bytes come from. It reads straight into the shared heap, one read at a time. */
export interface ByteSource {
  /** Fills `into`, or less of it if the input pauses or ends, and gives the count. Only the end gives 0. */
  read(into: Buffer): Promise<number>;
  /** Whether every byte has been read. It may turn true only with a read that gives 0. */
  readonly ended: boolean;
  /** Frees what it holds, and makes a read that is waiting settle. */
  close(): Promise<void>;
}

export function cancelled(): RowmarkError {
  return new RowmarkError('cancelled', 'The parse was stopped before its end.');
}

/** Reads until `into` is full or the source ends. */
export async function readFully(source: ByteSource, into: Buffer): Promise<number> {
  let filled = 0;
  while (filled < into.length && !source.ended) filled += await source.read(into.subarray(filled));
  return filled;
}

/** `first`, and then the rest of `source`: how bytes that were looked at are put back. */
export function prepend(first: Uint8Array, source?: ByteSource): ByteSource {
  let unread = first;
  return {
    async read(into) {
      if (unread.length === 0) return source ? source.read(into) : 0;
      const count = copyBytes(unread.subarray(0, into.length), into, 0);
      unread = count < unread.length ? unread.subarray(count) : new Uint8Array();
      return count;
    },
    get ended() {
      return unread.length === 0 && (source?.ended ?? true);
    },
    close: async () => source?.close(),
  };
}

/** The source in buffers of their own, for code that keeps them. */
export async function* buffersOf(source: ByteSource, maxBytes: number): AsyncGenerator<Buffer, void> {
  while (!source.ended) {
    const buffer = Buffer.allocUnsafe(maxBytes);
    const count = await source.read(buffer);
    if (count > 0) yield buffer.subarray(0, count);
  }
}

export function limitSize(source: ByteSource, maxUploadBytes: number): ByteSource {
  let total = 0;
  return {
    async read(into) {
      const count = await source.read(into);
      total += count;
      if (total > maxUploadBytes) throw uploadTooLarge(maxUploadBytes);
      return count;
    },
    get ended() {
      return source.ended;
    },
    close: () => source.close(),
  };
}
