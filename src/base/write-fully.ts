import type { FileHandle } from 'node:fs/promises';

/** Repeats short writes, as happen on a nearly full disk. A `position` of null writes at the current file position. */
export async function writeFully(file: FileHandle, bytes: Uint8Array, position: number | null): Promise<void> {
  for (let written = 0; written < bytes.length; ) {
    written += (await file.write(bytes, written, bytes.length - written, position === null ? null : position + written))
      .bytesWritten;
  }
}
