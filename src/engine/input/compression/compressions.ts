// The compressions that an input may have. Each is recognized by its magic bytes, whatever the file's name says.

import { type ByteSource, prepend, readFully } from '../source.js';
import type { DecoderName } from './decoders/frames.js';
import { GZIP } from './gzip.js';

interface Compression {
  /** Jobs store it, so it never changes. */
  name: string;
  extension: string;
  /** Every such file starts with one of these, one character a byte. */
  signatures: readonly string[];
  /** Closing the result closes `source`. */
  decompress(source: ByteSource): ByteSource | Promise<ByteSource>;
}

function onDecoderThread(name: DecoderName, extension: string, signatures: string[]): Compression {
  return {
    name,
    extension,
    signatures,
    async decompress(source) {
      const { DecodedSource } = await import('./decoded-source.js');
      return new DecodedSource(name, source);
    },
  };
}

/** pzstd starts a file with a skippable frame, which has sixteen magic numbers. */
const SKIPPABLE_FRAMES = Array.from({ length: 16 }, (_, index) => `${String.fromCharCode(0x50 + index)}\x2a\x4d\x18`);

/** A table may start with "BZh", so these go on to the level, and the magic of a block or of an empty stream's end. */
const BZIP2_STARTS = [...'123456789'].flatMap((level) => [`BZh${level}1AY&SY`, `BZh${level}\x17rE8P\x90`]);

export const COMPRESSIONS: Compression[] = [
  GZIP,
  onDecoderThread('zstd', '.zst', ['\x28\xb5\x2f\xfd', ...SKIPPABLE_FRAMES]),
  onDecoderThread('xz', '.xz', ['\xfd7zXZ\0']),
  onDecoderThread('bzip2', '.bz2', BZIP2_STARTS),
];

/** How many bytes `compressionOf` needs, unless the file is shorter. */
export const SIGNATURE_BYTES = Math.max(...COMPRESSIONS.flatMap(({ signatures }) => signatures.map((s) => s.length)));

/** A file that ends within a signature, after at least this much of it, is a cut stream and not a table. */
const MIN_CUT_SIGNATURE_BYTES = 5;

const FIRST_BYTES = new Set(COMPRESSIONS.flatMap(({ signatures }) => signatures.map((s) => s.charCodeAt(0))));

export function compressionOf(firstBytes: Uint8Array): Compression | undefined {
  if (!FIRST_BYTES.has(firstBytes[0] ?? -1)) return undefined;
  const head = String.fromCharCode(...firstBytes.subarray(0, SIGNATURE_BYTES));
  const matches = (signature: string): boolean =>
    head.startsWith(signature) || (head.length >= MIN_CUT_SIGNATURE_BYTES && signature.startsWith(head));
  return COMPRESSIONS.find(({ signatures }) => signatures.some(matches));
}

/** The source's content if it is compressed, and otherwise its bytes as they are. */
export async function decompressed(source: ByteSource): Promise<ByteSource> {
  const buffer = Buffer.allocUnsafe(SIGNATURE_BYTES);
  const firstBytes = buffer.subarray(0, await readFully(source, buffer));
  const whole = prepend(firstBytes, source);
  return compressionOf(firstBytes)?.decompress(whole) ?? whole;
}
