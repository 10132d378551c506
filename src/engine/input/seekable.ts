// Random access, for formats such as ZIP that cannot be read from front to back.

import type { FileHandle } from 'node:fs/promises';
import { openTemporaryFile } from '../../base/temporary-file.js';
import { MiB } from '../../base/units.js';
import { writeFully } from '../../base/write-fully.js';
import type { ByteSource, Seekable } from './source.js';

/** Large enough that a write costs far more than its system call. */
const SPOOL_STEP_BYTES = MiB;

/** The unread bytes of `source`: in place if it can seek, and otherwise spooled to a temporary file. */
export async function seekableOf(source: ByteSource): Promise<Seekable> {
  return (await source.seekable?.()) ?? spool(source);
}

async function spool(source: ByteSource): Promise<Seekable> {
  const file = await openTemporaryFile();
  const step = Buffer.allocUnsafe(SPOOL_STEP_BYTES);
  let size = 0;
  try {
    while (!source.ended) {
      const count = await source.read(step);
      await writeFully(file, step.subarray(0, count), size);
      size += count;
    }
  } catch (error) {
    await file.close();
    throw error;
  }
  return seekableFile(file, 0, size, async () => void (await Promise.all([file.close(), source.close()])));
}

/** The part of a file from `first` to `last`. A range ends early if the file has shrunk. */
export function seekableFile(file: FileHandle, first: number, last: number, close: () => Promise<void>): Seekable {
  const range = (start: number, end: number): ByteSource => {
    let [position, stop] = [first + start, Math.min(first + end, last)];
    return {
      async read(into) {
        if (position >= stop) return 0;
        const { bytesRead } = await file.read(into, 0, Math.min(into.length, stop - position), position);
        position += bytesRead;
        if (bytesRead === 0) stop = position;
        return bytesRead;
      },
      get ended() {
        return position >= stop;
      },
      async close() {},
    };
  };
  return { size: last - first, range, close };
}
