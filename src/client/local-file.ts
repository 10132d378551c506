import { ClientError } from './failure.js';
import type { Input } from './options.js';

export const KiB = 1024;
export const MiB = 1024 * KiB;

/** The caller's file, whatever form it came in. */
export interface LocalFile {
  name?: string;
  size: number;
  /** Set if the input is a Blob. A browser sends a Blob's slice straight from disk, far faster than a byte array. */
  blob?: Blob;
  /** Reads all of `[start, end)` that is within `size`, or throws. */
  read(start: number, end: number): Promise<Uint8Array<ArrayBuffer>>;
}

export async function openInput(input: Input): Promise<LocalFile> {
  const file = await adapt(input).catch(unreadable);
  return {
    ...file,
    async read(start, wantedEnd) {
      const end = Math.min(wantedEnd, file.size);
      const bytes = await file.read(start, end).catch(unreadable);
      return bytes.length === end - start ? bytes : unreadable(new Error('It has become shorter.'));
    },
  };
}

/** `[start, end)` as a request's body. */
export async function pieceOf(file: LocalFile, start: number, end: number): Promise<BodyInit> {
  if (!file.blob) return file.read(start, end);
  // Probe the file first: during a request, a changed or deleted file would look like a network error.
  await file.read(end - 1, end);
  return file.blob.slice(start, end);
}

/** The whole file as a request's body. A browser streams only a `Blob`. */
export async function bodyOf(input: Input): Promise<BodyInit> {
  if (input instanceof Uint8Array) return input as BodyInit;
  return wholeOf(await openInput(input));
}

export function wholeOf(file: LocalFile): BodyInit {
  if (file.blob) return file.blob;
  let position = 0;
  return new ReadableStream({
    async pull(output) {
      if (position >= file.size) return output.close();
      output.enqueue(await file.read(position, position + MiB));
      position += MiB;
    },
  });
}

async function adapt(input: Input): Promise<LocalFile> {
  if (input instanceof Uint8Array) {
    return { size: input.length, read: async (start, end) => new Uint8Array(input.subarray(start, end)) };
  }
  if (input instanceof Blob) {
    await checkSize(input);
    return {
      name: input instanceof File ? input.name : undefined,
      size: input.size,
      blob: input,
      read: async (start, end) => new Uint8Array(await input.slice(start, end).arrayBuffer()),
    };
  }
  if (typeof input?.stat !== 'function') throw new Error('Pass a Blob, bytes, or a file from open() of fs/promises.');
  const stats = await input.stat();
  // A pipe's size is 0, which would pass for an empty file.
  if (!stats.isFile()) throw new Error('Only a regular file can be read at an offset.');
  return {
    size: stats.size,
    async read(start, end) {
      const bytes = new Uint8Array(end - start);
      let filled = 0;
      while (filled < bytes.length) {
        const { bytesRead } = await input.read(bytes, filled, bytes.length - filled, start + filled);
        if (bytesRead === 0) break;
        filled += bytesRead;
      }
      return bytes.subarray(0, filled);
    },
  };
}

/**
 * Node's `fs.openAsBlob` gives a file's size modulo 4 GiB, so most of a large file would silently be dropped. The Blob
 * still holds every byte, so a marker appended to it is not found at the offset that its size gives.
 */
async function checkSize(blob: Blob): Promise<void> {
  const mark = 'the end of the Blob';
  if ((await new Blob([blob, mark]).slice(blob.size).text()) === mark) return;
  throw new Error('fs.openAsBlob gives a wrong size from 4 GiB on. Pass a file from open() of fs/promises.');
}

function unreadable(cause: unknown): never {
  const reason = cause instanceof Error ? cause.message : String(cause);
  throw new ClientError('unreadable_file', `The file cannot be read. ${reason}`, { cause });
}
