// The compressions that an input may have. Each is recognized by its magic bytes, whatever the file's name says.

import { type ByteSource, prepend, readFully } from '../source.js';
import { GZIP } from './gzip.js';

interface Compression {
  /** Jobs store it, so it never changes. */
  name: string;
  extension: string;
  /** The first bytes of every such file. */
  signature: Buffer;
  /** Closing the result closes `source`. */
  decompress(source: ByteSource): ByteSource;
}

export const COMPRESSIONS = [GZIP] satisfies Compression[];

/** How many bytes `compressionOf` needs, unless the file is shorter. */
export const SIGNATURE_BYTES = Math.max(...COMPRESSIONS.map(({ signature }) => signature.length));

export function compressionOf(firstBytes: Uint8Array): (typeof COMPRESSIONS)[number] | undefined {
  return COMPRESSIONS.find(({ signature }) => signature.equals(firstBytes.subarray(0, signature.length)));
}

/** The source's content if it is compressed, and otherwise its bytes as they are. */
export async function decompressed(source: ByteSource): Promise<ByteSource> {
  const buffer = Buffer.allocUnsafe(SIGNATURE_BYTES);
  const firstBytes = buffer.subarray(0, await readFully(source, buffer));
  const whole = prepend(firstBytes, source);
  return compressionOf(firstBytes)?.decompress(whole) ?? whole;
}
