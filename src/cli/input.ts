import { fstatSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { FileSource } from '../engine/file-source.js';
import type { ByteSource } from '../engine/source.js';
import { StreamSource } from '../engine/stream-source.js';

/** A path, or `-` for standard input. */
export async function openInput(path: string): Promise<ByteSource> {
  if (path === '-') return new OwnedStreamSource(process.stdin);
  const file = await open(path);
  return fstatSync(file.fd).isFile() ? new FileSource(file) : new OwnedStreamSource(file.createReadStream());
}

/** Lets go of its stream when it is closed, so that a pipe that never ends does not keep the command running. */
class OwnedStreamSource extends StreamSource {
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
