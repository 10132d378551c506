// Deflates parts in parallel, and joins them into a single gzip member, as browsers read only a stream's first member.

import { promisify } from 'node:util';
import { constants, crc32, deflateRaw, deflateRawSync } from 'node:zlib';
import { copyOf } from '../../../workers/memory/kernel-instance.js';
import { KiB } from '../../base/units.js';
import { runAhead } from '../runtime/run-ahead.js';

/** The signature, no flags, no time, and an unknown system. */
const HEADER = Buffer.from([0x1f, 0x8b, 0x08, 0, 0, 0, 0, 0, 0, 0xff]);

/** An empty block that is marked as the last. */
const LAST_BLOCK = [0x03, 0x00];

/** The fastest level, as even that costs far more than the parse. A sync flush is byte-aligned, so parts join. */
const SETTINGS = { level: 1, finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 256 * KiB };

/** Node has four threads for zlib and for files. */
const PARTS_AT_ONCE = 3;

export async function* gzipParts(parts: AsyncGenerator<Uint8Array, void>): AsyncGenerator<Uint8Array, void> {
  let [size, crc] = [0, 0];
  const deflate = (part: Uint8Array): Promise<Buffer> => {
    const copy = copyOf(part);
    if (copy.length > 0) crc = crc32(copy, crc);
    size += copy.length;
    return promisify(deflateRaw)(copy, SETTINGS);
  };

  // The header waits for the first part, so that a failure before it leaves nothing sent.
  let unsent = [HEADER];
  try {
    for await (const deflated of runAhead(parts, deflate, (started) => started < PARTS_AT_ONCE)) {
      yield* unsent;
      unsent = [];
      yield deflated;
    }
  } finally {
    void parts.return().catch(() => {});
  }
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(size % 2 ** 32, trailer.writeUInt32LE(crc));
  yield Buffer.concat([...unsent, Buffer.from(LAST_BLOCK), trailer]);
}

/** Deflates the last bytes after a failure. No gzip trailer follows, so every reader reports an error. */
export function deflateFatal(text: Uint8Array): Buffer {
  return deflateRawSync(text, SETTINGS);
}
