import type { FileHandle } from 'node:fs/promises';
import { seekableFile } from './seekable.js';
import type { ByteSource, Seekable } from './source.js';

/** A file from `position` on, read straight into the heap. Closing it closes the file. */
export class FileSource implements ByteSource {
  ended = false;
  readonly #file: FileHandle;
  #position: number;

  constructor(file: FileHandle, position = 0) {
    this.#file = file;
    this.#position = position;
  }

  async read(into: Buffer): Promise<number> {
    const { bytesRead } = await this.#file.read(into, 0, into.length, this.#position);
    this.#position += bytesRead;
    this.ended = bytesRead === 0;
    return bytesRead;
  }

  async skip(bytes: number): Promise<number> {
    const { size } = await this.#file.stat();
    const count = Math.max(0, Math.min(bytes, size - this.#position));
    this.#position += count;
    return count;
  }

  async seekable(): Promise<Seekable> {
    return seekableFile(this.#file, this.#position, (await this.#file.stat()).size, () => this.close());
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
