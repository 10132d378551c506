import { copyBytes } from '../../workers/kernel.js';
import { detect, SAMPLE_BYTES } from '../detect/detect.js';
import type { Layout } from '../schema/layout.js';
import type { Options } from '../schema/options.js';
import type { Limits } from '../schema/settings.js';
import { KiB } from '../schema/units.js';
import { type ByteSource, readFully } from './source.js';

export interface SampledFile {
  layout: Layout;
  /** All that has been read from the source. */
  bytes: Buffer;
}

/** Most small uploads fit, and it comes out of Node's pool of buffers, which costs nothing. */
const FIRST_READ_BYTES = 4 * KiB - 1;

/** Reads the start of a file, as much as detection needs. What it sees never depends on how the bytes arrived. */
export async function readSample(source: ByteSource, options: Options, limits: Limits): Promise<SampledFile> {
  let bytes = await readMore(source, Buffer.alloc(0), FIRST_READ_BYTES);
  for (let size = SAMPLE_BYTES; ; size *= 2) {
    // One byte more tells a file of exactly this size from a longer one.
    bytes = await readMore(source, bytes, size + 1);
    const layout = detect({ bytes: bytes.subarray(0, size), endsFile: bytes.length <= size }, options, limits);
    if (layout) return { layout, bytes };
  }
}

async function readMore(source: ByteSource, bytes: Buffer, total: number): Promise<Buffer> {
  if (source.ended) return bytes;
  const more = Buffer.allocUnsafe(total);
  const kept = copyBytes(bytes, more, 0);
  return more.subarray(0, kept + (await readFully(source, more.subarray(kept))));
}
