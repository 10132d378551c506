import type { FileHandle } from 'node:fs/promises';
import { openTemporaryFile } from '../../../base/temporary-file.js';
import { MiB } from '../../../base/units.js';
import { writeFully } from '../../../base/write-fully.js';
import { systemCodeOf } from '../../../failures/failure.js';
import { seekableFile } from '../seekable.js';
import { type ByteSource, concatInSlices, prepend } from '../source.js';

/** Most sheets have less text than this, and need no file. */
const MEMORY_BYTES = MiB;

/** Keeps a sheet's text until it is read: the start in memory, and the rest in a temporary file. */
export class TextSpool {
  bytes = 0;
  readonly #head: Buffer[] = [];
  #file: FileHandle | undefined;
  #fileBytes = 0;

  /** Gives false if the temporary folder is missing, read-only or full. The spool is then of no use. */
  async append(part: Buffer): Promise<boolean> {
    this.bytes += part.length;
    if (this.bytes <= MEMORY_BYTES) {
      this.#head.push(Buffer.from(part));
      return true;
    }
    try {
      this.#file ??= await openTemporaryFile();
      await writeFully(this.#file, part, this.#fileBytes);
      this.#fileBytes += part.length;
      return true;
    } catch (error) {
      if (systemCodeOf(error)) return false;
      throw error;
    }
  }

  /** All that was appended. It can be read until the spool is closed. */
  async open(): Promise<ByteSource> {
    const file = this.#file && seekableFile(this.#file, 0, this.#fileBytes, () => this.close());
    return prepend(await concatInSlices(this.#head.splice(0)), file?.range(0, file.size));
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}
