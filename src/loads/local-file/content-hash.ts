// The hash by which the command recognises a file or its prefix. Stored fingerprints use it, so it must not change.
//
// It is the SHA-256 of the first block and then of each further block's length and CRC. That catches any change but a
// crafted one, ten times as fast as hashing every byte.

import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { MiB } from '../../base/units.js';

export const BLOCK_BYTES = MiB;

export class ContentHash {
  readonly #read: (start: number, end: number) => Promise<Buffer>;
  readonly #blockCrcs: number[] = [];
  /** Prefixes only grow during a load, so hashing resumes from here. `crc` is that of a partial block. */
  #cursor = { offset: 0, hash: createHash('sha256'), crc: 0 };

  constructor(read: (start: number, end: number) => Promise<Buffer>) {
    this.#read = read;
  }

  /** Call with each block in order. Its CRC is cached, so that whole blocks are not read again. */
  add(block: Buffer): void {
    this.#blockCrcs.push(crc32(block));
  }

  /** The hash that the file would have if it ended at `size`. One call at a time. */
  async upTo(size: number): Promise<string> {
    if (size < this.#cursor.offset) this.#cursor = { offset: 0, hash: createHash('sha256'), crc: 0 };
    const cursor = this.#cursor;
    while (cursor.offset < size) {
      const block = Math.floor(cursor.offset / BLOCK_BYTES);
      const end = Math.min(size, (block + 1) * BLOCK_BYTES);
      if (block === 0) {
        cursor.hash.update(await this.#read(cursor.offset, end));
      } else if (end % BLOCK_BYTES === 0) {
        cursor.hash.update(`${BLOCK_BYTES}:${this.#blockCrcs[block]},`);
        cursor.crc = 0;
      } else {
        cursor.crc = crc32(await this.#read(cursor.offset, end), cursor.crc);
      }
      cursor.offset = end;
    }
    const rest = size > BLOCK_BYTES ? size % BLOCK_BYTES : 0;
    const lastBlock = rest > 0 ? `${rest}:${cursor.crc},` : '';
    return cursor.hash.copy().update(lastBlock).digest('hex');
  }
}
