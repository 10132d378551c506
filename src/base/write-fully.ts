import type { FileHandle } from 'node:fs/promises';

/** One write may take only part of the bytes, as on a disk that is nearly full. A `position` of null goes on from the last write. */
export async function writeFully(file: FileHandle, bytes: Uint8Array, position: number | null): Promise<void> {
  for (let written = 0; written < bytes.length; ) {
    written += (await file.write(bytes, written, bytes.length - written, position === null ? null : position + written))
      .bytesWritten;
  }
}
