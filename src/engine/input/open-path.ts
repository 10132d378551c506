import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { FileSource } from './file-source.js';
import type { ByteSource } from './source.js';
import { StreamSource } from './stream-source.js';

/** A file, or whatever else a path can name, such as a pipe. */
export async function openPath(path: string | URL): Promise<ByteSource> {
  const file = await open(path);
  return (await file.stat()).isFile() ? new FileSource(file) : new OwnedStreamSource(file.createReadStream());
}

/** Destroys its stream on close, so that a pipe that never ends does not keep the program running. */
export class OwnedStreamSource extends StreamSource {
  readonly #stream: Readable;

  constructor(stream: Readable) {
    super(stream);
    this.#stream = stream;
  }

  override async close(): Promise<void> {
    await super.close();
    this.#stream.destroy();
  }
}
